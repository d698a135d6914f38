using System.CommandLine;
using Micropolar.Reports;
using Micropolar.Studies;

namespace Micropolar.Cli.Commands;

internal sealed class SweepCommand : StudyCommand
{
    private readonly Option<string[]> vary = new("--vary") { Description = "A key and its values. Repeated, it runs every combination", HelpName = "KEY=A,B,…", Required = true };

    public SweepCommand() : base("sweep", "Runs a case once for each value of some keys") => Add(vary);

    protected override List<Trial> Conduct(ParseResult given, Study study, ITrialRunner runner)
    {
        var sweep = new Sweep(study, given.GetValue(vary)!);
        var tables = sweep.Run(runner);
        string title = sweep.Trials.First(trial => trial.Case is not null).Case!.Title;
        Reporting.Try(study.Folder, () => SweepReport.Write(study.Folder, title, tables.Headings, tables.All.Select(pair => (pair.Table.Title, pair.Table.Rows))));
        return sweep.Trials;
    }
}
