using System.Runtime.CompilerServices;

namespace Micropolar.Fem.Elements;

/// <summary>
/// Kronecker products of matrices along a line, applied one axis at a time (sum factorization).
/// Several products stand one below the other, as the derivatives along each axis do, or side by side in the transpose.
/// </summary>
internal sealed unsafe class ProductTable : Table
{
    /// <summary>From this many numbers in a cell on, one input at a time stays in the cache better than all together.</summary>
    private const int Large = 128;

    [ThreadStatic]
    private static AlignedArray<Wide> between;

    private readonly Pass[] passes;
    private readonly int partial;

    /// <param name="lines">[product][axis][row][column]. Along one axis all have the same size, and null is the identity.</param>
    /// <param name="sideBySide">Whether the products each have an input of their own, rather than an output.</param>
    public ProductTable(double[][]?[][] lines, bool sideBySide = false)
        : base(
            rows: Sizes(lines, true).Aggregate(sideBySide ? 1 : lines.Length, Times),
            columns: Sizes(lines, false).Aggregate(sideBySide ? lines.Length : 1, Times))
    {
        int[] before = Sizes(lines, false), after = Sizes(lines, true);
        partial = before.Zip(after, Math.Max).Aggregate(Times);
        passes = [.. lines.SelectMany((product, index) => PassesOf(product, index, [.. before], sideBySide))];
    }

    private enum Place { Given, Result, Work }

    public override void Apply(int count, ReadOnlySpan<Wide> input, Span<Wide> output) => Apply(count, input, output, adds: false);

    /// <summary>As <see cref="Apply(int, ReadOnlySpan{Wide}, Span{Wide})"/>, but it adds to the output.</summary>
    public void Add(int count, ReadOnlySpan<Wide> input, Span<Wide> output) => Apply(count, input, output, adds: true);

    private static int Times(int a, int b) => a * b;

    private static int[] Sizes(double[][]?[][] lines, bool ofRows) => [.. lines[0].Select((_, axis) =>
        lines.Select(product => product[axis]).OfType<double[][]>().Select(line => ofRows ? line.Length : line[0].Length).First())];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Apply(int count, ReadOnlySpan<Wide> input, Span<Wide> output, bool adds)
    {
        int together = partial < Large ? count : 1;
        if (between.Length < 2 * together * partial)
            between = new(2 * together * partial);
        fixed (Wide* given = input[..(count * Columns)], result = output[..(count * Rows)], work = between.Span)
        {
            Wide** places = stackalloc Wide*[] { given, result, work, work + together * partial };
            for (int done = 0; done < count; done += together, places[0] += together * Columns, places[1] += together * Rows)
            {
                foreach (var pass in passes)
                    pass.Run(together, places, adds && pass.To.Place == Place.Result);
            }
        }
    }

    /// <summary>
    /// The axes that shrink most go first. The slowest goes where the products lie apart, since its loop takes any stride.
    /// </summary>
    private List<Pass> PassesOf(double[][]?[] product, int index, int[] sizes, bool sideBySide)
    {
        int[] axes = [.. Enumerable.Range(0, product.Length).Where(axis => product[axis] is not null)
            .OrderBy(axis => (double)product[axis]!.Length / sizes[axis]).ThenBy(axis => sideBySide ? -axis : axis)];
        List<Pass> all = [];
        foreach (var (stage, axis) in axes.Index())
        {
            var matrix = new LineMatrix(product[axis]!);
            int inner = sizes[..axis].Aggregate(1, Times), outer = sizes[(axis + 1)..].Aggregate(1, Times);
            int read = outer * matrix.Columns * inner, written = outer * matrix.Rows * inner;
            bool isLast = stage == axes.Length - 1;
            Operand from = stage == 0
                ? new(Place.Given, sideBySide ? index * read : 0, Columns)
                : new(Place.Work + (stage + 1) % 2, 0, read);
            Operand to = isLast ? new(Place.Result, sideBySide ? 0 : index * written, Rows) : new(Place.Work + stage % 2, 0, written);
            all.Add(new(matrix, new(outer, inner, read / outer, written / outer, isLast && sideBySide && index > 0), from, to));
            sizes[axis] = matrix.Rows;
        }

        return all;
    }

    /// <summary>The stride is from one input to the next.</summary>
    private readonly record struct Operand(Place Place, int Start, int Stride);

    private sealed record Pass(LineMatrix Matrix, LineMatrix.Lines Lines, Operand From, Operand To)
    {
        private readonly bool isOneLoop =
            Lines.Blocks == 1 || (From.Stride == Lines.Blocks * Lines.FromStride && To.Stride == Lines.Blocks * Lines.ToStride);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Run(int count, Wide** places, bool adds)
        {
            Wide* from = places[(int)From.Place] + From.Start, to = places[(int)To.Place] + To.Start;
            var lines = Lines with { Adds = Lines.Adds || adds };
            if (isOneLoop)
            {
                var all = lines.Blocks == 1 ? lines with { FromStride = From.Stride, ToStride = To.Stride } : lines;
                Matrix.Apply(all with { Blocks = count * lines.Blocks }, from, to);
                return;
            }

            for (int i = 0; i < count; i++)
                Matrix.Apply(lines, from + i * From.Stride, to + i * To.Stride);
        }
    }
}
