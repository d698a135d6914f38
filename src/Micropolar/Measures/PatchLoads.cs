using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Measures;

/// <summary>
/// This rank's part of one equation's boundary flux on each patch, and of its moment about the origin.
/// Where the field is held, the equation's residual gives the flux to twice the order of the gradient. The residual cannot tell two patches
/// apart at a node that they share, so the gradient gives each its bulk and only the difference is shared out.
/// </summary>
internal sealed class PatchLoads
{
    private readonly IBalanced equation;
    private readonly List<Patch> patches = [];
    private readonly Field difference;
    private readonly int momentWidth;
    private readonly Integrator integrator = new();

    public PatchLoads(IBalanced equation, bool hasMoments = false)
    {
        this.equation = equation;
        difference = equation.Reaction.Blank();
        var stated = equation.Transport.Equation;
        var domain = equation.Transport.Domain;
        momentWidth = !hasMoments ? 0 : stated.Field.Width == 2 ? 1 : 3;
        var touches = domain.FacetsOf(stated.PatchesWhere(condition => condition.Holds))
            .SelectMany(facet => difference.Space.OwnedNodesOn([facet]).Select(node => (facet.Patch, Node: node))).ToList();
        var totals = touches.CountBy(touch => touch.Node).ToDictionary();
        var shares = touches.CountBy(touch => touch)
            .ToLookup(pair => pair.Key.Patch, pair => (pair.Key.Node, (double)pair.Value / totals[pair.Key.Node]));

        // Patches that have the same terms share their formulas.
        string TermsKey(int patch) => string.Join(' ', TermsOn(stated, patch).Select(term => term.Index));
        foreach (var entry in stated.Conditions)
        {
            foreach (var alike in entry.Patches.GroupBy(TermsKey))
            {
                var formulas = new CellFormulas(Integrands(stated, entry.Condition, alike.First()));
                foreach (int patch in alike)
                    patches.Add(new(patch, domain.Patches[patch].OwnBatches, formulas, [.. shares[patch]], entry.Condition.Holds));
            }
        }

        Totals = new Point[domain.Patches.Length];
        Moments = new Point[domain.Patches.Length];
    }

    /// <summary>Into the domain. A scalar is the first component.</summary>
    public Point[] Totals { get; }

    /// <summary>In 2D, the first component.</summary>
    public Point[] Moments { get; }

    /// <summary>At the held nodes that this rank owns, what the residual has beyond the gradients.</summary>
    public Field Difference => difference;

    /// <summary>Collective.</summary>
    public void Measure(Level level)
    {
        difference.ClearOwnCells();
        foreach (var patch in patches)
            AddFromGradients(patch, level);
        difference.SumRim();
        difference.CombineOwned(1, equation.Reaction, -1, difference);
        foreach (var patch in patches)
        {
            foreach (var (node, share) in patch.Shares)
            {
                var load = share * Point.From(difference[node]);
                var moment = difference.Space.Positions[node].Cross(load);
                Totals[patch.Number] += load;
                Moments[patch.Number] += momentWidth == 1 ? new(moment.Z, 0, 0) : moment;
            }
        }
    }

    private static IEnumerable<(int Index, Term Item)> TermsOn(Equation stated, int patch) =>
        stated.Terms.Index().Where(term => term.Item.Patches?.Contains(patch) is true);

    /// <summary>The whole flux, its moment, and where the field is held the part of the flux that the residual has.</summary>
    private Formula[] Integrands(Equation stated, Condition condition, int patch)
    {
        var given = TermsOn(stated, patch).Aggregate(Zeros(stated.Field.Width), (sum, term) => sum - term.Item.Value);
        var whole = condition.Holds || condition is Condition.Continuous ? stated.WholeFlux : stated.UnnaturalFlux + given;
        var moment = momentWidth == 0 ? [] : Cross([.. Formula.Coordinates.Take(whole.Length)], whole);
        var inResidual = !condition.Holds ? [] : condition is Condition.Slip ? stated.FluxOnSlipWalls - given : stated.NaturalFlux;
        return [.. whole, .. moment, .. inResidual];
    }

    private void AddFromGradients(Patch patch, Level level)
    {
        Span<double> total = [0, 0, 0], moment = [0, 0, 0];
        int width = difference.Width;
        foreach (var batch in patch.Batches)
        {
            var samples = patch.Integrands.At(batch, State.Of(level));
            batch.Integrate(samples.Slice(0, width), total);
            batch.Integrate(samples.Slice(width, momentWidth), moment);
            if (patch.IsHeld)
                integrator.AddValues(batch, samples.Slice(width + momentWidth, width), difference);
        }

        Totals[patch.Number] = Point.From(total);
        Moments[patch.Number] = Point.From(moment);
    }

    private sealed record Patch(int Number, Batch[] Batches, CellFormulas Integrands, (int Node, double Share)[] Shares, bool IsHeld);
}
