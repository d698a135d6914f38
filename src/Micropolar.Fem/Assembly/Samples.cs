using System.Runtime.CompilerServices;

namespace Micropolar.Fem.Assembly;

/// <summary>Values at the points of a batch, as [component, point], or gradients, as [component, axis, point].</summary>
internal readonly struct Samples(AlignedArray<Wide> data, int width, int dimension, int points)
{
    public int Width => width;

    public int Dimension => dimension;

    public int Points => points;

    public Span<Wide> All
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => data.Span[..(width * dimension * points)];
    }

    public ref Wide this[int component, int point]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref data[component * points + point];
    }

    public ref Wide this[int component, int axis, int point]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref data[(component * dimension + axis) * points + point];
    }

    /// <summary>Of the gradients of a vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Wide Divergence(int point) => dimension == 2
        ? this[0, 0, point] + this[1, 1, point]
        : this[0, 0, point] + this[1, 1, point] + this[2, 2, point];

    /// <summary>Some components from the first on, which share its memory, as values or as gradients.</summary>
    public Samples Slice(int first, int count, int axes = 1) => new(data.From(first * points), count, axes, points);

    /// <summary>Of a component's points. It stays put, since the memory is pinned.</summary>
    public unsafe nint AddressOf(int component) => (nint)Unsafe.AsPointer(ref data[component * points]);

    /// <summary>Over all components, and for gradients all axes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Wide Dot(Samples other, int point)
    {
        Wide sum = default;
        for (int c = 0; c < width * dimension; c++)
            sum += this[c, point] * other[c, point];
        return sum;
    }

    /// <summary>One component of (direction·∇)f, from the gradients of f.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Wide Along(Samples direction, int component, int point)
    {
        Wide sum = default;
        for (int d = 0; d < dimension; d++)
            sum += this[component, d, point] * direction[d, point];
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Lane(int component, int point, int lane) => this[component, point][lane];

    /// <summary>The components in one cell.</summary>
    public Point PointAt(int point, int lane) =>
        new(Lane(0, point, lane), width > 1 ? Lane(1, point, lane) : 0, width > 2 ? Lane(2, point, lane) : 0);
}

/// <summary>Work space that grows to the largest batch and is then never allocated again.</summary>
internal sealed class Scratch
{
    private AlignedArray<Wide> data;

    public Samples Values(int width, int points) => new(Reserve(width * points), width, 1, points);

    public Samples Gradients(int width, int dimension, int points) => new(Reserve(width * dimension * points), width, dimension, points);

    public Samples Zeros(int width, int points)
    {
        var samples = Values(width, points);
        samples.All.Clear();
        return samples;
    }

    public Span<Wide> Take(int length) => Reserve(length).Span[..length];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private AlignedArray<Wide> Reserve(int length) => data.Length >= length ? data : data = new(length);
}
