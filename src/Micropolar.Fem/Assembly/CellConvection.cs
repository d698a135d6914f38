using System.Numerics;
using System.Runtime.CompilerServices;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Spaces;

namespace Micropolar.Fem.Assembly;

/// <summary>factor ((a·∇)u + ½ (div a) u, v) for the wind a.</summary>
internal sealed record Convecting(Field Wind, double Factor)
{
    /// <summary>
    /// In cells that the wind crosses at a lower rate than this, it carries <see cref="Known"/> in place of the unknown u.
    /// </summary>
    public double ExplicitBelow { get; init; }

    public Field? Known { get; init; }
}

/// <summary>Convection on quadrilaterals and hexahedra, as forms at points.</summary>
internal sealed class CellConvection(PointForms forms)
{
    private readonly Sampler sampler = new();
    private readonly Scratch valueScratch = new(), slopeScratch = new(), carriedScratch = new();
    private readonly PointForm explicitPart = new();

    /// <summary>Adds the implicit part of one batch to the forms, and takes the explicit part from the load, if there is one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(Batch batch, Convecting convection, Field? load)
    {
        var (wind, d) = (convection.Wind, batch.Dimension);
        var (nodal, basis) = (sampler.Gather(batch, wind), batch.Rule.Field(wind.Space.Degree));
        Samples values = valueScratch.Values(d, batch.Points), slopes = slopeScratch.Gradients(d, d, batch.Points);
        for (int c = 0; c < d; c++)
            basis.Both(1, nodal.Slice(c, 1).All, values.Slice(c, 1).All, slopes.Slice(c * d, d).All);
        var form = forms.Next.Begin(batch, hasValue: true, hasFlux: false);
        var crossings = d == 2 ? Fill<Two>(form, convection.Factor, values, slopes) : Fill<Three>(form, convection.Factor, values, slopes);

        var isExplicit = Vector.LessThan<double>(crossings, new(convection.ExplicitBelow)) & Wide.One;
        if (isExplicit != Wide.Zero && load is not null && convection.Known == wind)
        {
            var carried = carriedScratch.Take(batch.Points);
            for (int c = 0; c < d; c++)
            {
                PointForm.Apply(form.Value, values.Slice(c, 1).All, slopes.Slice(c * d, d).All, carried);
                basis.TestValues.Apply(1, carried, nodal.Slice(c, 1).All);
            }

            Scale(nodal.All, -isExplicit, nodal.All);
            Integrator.Scatter(batch, nodal, load);
        }
        else if (isExplicit != Wide.Zero && load is not null)
        {
            Scale(form.Value.All, -isExplicit, explicitPart.Begin(batch, hasValue: true, hasFlux: false).Value.All);
            forms.AddProduct(explicitPart, convection.Known!, load);
        }

        if (isExplicit == Wide.One)
            return;
        if (isExplicit != Wide.Zero)
            Scale(form.Value.All, Wide.One - isExplicit, form.Value.All);
        forms.KeepNext();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Scale(ReadOnlySpan<Wide> from, Wide factor, Span<Wide> to)
    {
        for (int i = 0; i < to.Length; i++)
            to[i] = factor * from[i];
    }

    /// <summary>Returns the highest rate at which the wind crosses each cell, summed over its axes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static unsafe Wide Fill<TAxes>(PointForm form, double factor, Samples values, Samples slopes) where TAxes : struct, ICount
    {
        nint points = values.Points, stride = form.Batch.InverseStride;
        Wide crossings = default;
        fixed (Wide* a = values.All, da = slopes.All, to = form.Value.All, weights = form.Batch.Weights, inverses = form.Batch.Inverses)
        {
            for (nint q = 0; q < points; q++)
            {
                InverseMap<TAxes> map = new(inverses + q * stride);
                Wide divergence = default, weight = factor * weights[q];
                for (nint c = 0; c < TAxes.Value; c++)
                    divergence += map.Along(c).Dot(WideVector<TAxes>.Load(da + c * TAxes.Value * points + q, points));
                var wind = map.Pull(WideVector<TAxes>.Load(a + q, points));
                crossings = Vector.MaxNative(crossings, wind.SumOfSizes());
                to[q] = 0.5 * weight * divergence;
                (weight * wind).Store(to + points + q, points);
            }
        }

        return crossings;
    }
}
