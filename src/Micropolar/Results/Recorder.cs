using System.Text.Json.Nodes;
using Micropolar.Algebra;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Formulas;
using Micropolar.Measures;
using Micropolar.Stepping;

namespace Micropolar.Results;

/// <summary>Measures each accepted step, and writes what is due. Collective.</summary>
internal sealed class Recorder
{
    private readonly Stepper stepper;
    private readonly ResultsFolder folder;
    private readonly ProbeFiles probes;
    private readonly EnergyBalance energy;
    private readonly BoundaryIntegrals boundaries;
    private readonly WallTraction? traction;
    private readonly bool measuresShear;
    private readonly ErrorNorms errors;
    private readonly FieldFiles fields;
    private readonly Measurement[] measurements;
    private readonly HashSet<int> undefined = [];
    private readonly string[] equations;
    private readonly double[] row, iterations;
    private bool hasWarnedOfFeeding;

    public Recorder(Stepper stepper, ProbeFiles probes, ResultsFolder folder)
    {
        (this.stepper, this.probes, this.folder) = (stepper, probes, folder);
        (energy, boundaries, errors, fields) = (new(Fem, stepper.Stages), new(Fem, stepper.Stages), new(Fem), new(Fem, folder));
        traction = WallTraction.IfNeeded(Fem, stepper.Stages);
        measuresShear = Formula.VariablesOf(Fem.Case.Measures.Select(measure => measure.Formula))
            .Any(variable => (variable as FieldVariable)?.Quantity == Fem.Flow.MissedTraction);
        equations = [.. stepper.Stages.All.Select(equation => equation.Solver.Name)];
        string[] columns = ["step", "time", "step_length", .. energy.Names, .. equations.Select(name => name + "_iterations"), .. boundaries.Names];
        measurements = [.. Fem.Case.Measures.Select(measure => new Measurement(Fem, measure))];
        columns = [.. columns, .. Fem.Case.Measures.Select(measure => columns.Contains(measure.Name) ? $"measures.{measure.Name}" : measure.Name)];
        row = new double[columns.Length];
        iterations = new double[equations.Length];
        History = new(folder[ResultsFolder.History], columns, Fem.Ranks);
    }

    public HistoryFile History { get; }

    private Discretization Fem => stepper.Fem;

    private Timeline Timeline => stepper.Timeline;

    private Span<double> BoundaryRow => row.AsSpan(^(boundaries.Names.Length + measurements.Length)..^measurements.Length);

    private Span<double> MeasureRow => row.AsSpan(^measurements.Length..);

    public void Start()
    {
        History.Start();
        energy.Start(Timeline.Current);
        if (Fem.Case.OutputEvery is not null && stepper.Steady is null)
            fields.Write(Timeline.Current, 0);
    }

    public void Record(in Step step)
    {
        using (stepper.Context.Clock.Measure(Phase.Diagnostics))
        {
            (row[0], row[1], row[2]) = (Timeline.Steps, step.Time, step.Length);
            energy.Measure(step, row.AsSpan(3));
            for (int e = 0; e < iterations.Length; e++)
                iterations[e] += row[3 + energy.Names.Length + e] = stepper.Sweeper.Iterations[e];
            boundaries.Measure(step.Next, BoundaryRow);
            if (measuresShear)
                traction?.Update(step.Next);
            for (int m = 0; m < measurements.Length; m++)
                MeasureRow[m] = measurements[m].Take(step.Next);
            errors.Add(step.Next, step.Length);
        }

        WarnOfUndefinedMeasures(step.Time);
        WarnOfFeeding(step);
        using var timing = stepper.Context.Clock.Measure(Phase.Output);
        History.Add(row);
        if (stepper.IsFinished || stepper.GridIndex % Fem.Case.OutputEvery == 0)
        {
            traction?.Update(step.Next);
            fields.Write(step.Next, Timeline.Steps);
        }
    }

    /// <summary>Writes the last state, however the run ended, and adds what was measured to the summary.</summary>
    public void Finish(JsonObject summary)
    {
        if (Timeline.Steps > 0 && errors.Squares.Length > 0)
            summary["errors"] = errors.Describe();
        summary["boundaries"] = Timeline.Steps > 0 ? boundaries.Describe(BoundaryRow) : [];
        if (Timeline.Steps > 0 && measurements.Length > 0)
            summary["measures"] = new JsonObject(Fem.Case.Measures.Select((measure, m) => KeyValuePair.Create(measure.Name, Columns.Json(MeasureRow[m]))));
        if (stepper.IsFinished)
            EstimateResolution(summary);
        summary["iterations"] = new JsonObject(equations.Select((name, e) => KeyValuePair.Create(name, Columns.Json(iterations[e] / Math.Max(1, Timeline.Steps)))));
        History.Flush();
        summary["probes"] = probes.Write(Timeline.Current, folder);

        // Only a run that stopped or failed has yet to write it, and its residuals may be those of a later try.
        traction?.Forget();
        fields.Write(Timeline.Current, Timeline.Steps);
        SliceFile.Write(Fem, Timeline.Current, folder[ResultsFolder.Slices], hasResolution: stepper.IsFinished);
        Sync();
    }

    /// <summary>Puts all that is recorded so far on the disk.</summary>
    public void Sync()
    {
        History.Flush(durable: true);
        fields.Sync();
    }

    /// <summary>What a resumed run needs in order to write the same files. The history must be flushed first.</summary>
    public JsonObject Save() => new()
    {
        // Only version 0.1.0 reads this.
        ["history_bytes"] = History.Length,
        ["row"] = Columns.List(row),
        ["iterations"] = Columns.List(iterations),
        ["error_squares"] = Columns.List(errors.Squares),
        ["field_steps"] = Columns.List(fields.States.Select(state => (double)state.Step)),
        ["field_times"] = Columns.List(fields.States.Select(state => state.Time)),
    };

    public void Restore(JsonNode saved)
    {
        Columns.Numbers(saved["row"]).CopyTo(row, 0);
        Columns.Numbers(saved["iterations"]).CopyTo(iterations, 0);
        Columns.Numbers(saved["error_squares"]).CopyTo(errors.Squares, 0);
        fields.States.AddRange(Columns.Numbers(saved["field_steps"]).Zip(Columns.Numbers(saved["field_times"]), (step, time) => ((int)step, time)));
        energy.Start(Timeline.Current);
        History.Resume(Timeline.Steps, row);
        fields.Prune();
    }

    private void EstimateResolution(JsonObject summary)
    {
        using var timing = stepper.Context.Clock.Measure(Phase.Diagnostics);
        var resolution = new Resolution(Fem, Timeline.Current);
        summary["resolution"] = resolution.Shares;

        // A case with an exact solution reports its true errors, and a convergence study starts coarse on purpose.
        if (errors.Squares.Length == 0)
            stepper.Warnings.AddRange(resolution.Warnings);
    }

    private void WarnOfFeeding(in Step step)
    {
        const double NotableShare = 0.5;
        const int FirstSteps = 10;
        if (hasWarnedOfFeeding || Timeline.Steps < FirstSteps || !(energy.FedShare > NotableShare) || stepper.Stages.Flow.Transport.IsAtRest(step.Next))
            return;
        hasWarnedOfFeeding = true;
        stepper.Warnings.Add($"time.step: by t = {step.Time:G4}, half of the flow's energy has come from the scheme itself, which is unstable here. "
            + "Use a shorter step, or time.tolerance");
    }

    private void WarnOfUndefinedMeasures(double time)
    {
        for (int m = 0; m < measurements.Length; m++)
        {
            if (!double.IsFinite(MeasureRow[m]) && undefined.Add(m))
                stepper.Warnings.Add($"{Fem.Case.Measures[m].Origin}: this measure has no value at t = {time:G6}, where its formula is not finite or it has no cells");
        }
    }
}
