using System.CommandLine;
using Micropolar.Reports;
using Micropolar.Studies;

namespace Micropolar.Cli.Commands;

internal sealed class ConvergeCommand : StudyCommand
{
    private readonly Option<int?> levels =
        new("--levels") { Description = "How many meshes or steps, the case's own included", HelpName = "N", Required = true };
    private readonly Option<string?> step =
        new("--step") { Description = "Ties the step to the longest cell edge, as in 'h^2'", HelpName = "FORMULA_IN_h" };
    private readonly Option<bool> inTime = new("--in-time") { Description = "Halves the step and keeps the mesh" };

    public ConvergeCommand() : base("converge", "Halves h from level to level, and gives errors and observed orders")
    {
        Add(levels);
        Add(step);
        Add(inTime);
    }

    protected override Plan PlanOf(ParseResult given, Study study)
    {
        int count = given.InRange(levels, Convergence.FewestLevels, Convergence.MostLevels)!.Value;
        var convergence = new Convergence(study, count, given.GetValue(step), given.GetValue(inTime));
        return new(convergence.Trials, runner => Conduct(convergence, study, runner));
    }

    private static void Conduct(Convergence convergence, Study study, ITrialRunner runner)
    {
        var table = new ConvergenceTable(convergence.Run(runner));
        table.Save(study.Folder);
        if (!StandardStream.Output.TryWrite($"{table}\n"))
            Terminal.Warn("standard output is closed or full, so the table is only in convergence.csv");
        Reporting.Try(study.Folder, () => ConvergenceReport.Write(study.Folder, table.Measures?.Rows));
    }
}
