using Micropolar.Algebra;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Preconditioners;

namespace Micropolar.Discrete;

/// <summary>
/// A boundary with a given flow rate. Its profile solves −Δφ = 1 within the boundary, and vanishes on the rim except at slip walls,
/// mirrors and an axis. Collective.
/// </summary>
internal sealed class Inlet
{
    /// <summary>Times φ over the square of the mesh's size, on the left: without any rim, the profile is then flat.</summary>
    private const double Shift = 1e-7;

    private const string Prefix = "inlet_";

    private readonly Space space;
    private readonly PointFormulas inflow;

    /// <summary>The owned nodes with the rim, each with ∫ v n; and those within it, with the velocity for an inflow of 1.</summary>
    private readonly (int Node, Point Area)[] areas;
    private readonly (int Node, Point Velocity)[] profile;

    public Inlet(Discretization fem, BoundaryCondition entry)
    {
        var fluid = fem.Fluid;
        space = fluid.Operators.Space;
        inflow = new(entry.Condition.Given!.Components, [default]);

        var integrals = new Field(space, fem.Dimension);
        new Load(Term.Source(Symbols.Normal(fem.Dimension)), fluid.BatchesOf(entry.Patches), keep: false).AddTo(integrals, new(0));
        var normals = SlipNormals.Areas(space, fluid.FacetsOf(entry.Patches))
            .ToDictionary(node => node.Key, node => node.Aggregate((a, b) => a + b));
        areas = [.. normals.Keys.Select(node => (node, Point.From(integrals[node])))];

        int[] walls = [.. fem.Case.Momentum.Conditions
            .Where(other => other != entry && other.Condition is not Condition.Slip { Friction.IsZero: true })
            .SelectMany(wall => wall.Patches)];
        int[] inner = [.. normals.Keys.Except(space.OwnedNodesOn(fluid.FacetsOf(walls)))];
        if (!space.Ranks.Any(inner.Length > 0))
            throw new CaseException($"{entry.Origin}: no fluid enters here, since the boundary touches none or has no node within its rim");

        double[] shape = Develop(fluid.BatchesOf(entry.Patches), inner, fluid.Operators.Diameter);
        profile = [.. inner.Select((node, i) => (node, shape[i] * normals[node].Normalized()))];
        double outflow = space.Ranks.Sum(profile.Sum(part => part.Velocity.Dot(Point.From(integrals[part.Node]))));
        profile = Array.ConvertAll(profile, part => (part.Node, -1 / outflow * part.Velocity));
    }

    /// <summary>The rim keeps what its walls gave it, and the rest makes up the flux.</summary>
    public void Impose(double time, Field velocity)
    {
        foreach (var (node, _) in profile)
            velocity[node].Clear();
        double throughRim = space.Ranks.Sum(areas.Sum(part => part.Area.Dot(Point.From(velocity[part.Node]))));
        double missing = inflow.At(time)[0][0] + throughRim;
        foreach (var (node, unit) in profile)
            (missing * unit).ToArray(velocity.Width).CopyTo(velocity[node]);
    }

    /// <summary>Of some of a cell's functions, within the facet.</summary>
    private static Samples SurfaceGradients(Batch batch, double[][] reference, int[] functions)
    {
        var gradients = new Scratch().Gradients(functions.Length, batch.Dimension, batch.Points);
        int next = 0;
        foreach (double slope in functions.SelectMany(function => reference[function]))
            gradients.All[next++] = new(slope);
        batch.PushForward(gradients);
        for (int i = 0; i < functions.Length * batch.Points; i++)
        {
            var (a, q) = Math.DivRem(i, batch.Points);
            var across = gradients.Along(batch.Normals, a, q);
            for (int axis = 0; axis < batch.Dimension; axis++)
                gradients[a, axis, q] -= across * batch.Normals[axis, q];
        }

        return gradients;
    }

    private double[] Develop(Batch[] facets, int[] inner, double size)
    {
        // Each unknown's number over all ranks, counted from 1 so that other nodes have 0.
        long first = space.Ranks.Place(inner.Length).First;
        var numbers = new Field(space, 1);
        foreach (var (row, node) in inner.Index())
            numbers.Values[node] = first + row + 1;
        numbers.UpdateGhosts();

        Dictionary<(int Row, long Column), double> entries = [];
        double[] load = new double[inner.Length], shape = new double[inner.Length];
        foreach (var (node, other, stiffness, mass) in facets.SelectMany(Integrals).Where(entry => entry.Node < space.Owned))
        {
            if (numbers.Values[node] == 0)
                continue;
            int row = (int)(numbers.Values[node] - 1 - first);
            long column = (long)numbers.Values[other] - 1;
            load[row] += mass;
            if (column >= 0)
                entries[(row, column)] = entries.GetValueOrDefault((row, column)) + stiffness + Shift * mass / (size * size);
        }

        double largest = space.Ranks.Max(entries.Values.DefaultIfEmpty().Max());
        var rows = RowBuilder.Build(inner.Length, builder =>
        {
            foreach (var ((row, column), value) in entries)
                builder.Add(row, column, value / largest);
        });
        long unknowns = (long)space.Ranks.Sum(inner.Length);
        using var solver = new AssembledSolver(Prefix, rows, Recipes.Factorization(space, unknowns, pivoted: false));
        solver.Apply(load, shape);
        return shape;
    }

    /// <summary>For each pair of nodes on each facet.</summary>
    private IEnumerable<(int Node, int Other, double Stiffness, double Mass)> Integrals(Batch batch)
    {
        var basis = batch.Rule.Field(space.Degree);
        int[] functions = space.Elements[batch.Block].FacetNodes[batch.Rule.Facet!.Value];
        int[] nodes = batch.NodesIn(space);
        int NodeOf(int function, int lane) => nodes[functions[function] * Wide.Count + lane];
        var gradients = SurfaceGradients(batch, basis.GradPhi, functions);
        for (int pair = 0; pair < functions.Length * functions.Length; pair++)
        {
            var (a, b) = Math.DivRem(pair, functions.Length);
            var first = gradients.Slice(a * batch.Dimension, batch.Dimension);
            var second = gradients.Slice(b * batch.Dimension, batch.Dimension);
            Wide stiffness = default, mass = default;
            for (int q = 0; q < batch.Points; q++)
            {
                stiffness += batch.Weights[q] * first.Dot(second, q);
                mass += batch.Weights[q] * (basis.Phi[functions[a]][q] * basis.Phi[functions[b]][q]);
            }

            for (int lane = 0; lane < batch.Lanes; lane++)
                yield return (NodeOf(a, lane), NodeOf(b, lane), stiffness[lane], mass[lane]);
        }
    }
}
