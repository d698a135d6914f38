using System.Numerics;
using System.Runtime.CompilerServices;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Spaces;

namespace Micropolar.Fem.Assembly;

/// <summary>
/// Products with mass, stiffness and divergence on a batch of quadrilaterals or hexahedra, with no matrix.
/// The batch needs more Gauss points along an axis than the fields' degree.
/// </summary>
internal sealed unsafe class CellProducts
{
    private readonly Sampler sampler = new();
    private readonly Scratch valueScratch = new(), slopeScratch = new(), nodalScratch = new();
    private readonly Scratch pressureScratch = new(), divergenceScratch = new();

    /// <summary>y += (mass x, v)</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddMass(Batch batch, Wide mass, Field x, Field y)
    {
        var (nodal, basis) = (sampler.Gather(batch, x), batch.Rule.Field(x.Space.Degree));
        var values = valueScratch.Take(batch.Points);
        for (int c = 0; c < x.Width; c++)
        {
            basis.Values.Apply(1, nodal.Slice(c, 1).All, values);
            for (int q = 0; q < values.Length; q++)
                values[q] *= mass * batch.Weights[q];
            basis.TestValues.Apply(1, values, nodal.Slice(c, 1).All);
        }

        Integrator.Scatter(batch, nodal, y);
    }

    /// <summary>y += (mass x, v) + (stiffness ∇x, ∇v), and with a pressure also y −= (p, div v) and continuity −= (div x, q)</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(Batch batch, Wide mass, Wide stiffness, Field x, Field y, Field? p = null, Field? continuity = null)
    {
        var pressure = p is null ? [] : PressureAt(batch, p);
        var divergence = p is null ? [] : divergenceScratch.Zeros(1, batch.Points).All;
        var (nodal, basis) = (sampler.Gather(batch, x), batch.Rule.Field(x.Space.Degree));
        Span<Wide> values = valueScratch.Take(batch.Points), slopes = slopeScratch.Take(batch.Dimension * batch.Points);
        for (int c = 0; c < x.Width; c++)
        {
            basis.Values.Apply(1, nodal.Slice(c, 1).All, values);
            batch.Rule.Slopes.Apply(1, values, slopes);
            if (batch.Dimension == 2)
                AtPoints<Two>(batch, mass, stiffness, c, values, slopes, pressure, divergence);
            else
                AtPoints<Three>(batch, mass, stiffness, c, values, slopes, pressure, divergence);
            batch.Rule.TestSlopes.Add(1, slopes, values);
            basis.TestValues.Apply(1, values, nodal.Slice(c, 1).All);
        }

        Integrator.Scatter(batch, nodal, y);
        if (continuity is null)
            return;
        var tests = batch.Rule.Field(continuity.Space.Degree);
        var sums = nodalScratch.Values(1, tests.Functions);
        tests.TestValues.Apply(1, divergence, sums.All);
        Integrator.Scatter(batch, sums, continuity);
    }

    /// <summary>force −= (p, div v)</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddGradient(Batch batch, Field p, Field force)
    {
        var (basis, d, points) = (batch.Rule.Field(force.Space.Degree), batch.Dimension, batch.Points);
        var nodal = nodalScratch.Values(d, basis.Functions);
        fixed (Wide* pressure = PressureAt(batch, p), flux = slopeScratch.Take(d * points))
        fixed (Wide* inverses = batch.Inverses, weights = batch.Weights)
        {
            for (int c = 0; c < d; c++)
            {
                for (int r = 0; r < d; r++)
                {
                    Wide* slope = inverses + r * d + c;
                    for (nint q = 0; q < points; q++, slope += batch.InverseStride)
                        flux[r * points + q] = -weights[q] * pressure[q] * *slope;
                }

                basis.TestGradients.Apply(1, slopeScratch.Take(d * points), nodal.Slice(c, 1).All);
            }
        }

        Integrator.Scatter(batch, nodal, force);
    }

    /// <summary>From one component's values and reference slopes to what meets those of the test functions.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void AtPoints<TAxes>(
        Batch batch, Wide mass, Wide stiffness, int component,
        Span<Wide> values, Span<Wide> slopes, Span<Wide> pressure, Span<Wide> divergence)
        where TAxes : struct, ICount
    {
        nint points = batch.Points, stride = batch.InverseStride;
        fixed (Wide* u = values, du = slopes, p = pressure, div = divergence, weights = batch.Weights, inverses = batch.Inverses)
        {
            for (nint q = 0; q < points; q++)
            {
                InverseMap<TAxes> map = new(inverses + q * stride);
                var reference = WideVector<TAxes>.Load(du + q, points);
                var weight = weights[q];
                var flux = map.Pull(weight * stiffness * map.Push(reference));
                if (p is not null)
                {
                    flux = flux.Plus(-weight * p[q], map.Along(component));
                    div[q] = Vector.MultiplyAddEstimate(-weight, map.Along(component).Dot(reference), div[q]);
                }

                flux.Store(du + q, points);
                u[q] *= weight * mass;
            }
        }
    }

    private Span<Wide> PressureAt(Batch batch, Field p)
    {
        var values = pressureScratch.Take(batch.Points);
        batch.Rule.Field(p.Space.Degree).Values.Apply(1, sampler.Gather(batch, p).All, values);
        return values;
    }
}
