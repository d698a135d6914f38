using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Physics;

namespace Micropolar.Measures;

/// <summary>For each named boundary: the outward flux, the force and torque of the fluid on it, and the outward heat flux. Collective.</summary>
internal sealed class BoundaryIntegrals
{
    private readonly Discretization fem;
    private readonly PatchLoads forces, couples;
    private readonly PatchLoads? heat;
    private readonly (string Name, int Width)[] parts;
    private readonly double[] areas, fluxes;
    private readonly Sampler sampler = new();
    private readonly Scratch scratch = new();

    public BoundaryIntegrals(Discretization fem, Model model)
    {
        (this.fem, forces, couples, heat) = (fem, new(fem, model.Flow), new(fem, model.Spin), model.Heat is null ? null : new(fem, model.Heat));
        parts = [("flux", 1), ("force", fem.Dimension), ("torque", fem.Dimension == 2 ? 1 : 3), .. heat is null ? [] : new[] { ("heat_flux", 1) }];
        areas = [.. fem.Mesh.Boundaries.Select(boundary => boundary.Patches.Sum(patch => fem.Patches[patch].OwnedMeasure))];
        fem.Ranks.Sum(areas);
        fluxes = new double[fem.Patches.Length];
        Names = [.. from boundary in fem.Mesh.Boundaries from part in parts from name in Columns.Of(part.Name, part.Width) select $"{boundary.Name}.{name}"];
    }

    public string[] Names { get; }

    /// <summary>One value for each of the <see cref="Names"/>.</summary>
    public void Measure(Level level, Span<double> row)
    {
        MeasureFluxes(level);
        forces.Measure(level);
        couples.Measure(level);
        heat?.Measure(level);
        row.Clear();
        int d = fem.Dimension, start = 0;
        foreach (var boundary in fem.Mesh.Boundaries)
        {
            var values = row[start..(start += Names.Length / areas.Length)];
            foreach (int patch in boundary.Patches)
            {
                Point force = -fem.Case.Material.Density * forces.Totals[patch];
                Point torque = -fem.Case.Material.Density * (couples.Totals[patch] + (d == 2 ? new(forces.Moments[patch].Z, 0, 0) : forces.Moments[patch]));
                values[0] += fluxes[patch];
                for (int c = 0; c < d; c++)
                    values[1 + c] += force[c];
                for (int c = 0; c < parts[2].Width; c++)
                    values[1 + d + c] += torque[c];
                values[^1] -= heat?.Totals[patch].X ?? 0;
            }
        }

        fem.Ranks.Sum(row);
    }

    public JsonObject Describe(ReadOnlySpan<double> row)
    {
        JsonObject all = [];
        int start = 0;
        foreach (var (b, boundary) in fem.Mesh.Boundaries.Index())
        {
            var entry = all[boundary.Name] = new JsonObject { ["area"] = areas[b] };
            foreach (var (name, width) in parts)
                entry[name] = Columns.Json(row[start..(start += width)]);
        }

        return all;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MeasureFluxes(Level level)
    {
        Array.Clear(fluxes);
        for (int patch = 0; patch < fluxes.Length; patch++)
        {
            foreach (var batch in fem.Patches[patch].Batches)
            {
                Samples u = sampler.Values(batch, level.Velocity), outflow = scratch.Values(1, batch.Points);
                for (int q = 0; q < batch.Points; q++)
                    outflow[0, q] = u.Dot(batch.Normals, q);
                batch.Integrate(outflow, fluxes.AsSpan(patch));
            }
        }
    }
}
