using Micropolar.Cases;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;

namespace Micropolar.Measures;

/// <summary>Running means of the fields, the wall shear stress and the measures, by the trapezoidal rule. Collective.</summary>
internal sealed class Averages
{
    /// <summary>As a share of a step.</summary>
    private const double Rounding = 1e-9;

    private readonly Discretization fem;
    private readonly Averaging plan;
    private readonly FacetMeans shear;

    /// <summary>For each measure, whether it reads means in time, and so is one already.</summary>
    private readonly bool[] isMean;

    public Averages(Discretization fem, Averaging plan)
    {
        this.fem = fem;
        this.plan = plan;
        int[] walls = fem.Case.Momentum.PatchesWhere(condition => condition is Condition.Prescribed or Condition.Slip { IsMirror: false });
        shear = new(fem.Fluid, [(walls, [.. fem.Case.WallShear, Calculus.Norm(fem.Case.WallShear)])]);
        Measures = new double[fem.Case.Measures.Count];
        Quantity[] means = [.. plan.Means.Select(pair => pair.Mean), plan.Shear];
        HashSet<string> ofMeans = [];
        foreach (var measure in Measure.InOrderOfUse(fem.Case.Measures))
        {
            var read = Formula.VariablesOf([measure.Formula]).ToList();
            if (read.OfType<FieldVariable>().Any(field => means.Contains(field.Quantity))
                || read.OfType<ColumnVariable>().Any(column => ofMeans.Contains(column.Name)))
                ofMeans.Add(Columns.OfMeasure(measure.Name));
        }

        isMean = [.. fem.Case.Measures.Select(measure => ofMeans.Contains(Columns.OfMeasure(measure.Name)))];
    }

    /// <summary>The length of time that has been averaged.</summary>
    public double Span { get; set; }

    public double[] Measures { get; }

    public Field[] Fields => [.. plan.Means.Select(pair => fem.Auxiliary(pair.Mean)), fem.Auxiliary(plan.Shear)];

    /// <summary>A step that only ends at the beginning, but for rounding, does not count.</summary>
    public bool Covers(in Step step) => step.Time - plan.From > Rounding * step.Length;

    public void AddFields(in Step step)
    {
        var (kept, last, next) = Weights(step);
        foreach (var (field, mean) in plan.Means)
        {
            double[] values = fem.Auxiliary(mean).Values;
            Arrays.SetSum(values, (kept, values), (last, fem.Raised(step.Last, field).Values), (next, fem.Raised(step.Next, field).Values));
        }

        var stress = fem.Auxiliary(plan.Shear);
        stress.Combine(kept, stress, 0, stress);
        shear.AddTo(stress, State.Of(step.Last), last);
        shear.AddTo(stress, State.Of(step.Next), next);
        stress.UpdateGhosts();
    }

    /// <summary>After the fields, since a measure may read their means. It ends the step.</summary>
    public void AddMeasures(in Step step, ReadOnlySpan<double> before, ReadOnlySpan<double> after)
    {
        var (kept, last, next) = Weights(step);
        for (int m = 0; m < Measures.Length; m++)
        {
            double start = double.IsFinite(before[m]) ? before[m] : after[m];
            Measures[m] = isMean[m] ? after[m] : kept * Measures[m] + last * start + next * after[m];
        }

        Span += LengthOf(step);
    }

    private double LengthOf(in Step step) => Math.Min(step.Length, step.Time - plan.From);

    /// <summary>Of the mean so far, and of the two ends of a step, of which only a part may count.</summary>
    private (double Kept, double Last, double Next) Weights(in Step step)
    {
        double length = LengthOf(step);
        double share = length / (Span + length);
        double ofLast = 0.5 * length / step.Length;
        return (1 - share, share * ofLast, share * (1 - ofLast));
    }
}
