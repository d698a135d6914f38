using System.Numerics;
using System.Runtime.CompilerServices;
using Micropolar.Fem.Elements;

namespace Micropolar.Fem.Assembly;

/// <summary>
/// A scalar form ((value·U) v + (flux U)·∇v) at the points of one batch, where U lists u and then its gradient.
/// Its factors are weighed, and those of gradients are along the reference axes.
/// </summary>
internal sealed class PointForm
{
    private readonly Scratch storage = new();
    private Samples factors;

    public Batch Batch { get; private set; } = null!;

    public bool HasValue { get; private set; }

    public bool HasFlux { get; private set; }

    /// <summary>The factors of v, as [entry of U, point].</summary>
    public Samples Value => factors.Slice(0, Entries);

    private int Entries => Batch.Dimension + 1;

    /// <summary>The same for the slope of v along one reference axis.</summary>
    public Samples Flux(int axis) => factors.Slice(((HasValue ? 1 : 0) + axis) * Entries, Entries);

    /// <summary>Makes room, for the caller to fill.</summary>
    public PointForm Begin(Batch batch, bool hasValue, bool hasFlux)
    {
        Batch = batch;
        HasValue = hasValue;
        HasFlux = hasFlux;
        factors = storage.Values(((hasValue ? 1 : 0) + (hasFlux ? batch.Dimension : 0)) * Entries, batch.Points);
        return this;
    }

    /// <summary>From physical factors as [entry of U, point] and [axis of ∇v, entry of U, point]. Either may be empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public PointForm Set(Batch batch, ReadOnlySpan<Wide> value, ReadOnlySpan<Wide> flux)
    {
        Begin(batch, !value.IsEmpty, !flux.IsEmpty);
        int d = batch.Dimension, points = batch.Points;
        value.CopyTo(factors.All);
        for (int r = 0; r < d && HasFlux; r++)
        {
            var target = Flux(r).All;
            for (int i = 0; i < target.Length; i++)
            {
                var inverse = batch.Inverse(i % points);
                Wide alongReference = default;
                for (int axis = 0; axis < d; axis++)
                    alongReference += inverse[r * d + axis] * flux[axis * target.Length + i];
                target[i] = alongReference;
            }
        }

        for (int first = 0; first < factors.Width; first += Entries)
            batch.PullBack(factors.Slice(first + 1, 1, d));
        batch.Weigh(factors);
        return this;
    }

    /// <summary>result = factors·U, from one component's values and reference slopes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Apply(Samples factors, ReadOnlySpan<Wide> values, ReadOnlySpan<Wide> slopes, Span<Wide> result)
    {
        if (factors.Width == 3)
            Apply<Two>(factors, values, slopes, result);
        else
            Apply<Three>(factors, values, slopes, result);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static unsafe void Apply<TAxes>(Samples factors, ReadOnlySpan<Wide> values, ReadOnlySpan<Wide> slopes, Span<Wide> result)
        where TAxes : struct, ICount
    {
        nint points = factors.Points;
        fixed (Wide* f = factors.All, u = values, du = slopes, to = result)
        {
            for (nint q = 0; q < points; q++)
            {
                var along = WideVector<TAxes>.Load(f + points + q, points).Dot(WideVector<TAxes>.Load(du + q, points));
                to[q] = Vector.MultiplyAddEstimate(f[q], u[q], along);
            }
        }
    }
}
