using System.CommandLine;
using System.Text.Json.Nodes;
using Micropolar.Fem;
using Micropolar.Petsc;
using Micropolar.Results;
using Micropolar.Stepping;
using Micropolar.Studies;

namespace Micropolar.Cli.Commands;

/// <summary>What converge and sweep share.</summary>
internal abstract class StudyCommand : CaseCommand
{
    private const int MostJobs = 1024;

    private readonly Option<string?> output = new("--out") { HelpName = "DIR" };
    private readonly Option<int?> jobs =
        new("--jobs") { Description = "Runs at once. Default: as many as the cores allow", HelpName = "N" };
    private readonly Option<int?> ranks = new("--ranks") { Description = "MPI ranks for each run", HelpName = "N" };
    private readonly Option<string?> launcher =
        new("--launcher") { Description = "Starts each run, as in 'srun -n {ranks}'", HelpName = "COMMAND" };
    private readonly Option<bool> overwrite = new("--overwrite") { Description = "Repeats the runs that are in the folder already" };
    private readonly Option<bool> jsonProgress = new("--json-progress") { Hidden = true };
    private readonly Option<bool> check = new("--check") { Hidden = true };

    protected StudyCommand(string name, string description) : base(name, description + ". Run again, it goes on where it stopped")
    {
        output.Description = $"The folder for the results. Default: results/CASE-{name}";
        foreach (var option in new Option[] { output, jobs, ranks, launcher, overwrite, jsonProgress, check })
            Add(option);
    }

    protected override int Execute(ParseResult given)
    {
        // A study is one process that starts others.
        if (LauncherVariables.Rank > 0)
            return ExitCode.Done;
        string path = given.GetValue(Case)!;
        string folder = given.GetValue(output) is { Length: > 0 } chosen
            ? chosen
            : Path.Combine("results", $"{Path.GetFileNameWithoutExtension(path)}-{Name}");
        int each = given.InRange(ranks, 1, Launcher.MostRanks) ?? 1;
        int atOnce = given.InRange(jobs, 1, MostJobs) ?? Math.Max(1, Environment.ProcessorCount / each);
        using var runner = new ChildRunner(atOnce, each, given.GetValue(launcher), given.GetValue(jsonProgress));
        using var study = new Study(path, given.GetValue(Set) ?? [], folder, given.GetValue(overwrite));
        var (trials, conduct) = PlanOf(given, study);
        if (given.GetValue(check))
            return Describe(study, trials);
        if (LauncherVariables.Size > 1 && given.GetValue(launcher) is null)
        {
            Terminal.Warn($"only the first of the {LauncherVariables.Size} tasks conducts the study, on its own cores. "
                + "To use them all, start it once and give --launcher, as in --launcher 'srun -n {ranks}'");
        }

        conduct(runner);
        foreach (var trial in trials.Where(trial => trial.IsCompleted && !runner.WantsStop))
            Reporting.MakeUpFor(study.FolderOf(trial));
        var failed = trials.FindAll(trial => trial.Status == "failed");
        string? firstCause = failed.Find(trial => trial.Failure is not null)?.Failure?.Message;
        if (failed.Count > 0)
            Terminal.Error($"{failed.Count} of {trials.Count} runs failed, the first with: {firstCause}");
        Terminal.Say(runner.WantsStop ? "stopped; the same command goes on from here" : $"the results are in {folder}");
        return runner.WantsStop ? runner.Signals.Code
            : trials.All(trial => trial.IsCompleted) ? ExitCode.Done
            : trials.All(trial => trial.Failure is { IsBadInput: true }) ? ExitCode.BadInput
            : ExitCode.Failed;
    }

    protected abstract Plan PlanOf(ParseResult given, Study study);

    /// <summary>For the service, as check --json does of a run.</summary>
    private static int Describe(Study study, List<Trial> trials)
    {
        study.ReadCases(trials);
        if (trials.Find(trial => trial.Case is null) is { } invalid)
            throw new CaseException(invalid.Failure!.Message);
        double bytes = trials.Max(trial => ProblemSize.Check(trial.Case!, new Alone(), 1).Bytes);
        Console.WriteLine(
            Storage.Format(new JsonObject { ["title"] = trials[0].Case!.Title, ["steps"] = trials.Count, ["bytes"] = (long)bytes }));
        return ExitCode.Done;
    }

    protected sealed record Plan(List<Trial> Trials, Action<ITrialRunner> Conduct);
}
