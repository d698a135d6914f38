using System.Text.Json.Nodes;
using Micropolar.Algebra;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem.Meshes;
using Micropolar.Measures;
using Micropolar.Stepping;

namespace Micropolar.Results;

/// <summary>Measures each accepted step, and writes what is due. Collective.</summary>
internal sealed class Recorder : Owner
{
    private readonly Stepper stepper;
    private readonly ResultsFolder folder;
    private readonly ProbeFiles probes;
    private readonly Readings readings;
    private readonly ErrorNorms errors;
    private readonly FieldFiles fields;
    private readonly Peaks peaks;
    private readonly HashSet<int> undefined = [];
    private readonly double[] iterations;
    private bool hasWarnedOfFeeding;

    /// <summary>Noise outlasts the forces that left it, as when a field is switched off.</summary>
    private double fastestNoise;

    /// <summary>The step for which the fields that only results read were last worked out.</summary>
    private int completedStep = -1;

    public Recorder(Stepper stepper, ProbeFiles probes, ResultsFolder folder)
    {
        this.stepper = stepper;
        this.probes = probes;
        this.folder = folder;
        readings = Own(new Readings(stepper));
        errors = new(Fem);
        peaks = new(Fem);
        fields = new(Fem, folder);
        iterations = new double[readings.Equations.Length];
        Histories = new(Fem, readings, probes, folder);
    }

    public Histories Histories { get; }

    public Averages? Averages => readings.Averages;

    private Discretization Fem => stepper.Fem;

    private Timeline Timeline => stepper.Timeline;

    public void Start()
    {
        Histories.Start(Timeline.Current);
        readings.Energy.Start(Timeline.Current);
        if (Fem.Case.OutputEvery is not null && stepper.Steady is null)
            WriteFields(isSolved: false);
    }

    public void Record(in Step step)
    {
        using (stepper.Context.Clock.Measure(Phase.Diagnostics))
        {
            readings.Take(step);
            for (int e = 0; e < iterations.Length; e++)
                iterations[e] += stepper.Sweeper.Iterations[e];
            errors.Add(step.Next, step.Length);
            peaks.Add(step.Next);
        }

        WarnOfUndefinedMeasures(step.Time);
        WarnOfFeeding(step);
        using var timing = stepper.Context.Clock.Measure(Phase.Output);
        Histories.Add(step.Next);
        if (stepper.IsFinished || stepper.GridIndex % Fem.Case.OutputEvery == 0)
            WriteFields(isSolved: true);
    }

    /// <summary>Writes the last state, however the run ended, and adds what was measured to the summary.</summary>
    public void Finish(JsonObject summary)
    {
        var state = Timeline.Current;
        summary["boundaries"] = new JsonObject();
        if (Timeline.Steps > 0)
            DescribeSteps(summary);
        if (stepper.IsFinished)
            EstimateResolution(summary);
        summary["iterations"] = readings.Equations.Zip(iterations, KeyValuePair.Create)
            .ToJsonObject(sum => Columns.Json(sum / Math.Max(1, Timeline.Steps)));
        Histories.Flush();

        // Only a run that stopped or failed has yet to write it, and its residuals may be those of a later try.
        Complete(isSolved: false);
        summary["probes"] = probes.Write(state, folder);
        summary["extremes"] = Extremes.Of(Fem, state);
        if (Histories.FindCycles() is { Count: > 0 } cycles)
            summary["cycles"] = cycles;
        fields.Write(state, Timeline.Steps);
        fields.WriteBoundaries(state, Walls());
        SliceFile.Write(Fem, state, folder[ResultsFolder.Slices], hasResolution: stepper.IsFinished);
        Sync();
    }

    /// <summary>Puts all that is recorded so far on the disk.</summary>
    public void Sync()
    {
        Histories.Flush(durable: true);
        fields.Sync();
    }

    /// <summary>What a resumed run needs in order to write the same files. The history must be flushed first.</summary>
    public JsonObject Save() => new()
    {
        // Only version 0.1.0 reads this.
        ["history_bytes"] = Histories.Main.Length,
        ["row"] = Columns.List(readings.Row),
        ["probes"] = Histories.Probes.Save(),
        ["iterations"] = Columns.List(iterations),
        ["error_squares"] = Columns.List(errors.Squares),
        ["peaks"] = Columns.List(peaks.Sizes),
        ["field_steps"] = Columns.List(fields.States.Select(state => (double)state.Step)),
        ["field_times"] = Columns.List(fields.States.Select(state => state.Time)),
    };

    public void Restore(JsonNode saved)
    {
        Columns.Numbers(saved["row"]).CopyTo(readings.Row, 0);
        Columns.Numbers(saved["iterations"]).CopyTo(iterations, 0);
        Columns.Numbers(saved["error_squares"]).CopyTo(errors.Squares, 0);
        if (saved["peaks"] is { } sizes)
            Columns.Numbers(sizes).CopyTo(peaks.Sizes, 0);
        var steps = Columns.Numbers(saved["field_steps"]).Select(step => (int)step);
        fields.States.AddRange(steps.Zip(Columns.Numbers(saved["field_times"])));
        readings.Energy.Start(Timeline.Current);
        if (probes.All.Any(probe => probe.Probe.HasHistory))
            Complete(isSolved: false);
        Histories.Probes.Restore(saved["probes"]);
        Histories.Resume(Timeline.Steps, Timeline.Current);
        fields.Prune();
    }

    private void Complete(bool isSolved)
    {
        if (completedStep != Timeline.Steps || isSolved)
            readings.Complete(isSolved);
        completedStep = Timeline.Steps;
    }

    private void WriteFields(bool isSolved)
    {
        Complete(isSolved);
        fields.Write(Timeline.Current, Timeline.Steps);
    }

    private void DescribeSteps(JsonObject summary)
    {
        if (errors.Squares.Length > 0)
            summary["errors"] = errors.Describe();
        summary["boundaries"] = readings.Boundaries.Describe(readings.BoundaryRow);
        if (readings.MeasureRow.Length > 0)
            summary["measures"] = readings.Describe([.. readings.MeasureRow]);
        if (Averages is { Span: > 0 } averages)
            summary["averages"] = readings.Describe(averages.Measures);
    }

    /// <summary>The boundaries that hold the fluid and let little of it through.</summary>
    private Boundary[] Walls()
    {
        const double Leak = 0.02;
        int[] holding =
            Fem.Case.Momentum.PatchesWhere(condition => condition is Condition.Prescribed or Condition.Slip { Friction.IsZero: false });
        double speed = Fem.Fluid.Operators.Size(Timeline.Current.Velocity);
        return [.. Fem.Mesh.Boundaries.Where(boundary =>
            boundary.Patches.All(holding.Contains)
                && Math.Abs(readings[$"{boundary.Name}.flux"]) <= Leak * speed * readings[$"{boundary.Name}.area"])];
    }

    private void EstimateResolution(JsonObject summary)
    {
        using var timing = stepper.Context.Clock.Measure(Phase.Diagnostics);
        var resolution = new Resolution(Fem, Timeline.Current, peaks);
        summary["resolution"] = resolution.Shares;
        stepper.Warnings.AddRange(resolution.Warnings);
    }

    private void WarnOfFeeding(in Step step)
    {
        const double NotableShare = 0.5, NotableGrowth = 10;
        const int FirstSteps = 10;
        if (hasWarnedOfFeeding || Timeline.Steps < FirstSteps || !(readings.Energy.FedShare > NotableShare))
            return;
        double speed = Fem.Fluid.Operators.Size(step.Next.Velocity);
        if (stepper.Noise.Covers(Fem.Flow.Velocity, speed, step.Next, speed))
            fastestNoise = Math.Max(fastestNoise, speed);
        if (speed <= NotableGrowth * fastestNoise)
            return;
        hasWarnedOfFeeding = true;
        stepper.Warnings.Add($"time.step: by t = {step.Time:G4}, half of the flow's energy has come from the scheme itself, "
            + "which is unstable here. Use a shorter step, or time.tolerance");
    }

    private void WarnOfUndefinedMeasures(double time)
    {
        foreach (var (m, measure) in Fem.Case.Measures.Index())
        {
            if (!double.IsFinite(readings.MeasureRow[m]) && undefined.Add(m))
                stepper.Warnings.Add(
                    $"{measure.Origin}: this measure has no value at t = {time:G6}, where its formula is not finite or it has no cells");
        }
    }
}
