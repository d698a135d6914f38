namespace Micropolar.Fem.Elements;

/// <summary>A small matrix that all cells share, applied to a SIMD batch of them. All the arithmetic of assembly passes through here.</summary>
internal abstract class Table(int rows, int columns)
{
    /// <summary>A loop's length as a type, so that the compiler unrolls it.</summary>
    protected interface ICount
    {
        static abstract int Value { get; }
    }

    public int Rows => rows;

    public int Columns => columns;

    /// <summary>output[i, row] = Σ table[row, column] · input[i, column], for i below <paramref name="count"/>.</summary>
    public abstract void Apply(int count, ReadOnlySpan<Wide> input, Span<Wide> output);

    protected readonly struct One : ICount
    {
        public static int Value => 1;
    }

    protected readonly struct Two : ICount
    {
        public static int Value => 2;
    }

    protected readonly struct Three : ICount
    {
        public static int Value => 3;
    }

    protected readonly struct Four : ICount
    {
        public static int Value => 4;
    }

    protected readonly struct Five : ICount
    {
        public static int Value => 5;
    }
}
