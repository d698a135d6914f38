using System.Text.Json.Nodes;
using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Formulas;
using Micropolar.Stepping;

namespace Micropolar.Measures;

/// <summary>All the numbers of one step, as a row of the history, and the fields that only results read. Collective.</summary>
internal sealed class Readings : Owner
{
    private const int FirstEnergy = 3;

    private readonly Stepper stepper;
    private readonly WallTraction? traction;
    private readonly Dictionary<Measure, Measurement> measurements;
    private readonly List<(int Index, Formula Formula)> derived;
    private readonly Dictionary<string, int> columnOf = [];

    /// <summary>What must be worked out in every step.</summary>
    private readonly HashSet<Quantity> alwaysRead;
    private StreamFunction? streamFunction;

    public Readings(Stepper stepper)
    {
        this.stepper = stepper;
        Energy = new(Fem, stepper.Stages);
        Boundaries = new(Fem, stepper.Stages);
        traction = WallTraction.IfNeeded(Fem, stepper.Stages);
        Averages = Fem.Case.Averaging is { } plan ? new(Fem, plan) : null;
        measurements = Measures.Where(measure => measure.Reduction != Reduction.Value)
            .ToDictionary(measure => measure, measure => new Measurement(Fem, measure));
        derived = [.. Measure.InOrderOfUse(Measures).Except(measurements.Keys).Select(measure => (IndexOf(measure), measure.Formula))];

        var probed = Fem.Case.Probes.Where(probe => probe.HasHistory)
            .SelectMany(probe => probe.Values)
            .SelectMany(value => value.Components);
        var read = Formula.VariablesOf(Measures.Select(measure => measure.Formula).Concat(probed));
        alwaysRead = [.. read.OfType<FieldVariable>().Select(part => part.Quantity)];

        Equations = [.. stepper.Stages.All.Select(equation => equation.Solver.Name)];
        string[] own =
            ["step", "time", "step_length", .. Energy.Names, .. Equations.Select(name => name + "_iterations"), .. Boundaries.Names];
        Names = [.. own, .. Measures.Select(measure => own.Contains(measure.Name) ? Columns.OfMeasure(measure.Name) : measure.Name)];
        foreach (var (index, name) in own.Concat(Measures.Select(measure => Columns.OfMeasure(measure.Name))).Index())
            columnOf[name] = index;
        Row = new double[Names.Length];
        MeasureRow.Fill(double.NaN);
    }

    public EnergyBalance Energy { get; }

    public BoundaryIntegrals Boundaries { get; }

    public Averages? Averages { get; }

    /// <summary>The names of the stages.</summary>
    public string[] Equations { get; }

    /// <summary>Of the row's columns.</summary>
    public string[] Names { get; }

    /// <summary>Of the last step.</summary>
    public double[] Row { get; }

    public Span<double> BoundaryRow => Row.AsSpan(^(Boundaries.Names.Length + Measures.Count)..^Measures.Count);

    public Span<double> MeasureRow => Row.AsSpan(^Measures.Count..);

    private Discretization Fem => stepper.Fem;

    private IReadOnlyList<Measure> Measures => Fem.Case.Measures;

    private bool AlwaysReadsStreamFunction => Fem.Case.StreamFunction is { } psi && alwaysRead.Contains(psi);

    /// <summary>NaN for a boundary that has no facets.</summary>
    public double this[string column] => columnOf.TryGetValue(column, out int index) ? Row[index] : Boundaries.AreaIn(column);

    public void Take(in Step step)
    {
        Row[0] = stepper.Timeline.Steps;
        Row[1] = step.Time;
        Row[2] = step.Length;
        Energy.Measure(step, Row.AsSpan(FirstEnergy));
        for (int e = 0; e < Equations.Length; e++)
            Row[FirstEnergy + Energy.Names.Length + e] = stepper.Sweeper.Iterations[e];
        Boundaries.Measure(step.Next, BoundaryRow);

        bool isAveraged = Averages?.Covers(step) ?? false;
        if (isAveraged || alwaysRead.Contains(Fem.Flow.MissedTraction))
            traction?.Update(step.Next);
        if (AlwaysReadsStreamFunction)
            UpdateStreamFunction(step.Next);
        if (isAveraged)
            Averages!.AddFields(step);
        double[] before = [.. MeasureRow];
        TakeMeasures(step.Next);
        if (isAveraged)
            Averages!.AddMeasures(step, before, MeasureRow);
    }

    /// <summary>Before a picture or a probe of the present state, which may read anything.</summary>
    /// <param name="isSolved">Whether the equations' residuals are those of this state.</param>
    public void Complete(bool isSolved)
    {
        if (isSolved)
            traction?.Update(stepper.Timeline.Current);
        else
            traction?.Forget();
        UpdateStreamFunction(stepper.Timeline.Current);
    }

    /// <summary>Of the present state. A value is that of the last row.</summary>
    public double Take(Measure measure)
    {
        if (!measurements.TryGetValue(measure, out var measurement))
            return MeasureRow[IndexOf(measure)];
        if (stepper.Timeline.Steps > 0)
            traction?.Update(stepper.Timeline.Current);
        if (AlwaysReadsStreamFunction)
            UpdateStreamFunction(stepper.Timeline.Current);
        return measurement.Take(stepper.Timeline.Current);
    }

    /// <summary>One value for each measure, by its name.</summary>
    public JsonObject Describe(double[] values) =>
        new(Measures.Zip(values, (measure, value) => KeyValuePair.Create(measure.Name, Columns.Json(value))));

    private int IndexOf(Measure measure) => Measures.Index().First(other => other.Item.Name == measure.Name).Index;

    private void TakeMeasures(Level level)
    {
        foreach (var (m, measure) in Measures.Index())
            MeasureRow[m] = measurements.GetValueOrDefault(measure)?.Take(level) ?? double.NaN;
        foreach (var (m, formula) in derived)
        {
            var value = formula.Substitute(column => this[column.Name]).Substitute(Formula.T, level.Time);
            MeasureRow[m] = value.IsConstant ? value.Value : double.NaN;
        }
    }

    private void UpdateStreamFunction(Level level)
    {
        if (Fem.Case.StreamFunction is { } psi)
            (streamFunction ??= Own(new StreamFunction(Fem, psi, stepper.Context))).Update(level);
    }
}
