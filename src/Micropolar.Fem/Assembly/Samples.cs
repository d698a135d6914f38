using System.Runtime.CompilerServices;

namespace Micropolar.Fem.Assembly;

/// <summary>Values at the points of a batch, as [component, point], or gradients, as [component, axis, point].</summary>
internal readonly struct Samples(Wide[] data, int width, int dimension, int points)
{
    public int Width => width;

    public int Dimension => dimension;

    public int Points => points;

    public Span<Wide> All => data.AsSpan(0, width * dimension * points);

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
    public Wide Divergence(int point) => dimension == 2 ? this[0, 0, point] + this[1, 1, point] : this[0, 0, point] + this[1, 1, point] + this[2, 2, point];

    /// <summary>One component of the curl, from gradients. In 2D the curl of a vector is a scalar, and that of a scalar a vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Wide Curl(int component, int point)
    {
        if (width == 1)
            return component == 0 ? this[0, 1, point] : -this[0, 0, point];
        int first = width == 2 || component == 2 ? 0 : component + 1, second = first == 2 ? 0 : first + 1;
        return this[second, first, point] - this[first, second, point];
    }
}

/// <summary>Work space that grows to the largest batch and is then never allocated again.</summary>
internal sealed class Scratch
{
    private Wide[] data = [];

    public Samples Values(int width, int points) => new(Take(width * points), width, 1, points);

    public Samples Gradients(int width, int dimension, int points) => new(Take(width * dimension * points), width, dimension, points);

    public Samples Zeros(int width, int points)
    {
        var samples = Values(width, points);
        samples.All.Clear();
        return samples;
    }

    public Wide[] Take(int length) => data.Length >= length ? data : data = new Wide[length];
}
