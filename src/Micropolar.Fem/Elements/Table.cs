namespace Micropolar.Fem.Elements;

/// <summary>
/// A small matrix that all cells share, applied to a SIMD batch of them. All the arithmetic of assembly passes through here.
/// </summary>
internal abstract class Table(int rows, int columns)
{
    public int Rows => rows;

    public int Columns => columns;

    /// <summary>output[i, row] = Σ table[row, column] · input[i, column], for i below <paramref name="count"/>.</summary>
    public abstract void Apply(int count, ReadOnlySpan<Wide> input, Span<Wide> output);
}
