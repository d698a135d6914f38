using System.CommandLine;
using System.Text.Json.Nodes;
using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Discrete;
using Micropolar.Models;
using Micropolar.Petsc;
using Micropolar.Results;
using Micropolar.Runs;
using Micropolar.Stepping;
using Micropolar.Toml;

namespace Micropolar.Cli.Commands;

internal sealed class CheckCommand : CaseCommand
{
    private readonly Option<bool> json = new("--json") { Description = "Prints JSON" };

    /// <summary>For the service: the results that the case must be able to go on from.</summary>
    private readonly Option<string?> resumes = new("--resumes") { Hidden = true };

    public CheckCommand() : base("check", "Validates a case without solving it, and prints its size")
    {
        Add(json);
        Add(resumes);
    }

    protected override int Execute(ParseResult given)
    {
        var document = CaseDocument.Read(given.GetValue(Case)!, given.GetValue(Set) ?? []);
        try
        {
            var setup = CaseReader.Read(document, ranks: PetscRuntime.IsLaunched ? new Ranks() : null);
            Describe(setup, new(), given.GetValue(json), given.GetValue(resumes));
        }
        finally
        {
            PetscRuntime.Stop();
        }

        return ExitCode.Done;
    }

    private static void Describe(Case setup, Ranks ranks, bool json, string? resumed)
    {
        ProblemSize.Check(setup, ranks, ranks.OnThisMachine);
        using var fem = new Discretization(setup, ranks);
        double fluidShare = (double)fem.Fluid.Operators.Space.GlobalCount / fem.Everywhere.Operators.Space.GlobalCount;
        var size = ProblemSize.Check(setup, ranks, ranks.OnThisMachine, fluidShare);
        List<string> warnings =
            [.. setup.Warnings, .. setup.Document.IdleOverrides, .. new DataChecks(fem).Run(), .. new ProbeFiles(fem).Warnings];
        EarlierState.Read(fem, warnings);
        if (resumed is not null)
            Resumption.Check(fem, resumed);
        var remarks = setup.Parts.OfType<IMeshPart>().Select(part => part.Describe(fem)).OfType<(string Label, string Text)>().ToList();
        if (!ranks.IsFirst)
            return;
        warnings.ForEach(Terminal.Warn);
        JsonObject facts = new()
        {
            ["title"] = setup.Title,
            ["unknowns"] = fem.Unknowns,
            ["steps"] = setup.Time.Steps,
            ["bytes"] = (long)size.Bytes,
            ["most_bytes"] = (long)size.MostBytes,
            ["pieces"] = setup.Mesh.Pieces,
        };
        remarks.ForEach(remark => facts[remark.Label] = remark.Text);
        string pieces = setup.Mesh.Pieces > 1 ? $", in {setup.Mesh.Pieces} separate pieces" : "";
        static double Megabytes(double bytes) => Math.Ceiling(bytes / 1e7) * 10;
        string steps = setup.Time.Scheme == Scheme.Steady ? "steady"
            : setup.Time.Tolerance is null ? $"{setup.Time.Steps} of {setup.Time.Step:G6}"
            : "adaptive";
        string ifHard = size.MostBytes > size.Bytes ? $", or {Megabytes(size.MostBytes)} MB if it proves hard and more is factorized" : "";
        string text = json ? Storage.Format(facts) : Terminal.Printable($"""
            {setup.Document.Path} is valid: {setup.Title}
            cells     {string.Join(", ", setup.Mesh.Cells.Select(block => $"{block.Count} {block.Shape}"))}{pieces}
            fields    {string.Join(", ", setup.Solved.Select(quantity => quantity.Name))}
            unknowns  {fem.Unknowns}
            steps     {steps}
            memory    about {Megabytes(size.Bytes)} MB{ifHard}
            """ + string.Concat(remarks.Select(remark => $"\n{remark.Label,-10}{remark.Text}")));
        StandardStream.Output.TryWrite(text + "\n");
    }
}
