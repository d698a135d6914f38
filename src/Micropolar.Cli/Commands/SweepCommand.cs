using System.CommandLine;
using Micropolar.Reports;
using Micropolar.Studies;

namespace Micropolar.Cli.Commands;

internal sealed class SweepCommand : StudyCommand
{
    private readonly Option<string[]> vary = new("--vary")
    {
        Description = "A key and its values. Repeated, it runs every combination",
        HelpName = "KEY=A,B,…",
        Required = true,
    };

    public SweepCommand() : base("sweep", "Runs a case once for each value of some keys") => Add(vary);

    protected override Plan PlanOf(ParseResult given, Study study)
    {
        var sweep = new Sweep(study, new(given.GetValue(vary)!));
        return new(sweep.Trials, runner => Conduct(sweep, study, runner));
    }

    private static void Conduct(Sweep sweep, Study study, ITrialRunner runner)
    {
        var tables = sweep.Run(runner);
        string title = sweep.Trials.First(trial => trial.Case is not null).Case!.Title;
        var printed = tables.All.Select(pair => (pair.Table.Title, pair.Table.Rows));
        Reporting.Try(study.Folder, () => SweepReport.Write(study.Folder, title, tables.Headings, printed));
    }
}
