using System.Numerics;
using Micropolar.Cases;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Formulas;

namespace Micropolar.Physics;

/// <summary>Finds what is wrong with a case's formulas only on its mesh, before any solving. Collective.</summary>
internal sealed class DataChecks(Discretization fem)
{
    private readonly Case setup = fem.Case;
    private readonly List<string> mistakes = [], warnings = [];

    private double FirstTime => setup.Time.TimeOf(1);

    /// <summary>Returns warnings, and throws for mistakes.</summary>
    public List<string> Run()
    {
        var space = fem.Velocity.Space;
        foreach (var (quantity, data) in setup.Initial)
            CheckFinite(data, fem.OperatorsOf(quantity).Space.Positions, 0);
        foreach (var data in setup.Sources.Values.Concat(setup.Heat is { } heat ? [heat.Buoyancy] : []))
            CheckFinite(data, fem.Cells.Batches);
        foreach (var (condition, patches) in setup.Conditions.SelectMany(entries => entries))
        {
            if (condition is Condition.Prescribed prescribed)
                CheckFinite(prescribed.Values, [.. space.OwnedNodesOn(fem.FacetsOf(patches)).Select(node => space.Positions[node])], FirstTime);
            else if (((condition as Condition.Open)?.Pressure ?? (condition as Condition.Flux)?.Outward) is { } data)
                CheckFinite(data, fem.BatchesOf(patches));
        }

        if (setup.Magnetism is { } magnetism)
            CheckAppliedField(magnetism.Applied);
        if (setup.Exact.TryGetValue(Quantity.Velocity, out var exact) && ShareOfGradient(exact, Calculus.Divergence) > 1e-6)
            warnings.Add($"{exact.Origin}: this field has divergence, so it solves no incompressible flow and the errors will not fall");
        if (mistakes.Count == 0)
            new FluxCheck(fem).Run(mistakes, warnings);
        return mistakes.Count == 0 ? warnings : throw new CaseException(string.Join('\n', mistakes.Distinct()));
    }

    private void CheckAppliedField(Data applied)
    {
        CheckFinite(applied, fem.Velocity.Space.Positions, 0);
        var faults = new[] { ("curl", ShareOfGradient(applied, Calculus.Curl)), ("divergence", ShareOfGradient(applied, Calculus.Divergence)) }.Where(pair => pair.Item2 > 1e-6).ToList();
        if (faults.Count > 0)
            warnings.Add($"{applied.Origin}: the applied field has {string.Join(" and ", faults.Select(pair => pair.Item1))}, which no magnet outside the fluid can give it; it is used as written");
    }

    private void CheckFinite(Data data, Point[] points, double time)
    {
        if (data.Components.All(component => component.IsConstant))
            return;
        int bad = new PointFormulas(data.Components, points).At(time).Max(values => Array.FindIndex(values, value => !double.IsFinite(value)));
        Refuse(data, bad < 0 ? null : points[bad], time);
    }

    private void CheckFinite(Data data, Batch[] batches)
    {
        if (data.Components.All(component => component.IsConstant))
            return;
        var formulas = new CellFormulas(data.Components, keep: false);
        Point? place = null;
        foreach (var batch in batches.TakeWhile(_ => place is null))
        {
            var values = formulas.At(batch, FirstTime).All;
            for (int i = 0; i < values.Length && place is null; i++)
            {
                if (Vector.IndexOf(Vector.IsFinite(values[i]) & Wide.One, 0) is int lane and >= 0 && batch.Positions(new()) is var x)
                    place = new(x.Lane(0, i % batch.Points, lane), x.Lane(1, i % batch.Points, lane), x.Lane(2, i % batch.Points, lane));
            }
        }

        Refuse(data, place, FirstTime);
    }

    private void Refuse(Data data, Point? place, double time)
    {
        if (fem.Ranks.First(place?.Describe(fem.Dimension)) is { } where)
            mistakes.Add($"{data.Origin}: the formula is not finite at {where} and t = {time:G6}; look for a division by zero, or a root or logarithm of a negative number");
    }

    /// <summary>The norm of some derivatives of a field over that of all, the worse of two times.</summary>
    private double ShareOfGradient(Data data, Func<Formula[], Formula[]> derivative)
    {
        Formula[] part = derivative(data.Components), all = new Calculus(fem.Dimension).Gradient(data.Components);
        if (part.All(component => component.IsZero))
            return 0;
        var formulas = new CellFormulas([Calculus.Dot(part, part), Calculus.Dot(all, all)], keep: false);
        return new[] { FirstTime, 0.618 * setup.Time.TimeOf(setup.Time.Steps) }.Max(time =>
        {
            double[] sums = Integrate(fem.Cells.Batches, 2, (batch, _) => formulas.At(batch, time));
            fem.Ranks.Sum(sums);
            return sums[1] > 0 ? Math.Sqrt(sums[0] / sums[1]) : 0;
        });
    }

    private static double[] Integrate(Batch[] batches, int width, Func<Batch, Scratch, Samples> density)
    {
        var (sums, scratch) = (new double[width], new Scratch());
        foreach (var batch in batches)
            batch.Integrate(density(batch, scratch), sums);
        return sums;
    }
}
