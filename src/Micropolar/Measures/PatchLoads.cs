using System.Runtime.CompilerServices;
using System.Numerics;
using Micropolar.Cases;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Physics;

namespace Micropolar.Measures;

/// <summary>
/// This rank's part of one equation's boundary flux on each patch, and of its moment about the origin.
/// Where the field is held, the equation's residual gives the flux to twice the order of the gradient. The residual cannot tell two patches
/// apart at a node that they share, so the gradient gives each its bulk and only the difference is shared out.
/// </summary>
internal sealed class PatchLoads
{
    private readonly Discretization fem;
    private readonly IBalance equation;
    private readonly Condition[] conditions;
    private readonly CellFormulas?[] given;
    private readonly (int Node, double Share)[][] shares;
    private readonly Tractions tractions;
    private readonly Field difference;
    private readonly Integrator integrator = new();
    private readonly Sampler sampler = new();
    private readonly Scratch positions = new(), moments = new();

    public PatchLoads(Discretization fem, IBalance equation)
    {
        (this.fem, this.equation, tractions, difference) = (fem, equation, new(fem.Case), equation.Reaction.Blank());
        conditions = [.. fem.Patches.Select((_, patch) => fem.Case.Conditions[Quantity].First(entry => entry.Patches.Contains(patch)).Condition)];
        given = [.. conditions.Select(condition => ((condition as Condition.Open)?.Pressure ?? (condition as Condition.Flux)?.Outward) is { } data ? new CellFormulas(data.Components) : null)];
        var touches = fem.Mesh.Facets.Where(facet => Holds(conditions[facet.Patch]))
            .SelectMany(facet => fem.Velocity.Space.OwnedNodesOn([facet]).Select(node => (facet.Patch, Node: node))).ToList();
        var totals = touches.CountBy(touch => touch.Node).ToDictionary();
        var byPatch = touches.CountBy(touch => touch).ToLookup(pair => pair.Key.Patch, pair => (pair.Key.Node, (double)pair.Value / totals[pair.Key.Node]));
        shares = [.. conditions.Select((_, patch) => byPatch[patch].ToArray())];
        (Totals, Moments) = (new Point[conditions.Length], new Point[conditions.Length]);
    }

    /// <summary>Into the fluid. A scalar is the first component.</summary>
    public Point[] Totals { get; }

    public Point[] Moments { get; }

    private Quantity Quantity => equation.Transport.Quantity;

    public void Measure(Level level)
    {
        difference.Clear();
        for (int patch = 0; patch < conditions.Length; patch++)
        {
            (Totals[patch], Moments[patch]) = (default, default);
            foreach (var batch in fem.Patches[patch].Batches)
                AddFromGradients(patch, batch, level);
        }

        difference.Combine(1, equation.Reaction, -1, difference);
        for (int patch = 0; patch < conditions.Length; patch++)
        {
            foreach (var (node, share) in shares[patch])
            {
                var load = share * Point.From(difference[node]);
                (Totals[patch], Moments[patch]) = (Totals[patch] + load, Moments[patch] + difference.Space.Positions[node].Cross(load));
            }
        }
    }

    private static bool Holds(Condition condition) => condition.IsEssential || condition is Condition.Slip;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddFromGradients(int patch, Batch batch, Level level)
    {
        var (natural, total) = tractions.Of(Quantity, batch, level);
        if (!Holds(conditions[patch]))
            FillGiven(patch, batch, level, natural);
        for (int i = 0; i < total.All.Length; i++)
            total.All[i] += natural.All[i];

        if (Holds(conditions[patch]))
        {
            // A slip wall's term has the rest of the traction in the equation already.
            if (conditions[patch] is Condition.Slip)
                total.All.CopyTo(natural.All);
            integrator.AddValues(batch, natural, difference);
            if (Quantity == Quantity.Velocity && level.Head is { } head)
                AddHead(batch, sampler.Values(batch, head), total);
        }

        Span<double> sum = [0, 0, 0], moment = [0, 0, 0];
        batch.Integrate(total, sum);
        if (Quantity == Quantity.Velocity)
            batch.Integrate(Moment(batch, total), moment[(fem.Dimension == 2 ? 2 : 0)..]);
        (Totals[patch], Moments[patch]) = (Totals[patch] + Point.From(sum), Moments[patch] + Point.From(moment));
    }

    /// <summary>The equation does not see the head, so its residual lacks it.</summary>
    private static void AddHead(Batch batch, Samples head, Samples traction)
    {
        for (int c = 0; c < traction.Width; c++)
        {
            for (int q = 0; q < batch.Points; q++)
                traction[c, q] -= head[0, q] * batch.Normals[c, q];
        }
    }

    private void FillGiven(int patch, Batch batch, Level level, Samples natural)
    {
        natural.All.Clear();
        if (given[patch]?.At(batch, level.Time) is not { } data)
            return;
        bool backflow = conditions[patch] is Condition.Open { Backflow: true };
        var u = backflow ? sampler.Values(batch, level.Velocity) : default;
        for (int c = 0; c < natural.Width; c++)
        {
            for (int q = 0; q < batch.Points; q++)
            {
                natural[c, q] = Quantity == Quantity.Velocity ? -data[0, q] * batch.Normals[c, q] : -data[0, q];
                natural[c, q] += backflow ? 0.5 * Vector.Min(u.Dot(batch.Normals, q), Wide.Zero) * u[c, q] : default;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Samples Moment(Batch batch, Samples traction)
    {
        Samples x = batch.Positions(positions), moment = moments.Values(fem.Dimension == 2 ? 1 : 3, batch.Points);
        for (int c = 0; c < moment.Width; c++)
        {
            for (int q = 0; q < batch.Points; q++)
                moment[c, q] = -traction.Cross(x, c, q);
        }

        return moment;
    }
}
