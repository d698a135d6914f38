using System.Text.Json.Nodes;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Meshes;

namespace Micropolar.Measures;

/// <summary>
/// For each named boundary: the outward flux, the force and torque of the fluid on it, and the outward fluxes
/// of scalars. Collective.
/// </summary>
internal sealed class BoundaryIntegrals
{
    private readonly Discretization fem;
    private readonly (Boundary Boundary, double Area)[] boundaries;
    private readonly PatchLoads[] loads;
    private readonly Part[] parts;
    private readonly CellFormulas outflow;
    private readonly double[] fluxes;

    public BoundaryIntegrals(Discretization fem, Stages stages)
    {
        this.fem = fem;
        double OwnedArea(Boundary boundary) => boundary.Patches.Sum(patch => fem.Everywhere.Patches[patch].OwnedMeasure);
        double[] areas = [.. fem.Mesh.Boundaries.Select(OwnedArea)];
        fem.Ranks.Sum(areas);
        boundaries = [.. fem.Mesh.Boundaries.Zip(areas).Where(pair => pair.Second > 0)];
        outflow = new([Calculus.Dot(fem.Flow.Velocity.Values, Symbols.Normal(fem.Dimension))]);
        fluxes = new double[fem.Fluid.Patches.Length];

        var forces = new PatchLoads(stages.Flow, hasMoments: true);
        var couples = new PatchLoads(stages.Balances.First(balance => balance.Transport.Quantity == fem.Flow.Spin));
        var scalars = stages.Balances.Where(balance => balance.Transport.Equation.ReportsFlux)
            .Select(balance => (balance.Transport.Equation, Loads: new PatchLoads(balance))).ToList();
        loads = [forces, .. fem.Idle.Contains(fem.Flow.Spin) ? [] : new[] { couples }, .. scalars.Select(scalar => scalar.Loads)];

        Point OnBody(Point sum) => -fem.Case.Density * fem.Geometry.Resultant(sum);
        bool hasTorque = fem.Geometry is { Revolution: null } or { HasSwirl: true };
        parts =
        [
            new("flux", 1, patch => new(fluxes[patch], 0, 0)),
            new("force", fem.Geometry.Width, patch => OnBody(forces.Totals[patch])),
            new("torque", fem.Flow.Spin.Width, patch => hasTorque ? OnBody(couples.Totals[patch] + forces.Moments[patch]) : default),
            .. scalars.Select(
                scalar => new Part(scalar.Equation.FluxName, 1, patch => -scalar.Equation.FluxUnit * scalar.Loads.Totals[patch])),
        ];
        string[] columns = [.. parts.SelectMany(part => Columns.Of(part.Name, part.Width))];
        Names = [.. from named in boundaries from column in columns select $"{named.Boundary.Name}.{column}"];
    }

    public string[] Names { get; }

    /// <summary>For a name such as wall.area, and NaN for any other.</summary>
    public double AreaIn(string column) =>
        boundaries.Where(named => column == $"{named.Boundary.Name}.area").Select(named => named.Area).FirstOrDefault(double.NaN);

    /// <summary>One value for each of the <see cref="Names"/>.</summary>
    public void Measure(Level level, Span<double> row)
    {
        Array.Clear(fluxes);
        for (int patch = 0; patch < fluxes.Length; patch++)
            outflow.Integrate(fem.Fluid.Patches[patch].Batches, State.Of(level), fluxes.AsSpan(patch));
        Array.ForEach(loads, load => load.Measure(level));
        int column = 0;
        foreach (var (boundary, _) in boundaries)
        {
            foreach (var part in parts)
            {
                var total = boundary.Patches.Aggregate(default(Point), (sum, patch) => sum + part.On(patch));
                for (int c = 0; c < part.Width; c++)
                    row[column++] = total[c];
            }
        }

        fem.Ranks.Sum(row);
    }

    public JsonObject Describe(ReadOnlySpan<double> row)
    {
        JsonObject all = [];
        int start = 0;
        foreach (var (boundary, area) in boundaries)
        {
            var entry = all[boundary.Name] = new JsonObject { ["area"] = area };
            foreach (var (name, width, _) in parts)
            {
                entry[name] = Columns.Json(row.Slice(start, width));
                start += width;
            }
        }

        return all;
    }

    /// <summary>One integral, with this rank's share of it on a patch.</summary>
    private sealed record Part(string Name, int Width, Func<int, Point> On);
}
