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
    public Wide Divergence(int point) => dimension == 2 ? this[0, 0, point] + this[1, 1, point] : this[0, 0, point] + this[1, 1, point] + this[2, 2, point];

    /// <summary>At every point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Samples Divergence(Scratch scratch)
    {
        var result = scratch.Values(1, points);
        for (int q = 0; q < points; q++)
            result[0, q] = Divergence(q);
        return result;
    }

    /// <summary>From gradients, times a factor. In 2D the curl of a vector is a scalar, and that of a scalar a vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Samples Curl(Samples result, double factor = 1)
    {
        for (int q = 0; q < points && width == 1; q++)
            (result[0, q], result[1, q]) = (factor * this[0, 1, q], -factor * this[0, 0, q]);
        for (int c = 0; c < result.Width && width > 1; c++)
        {
            int first = width == 2 || c == 2 ? 0 : c + 1, second = first == 2 ? 0 : first + 1;
            for (int q = 0; q < points; q++)
                result[c, q] = factor * (this[second, first, q] - this[first, second, q]);
        }

        return result;
    }

    /// <summary>One component of this × other, from values. In 2D a scalar stands for a vector out of the plane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Wide Cross(Samples other, int component, int point)
    {
        if (width == 1)
            return (component == 0 ? -this[0, point] : this[0, point]) * other[1 - component, point];
        if (other.Width == 1)
            return (component == 0 ? other[0, point] : -other[0, point]) * this[1 - component, point];
        int first = width == 2 || component == 2 ? 0 : component + 1, second = first == 2 ? 0 : first + 1;
        return this[first, point] * other[second, point] - this[second, point] * other[first, point];
    }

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

    /// <summary>One component of (∇f)ᵀ a, from the gradients of the vector f.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Wide Transposed(Samples a, int component, int point)
    {
        Wide sum = default;
        for (int c = 0; c < width; c++)
            sum += this[c, component, point] * a[c, point];
        return sum;
    }

    /// <summary>Replaces each gradient g with factor (a·g) a.</summary>
    public void KeepAlong(Samples a, Wide factor)
    {
        for (int c = 0; c < width; c++)
        {
            for (int q = 0; q < points; q++)
            {
                var along = factor * Along(a, c, q);
                for (int d = 0; d < dimension; d++)
                    this[c, d, q] = along * a[d, q];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Lane(int component, int point, int lane) => this[component, point][lane];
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
