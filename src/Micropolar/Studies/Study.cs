using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Micropolar.Cases;
using Micropolar.Equations;
using Micropolar.Models;
using Micropolar.Results;

namespace Micropolar.Studies;

internal sealed record TrialFailure(string Message, bool IsBadInput);

/// <summary>One run of a study, in a folder of that name.</summary>
internal sealed record Trial(string Name, string[] Overrides)
{
    /// <summary>Null if the overrides make the case invalid.</summary>
    public Case? Case { get; set; }

    /// <summary>Runs that may give a steady solve its first guess, the nearest first.</summary>
    public IEnumerable<Trial> Neighbours { get; set; } = [];

    public JsonObject? Summary { get; set; }

    public TrialFailure? Failure { get; set; }

    public string Status => Failure is not null ? "failed" : (string?)Summary?["status"] ?? "stopped";

    public bool IsCompleted => Status == "completed";
}

/// <summary>Runs trials apart from each other and from the study, so that no failure spreads.</summary>
internal interface ITrialRunner
{
    /// <summary>How many may run at once.</summary>
    int Capacity { get; }

    bool WantsStop { get; }

    /// <summary>Returns why it failed, if it did.</summary>
    TrialFailure? Run(string casePath, IEnumerable<string> overrides, string folder, EarlierResults earlier, string? neighbour);

    void Warn(string message);

    /// <summary>Told of each run that ends.</summary>
    void Inform(string message, int completed, int all);
}

/// <summary>Variants of one case in one folder. Finished runs are kept, and unfinished ones go on from their checkpoints.</summary>
internal sealed class Study(string casePath, string[] overrides, string folder, bool overwrite) : IDisposable
{
    private const string Remedy = "Choose another folder with --out, or replace the runs with --overwrite";

    /// <summary>Held until disposal, since the tables and the report are written after the runs.</summary>
    private IDisposable? reservation;

    public string Folder => folder;

    /// <summary>Of the study as a whole. Each run gives its own.</summary>
    public List<string> Warnings { get; } = [];

    public Case Read(params string[] more) => CaseReader.Read(casePath, [.. overrides, .. more]);

    public string FolderOf(Trial trial) => Path.Combine(folder, trial.Name);

    public void Execute(IReadOnlyList<Trial> trials, ITrialRunner runner)
    {
        Prepare(trials);
        Warnings.ForEach(runner.Warn);
        ConcurrentQueue<Trial> waiting = new(trials);
        int finished = 0;
        var threads = Enumerable.Range(0, runner.Capacity).Select(_ => new Thread(() =>
        {
            while (!runner.WantsStop && waiting.TryDequeue(out var trial))
            {
                bool isNew = trial.Case is not null && !trial.IsCompleted;
                if (isNew)
                    Run(trial, runner);
                string remark = trial.Failure is { } why ? $": {why.Message}" : isNew ? "" : " earlier";
                string message = $"[{Interlocked.Increment(ref finished)}/{trials.Count}] {trial.Name}: {trial.Status}{remark}";
                runner.Inform(message, trials.Count(other => other.IsCompleted), trials.Count);
            }
        })).ToList();
        threads.ForEach(thread => thread.Start());
        threads.ForEach(thread => thread.Join());
    }

    public void Dispose() => reservation?.Dispose();

    /// <summary>A scalar that no boundary prescribes may keep the total of its first guess, which must then be its own.</summary>
    private static bool CanStartAnywhere(Case setup) => setup is { Time.Scheme: Scheme.Steady, InitialFrom: null }
        && setup.Equations.Where(equation => equation.Field.HasArbitraryZero && !setup.Initial.ContainsKey(equation.Field))
            .All(equation => equation.Conditions.Any(entry => entry.Condition is Condition.Prescribed));

    private void Run(Trial trial, ITrialRunner runner)
    {
        TrialFailure? Attempt(bool replaces, Trial? start) => runner.Run(
            casePath,
            [.. overrides, .. trial.Overrides],
            FolderOf(trial),
            replaces ? EarlierResults.Overwrite : EarlierResults.Resume,
            start is null ? null : FolderOf(start));

        var neighbour = CanStartAnywhere(trial.Case!) ? trial.Neighbours.FirstOrDefault(other => other.IsCompleted) : null;
        var failure = Attempt(overwrite, neighbour);
        bool wasMisled = failure is not null && neighbour is not null && SummaryOf(trial)?["started_from"] is not null;
        trial.Failure = wasMisled ? Attempt(replaces: true, null) : failure;
        trial.Summary = SummaryOf(trial);
    }

    private JsonObject? SummaryOf(Trial trial)
    {
        try
        {
            return JsonNode.Parse(File.ReadAllText(Path.Combine(FolderOf(trial), ResultsFolder.Summary)))?.AsObject();
        }
        catch (Exception error) when (error is IOException or System.Text.Json.JsonException)
        {
            return null;
        }
    }

    /// <summary>Reads each trial's case, and refuses a study that has no valid one.</summary>
    public void ReadCases(IReadOnlyList<Trial> trials)
    {
        foreach (var trial in trials)
        {
            try
            {
                trial.Case = Read(trial.Overrides);
            }
            catch (CaseException error)
            {
                trial.Failure = new(error.Message, IsBadInput: true);
            }
        }

        if (trials.All(trial => trial.Case is null))
            throw new CaseException(trials[0].Failure!.Message);
        var cases = trials.Select(trial => trial.Case).OfType<Case>();
        Warnings.AddRange(cases.Select(setup => setup.Document.IdleOverrides).Aggregate((common, own) => [.. common.Intersect(own)]));
    }

    private void Prepare(IReadOnlyList<Trial> trials)
    {
        ReadCases(trials);
        if (File.Exists(folder) || ResultsFolder.IsOfARun(folder))
            throw new CaseException($"{folder}: this is a file, or holds the results of a single run. Choose another folder with --out");
        reservation = ResultsFolder.Reserve(folder);
        foreach (var trial in trials.Where(trial => trial.Case is not null && !overwrite))
        {
            trial.Summary = IsOnRecord(trial) ? SummaryOf(trial) : null;
            RefuseChangedInputs(trial);
        }
    }

    /// <summary>A completed run counts even without its checkpoints. Any other then starts afresh.</summary>
    private void RefuseChangedInputs(Trial trial)
    {
        var ofCompleted = trial.IsCompleted ? trial.Summary![InputRecord.Key] : null;
        var recorded = ofCompleted ?? InputRecord.InCheckpoint(FolderOf(trial));
        string changed = string.Join(" and ", InputRecord.Changes(recorded, trial.Case!));
        if (changed != "")
            throw new CaseException($"{FolderOf(trial)}: the data of {changed} have changed since this run. {Remedy}");
    }

    /// <summary>
    /// Whether the trial's folder says that its results are of this case; those of another are refused.
    /// If the record is lost, the run is resumed, which checks the model and the mesh and writes the record again.
    /// </summary>
    private bool IsOnRecord(Trial trial)
    {
        var record = new CaseRecord(FolderOf(trial));
        string wanted = trial.Case!.Document.AsSeenFrom(FolderOf(trial));
        bool hasNewerMesh = trial.Case.Mesh.Changed > File.GetLastWriteTimeUtc(record.Path);
        if (record.Read() == wanted && !hasNewerMesh)
            return true;
        string? copy = record.ReadCopy();
        if (record.IsLost(copy) && (copy is null || copy == wanted))
            return false;
        throw new CaseException($"{FolderOf(trial)}: this run was of another case or mesh. {Remedy}");
    }
}
