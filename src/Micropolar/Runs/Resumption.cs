using System.Diagnostics;
using System.Text.Json.Nodes;
using Micropolar.Discrete;
using Micropolar.Measures;
using Micropolar.Results;
using Micropolar.Stepping;

namespace Micropolar.Runs;

/// <summary>Saves a run when that is due, and puts it back as it was. Collective.</summary>
internal sealed class Resumption(Stepper stepper, Recorder recorder, ResultsFolder folder)
{
    /// <summary>By the clock, checkpoints are this far apart, or as far as it takes for them to cost 1% of the time.</summary>
    private const double LeastSeconds = 60, CostFactor = 100;

    private readonly Checkpoints checkpoints = new(stepper.Fem, folder.Path);

    /// <summary>Those that follow arose in the run, and belong to what it has computed.</summary>
    private readonly int warningsOfCase = stepper.Warnings.Count;

    private long savedAt = Stopwatch.GetTimestamp();
    private double interval = LeastSeconds;
    private int savedStep;

    /// <summary>The <see cref="InputRecord"/> of the run's start, on the first rank.</summary>
    public JsonNode Inputs { get; set; } = new JsonObject();

    public bool IsDue => stepper.Fem.Case.CheckpointEvery is int every && stepper.Steady is null
        ? stepper.Timeline.Steps % every == 0 && stepper.Timeline.Steps != savedStep
        : Stopwatch.GetElapsedTime(savedAt).TotalSeconds > interval;

    /// <summary>Throws what resuming in that folder would, and changes nothing.</summary>
    public static void Check(Discretization fem, string folder)
    {
        if (new Checkpoints(fem, folder).Load(warn: _ => { }) is { } checkpoint)
            RefuseEarlierEnd(checkpoint.Levels[0], folder);
    }

    public void Save()
    {
        long start = Stopwatch.GetTimestamp();
        recorder.Sync();
        var begun = recorder.Averages is { Span: > 0 } ? recorder.Averages : null;
        var control = stepper.Control as AdaptiveSteps;
        JsonObject extras = new()
        {
            ["steps"] = stepper.Timeline.Steps,
            ["settled"] = stepper.HasSettled,
            ["widest_spreads"] = Columns.List(stepper.Settling?.WidestSpreads ?? []),
            ["shifts"] = Columns.List(control?.Shifts ?? []),
            ["growth_limit"] = control?.Growth.Value,
            ["horizon"] = control?.Horizon,
            ["faint_sizes"] = Columns.List(stepper.Noise.FaintSizes),
            ["warnings"] = new JsonArray([.. stepper.Warnings.Skip(warningsOfCase).Select(warning => (JsonNode)warning)]),
            [CaseRecord.Key] = stepper.Fem.Case.Document.AsSeenFrom(folder.Path),
            [InputRecord.Key] = Inputs.DeepClone(),
            ["recorder"] = recorder.Save(),
            ["control"] = control is null ? null : Columns.List([control.Proposal, control.Rejections, .. control.Sizes]),
            ["averages"] = begun is null ? null : Columns.List([stepper.Fem.Case.Averaging!.From, begun.Span, .. begun.Measures]),
        };
        foreach (var watch in stepper.SavedWatches)
            extras[watch.Key] = Columns.List(watch.Memory);
        checkpoints.Save(stepper.Timeline.Levels, extras, begun?.Fields);
        savedAt = Stopwatch.GetTimestamp();
        savedStep = stepper.Timeline.Steps;
        interval = Math.Max(LeastSeconds, CostFactor * Stopwatch.GetElapsedTime(start).TotalSeconds);
    }

    public bool TryRestore(Action<string> warn)
    {
        if (checkpoints.Load(warn) is not var (levels, extras))
            return false;
        var time = stepper.Fem.Case.Time;
        RefuseEarlierEnd(levels[0], folder.Path);
        Inputs = extras[InputRecord.Key] ?? InputRecord.ToJson(new(stepper.Fem.Case.Digests));
        stepper.Timeline.Levels.Clear();
        stepper.Timeline.Levels.AddRange(levels);

        // Coupled steps would hand an old correction on to a later run with fixed steps.
        if (time.HasIdleCorrection)
            levels.ForEach(level => level[stepper.Fem.Flow.Correction].Clear());
        stepper.Timeline.Steps = savedStep = (int)extras["steps"]!;
        stepper.HasSettled = time.SteadyTolerance is not null && (bool)extras["settled"]!;
        if (stepper.Control is AdaptiveSteps control && extras["control"] is { } list)
        {
            double[] saved = Columns.Numbers(list);
            control.Proposal = saved[0];
            control.Rejections = (int)saved[1];
            saved.AsSpan(2).CopyTo(control.Sizes);
            NumbersIn(extras["shifts"]).CopyTo(control.Shifts, 0);
            control.Growth.Value = (double?)extras["growth_limit"] ?? control.Growth.Most;
            control.Horizon = (double?)extras["horizon"] ?? 0;
            NumbersIn(extras["faint_sizes"]).CopyTo(stepper.Noise.FaintSizes, 0);
        }

        if (stepper.Settling is { } settling)
            NumbersIn(extras["widest_spreads"]).CopyTo(settling.WidestSpreads, 0);
        foreach (var watch in stepper.SavedWatches)
            watch.Memory = NumbersIn(extras[watch.Key]);
        stepper.Warnings.AddRange(extras["warnings"]?.AsArray().Select(warning => (string)warning!) ?? []);
        stepper.Fem.Ranks.OnFirst(() => WarnOfLostCase((string?)extras[CaseRecord.Key], warn));
        RestoreAverages(extras["averages"], warn);
        recorder.Restore(extras["recorder"]!);
        return true;
    }

    /// <summary>Older checkpoints lack some lists.</summary>
    private static double[] NumbersIn(JsonNode? list) => list is null ? [] : Columns.Numbers(list);

    private static void RefuseEarlierEnd(Level last, string folder)
    {
        const double Rounding = 1e-12;
        double end = last.Fem.Case.Time.End;
        if (last.Time > end * (1 + Rounding))
        {
            throw new CaseException($"{folder}: the checkpoint is at t = {last.Time:G6}, beyond time.end = {end:G6}. "
                + "Give a later end, or start again in another folder with --out");
        }
    }

    private void RestoreAverages(JsonNode? list, Action<string> warn)
    {
        const double Rounding = 1e-9;
        double now = stepper.Timeline.Current.Time;
        if (recorder.Averages is not { } averages || stepper.Fem.Case.Averaging!.From >= now * (1 - Rounding))
            return;
        if (NumbersIn(list) is [var then, var span, .. var measures]
            && then == stepper.Fem.Case.Averaging.From && checkpoints.TryLoadMeans(averages.Fields))
        {
            averages.Span = span;
            measures.CopyTo(averages.Measures, 0);
            return;
        }

        Array.ForEach(averages.Fields, field => field.Clear());
        warn($"output.average_from: the checkpoint has no means from that time on, so they begin where it is, at t = {now:G6}");
    }

    private void WarnOfLostCase(string? copy, Action<string> warn)
    {
        var record = new CaseRecord(folder.Path);
        string fate = File.Exists(record.Path) ? "cut short" : "missing";
        if (record.IsLost(copy))
            warn($"{record.Path} was {fate}. The checkpoint fits this case, so the file is written again");
    }
}
