namespace Micropolar.Fem.Elements;

/// <summary>One table after another.</summary>
internal sealed class ChainedTable(Table first, Table second) : Table(second.Rows, first.Columns)
{
    private readonly AlignedArray<Wide> between = new(first.Rows);

    public override void Apply(int count, ReadOnlySpan<Wide> input, Span<Wide> output)
    {
        for (int i = 0; i < count; i++)
        {
            first.Apply(1, input[(i * Columns)..], between.Span);
            second.Apply(1, between.Span, output[(i * Rows)..]);
        }
    }
}
