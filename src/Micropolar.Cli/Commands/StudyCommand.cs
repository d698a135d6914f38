using System.CommandLine;
using System.Globalization;
using Micropolar.Studies;

namespace Micropolar.Cli.Commands;

/// <summary>What converge and sweep share.</summary>
internal abstract class StudyCommand : CaseCommand
{
    private readonly Option<string?> output = new("--out") { HelpName = "DIR" };
    private readonly Option<int?> jobs = new("--jobs") { Description = "Runs at once. Default: as many as the cores allow", HelpName = "N" };
    private readonly Option<int?> ranks = new("--ranks") { Description = "MPI ranks for each run", HelpName = "N" };
    private readonly Option<bool> overwrite = new("--overwrite") { Description = "Repeats the runs that are in the folder already" };

    protected StudyCommand(string name, string description) : base(name, description + ". Run again, it goes on where it stopped")
    {
        output.Description = $"The folder for the results. Default: results/CASE-{name}";
        foreach (var option in new Option[] { output, jobs, ranks, overwrite })
            Add(option);
    }

    protected override int Execute(ParseResult given)
    {
        string path = given.GetValue(Case)!;
        string folder = given.GetValue(output) is { Length: > 0 } chosen ? chosen : Path.Combine("results", $"{Path.GetFileNameWithoutExtension(path)}-{Name}");
        int each = given.InRange(ranks, 1, Launcher.MostRanks, 1);
        using var runner = new ChildRunner(given.InRange(jobs, 1, 1024, Math.Max(1, Environment.ProcessorCount / each)), ["--ranks", each.ToString(CultureInfo.InvariantCulture)]);
        using var study = new Study(path, given.GetValue(Set) ?? [], folder, given.GetValue(overwrite));
        var trials = Conduct(given, study, runner);
        int failed = trials.Count(trial => trial.Status == "failed");
        if (failed > 0)
            Terminal.Error($"{failed} of {trials.Count} runs failed");
        Terminal.Say(runner.WantsStop ? "stopped; the same command goes on from here" : $"the results are in {folder}");
        return runner.WantsStop ? runner.Signals.Code : trials.All(trial => trial.Status == "completed") ? ExitCode.Done : ExitCode.Failed;
    }

    protected abstract List<Trial> Conduct(ParseResult given, Study study, ITrialRunner runner);
}
