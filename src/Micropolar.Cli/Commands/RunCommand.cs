using System.CommandLine;
using System.Diagnostics;
using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Fem;
using Micropolar.Models;
using Micropolar.Petsc;
using Micropolar.Reading;
using Micropolar.Results;
using Micropolar.Runs;
using Micropolar.Solvers;
using Micropolar.Toml;

namespace Micropolar.Cli.Commands;

internal sealed class RunCommand : CaseCommand
{
    private readonly string[] arguments, petscWords;
    private readonly Option<string?> output = new("--out")
    {
        Description = "The folder for the results. Default: results/CASE, numbered if that is taken",
        HelpName = "DIR",
    };
    private readonly Option<int?> ranks = new("--ranks") { Description = "Starts this many MPI ranks", HelpName = "N" };
    private readonly Option<bool> resume = new("--resume") { Description = "Goes on from the last checkpoint in the folder" };
    private readonly Option<bool> overwrite = new("--overwrite") { Description = "Replaces earlier results in the folder" };
    private readonly Option<bool> noReport = new("--no-report") { Description = "Draws no report.html" };
    private readonly Option<bool> jsonProgress = new("--json-progress") { Hidden = true };
    private readonly Option<string?> neighbour = new("--neighbour") { Hidden = true };

    public RunCommand(string[] arguments, string[] petscWords) : base("run", "Solves a case. Options for PETSc go after a lone --")
    {
        this.arguments = arguments;
        this.petscWords = petscWords;
        foreach (var option in new Option[] { output, ranks, resume, overwrite, noReport, jsonProgress, neighbour })
            Add(option);
    }

    protected override int Execute(ParseResult given)
    {
        int? wanted = given.InRange(ranks, 1, Launcher.MostRanks);
        if (wanted is > 1 and int count && LauncherVariables.Size == 1)
            return Launcher.RunOnRanks(count, arguments);

        if (PetscRuntime.IsLaunched && MpiLibrary.IsUnderForeignLauncher)
            throw WrongLauncher();

        LargeArray.PrepareHeap();
        using var signals = new StopSignals();
        CaseDocument? document = null;
        CaseException? mistake = null;
        try
        {
            document = Open(given);
        }
        catch (CaseException error) when (PetscRuntime.IsLaunched)
        {
            mistake = error;
        }

        // Alone, a mistake is found sooner without PETSc.
        var setup = PetscRuntime.IsLaunched ? null : CaseReader.Read(document!);
        OutsideOptions.StartPetsc(document, document is null ? [] : SolverReader.PetscOptionsIn(document));
        var world = new Ranks();
        Terminal.IsSilent = !world.IsFirst;
        int code;
        try
        {
            if (world.Size < LauncherVariables.Size)
                throw WrongLauncher();
            if (world.First(mistake?.Message) is { } message)
                throw new CaseException(message);
            setup ??= CaseReader.Read(document!, ranks: world);
            setup = setup with { Warnings = [.. setup.Warnings, .. setup.Document.IdleOverrides, .. Contradiction(world, wanted)] };
            code = Solve(given, OutsideOptions.Adopt(setup with { Neighbour = given.GetValue(neighbour) }), world, signals);
        }
        catch (Exception error) when (error is CaseException or RankFailure)
        {
            Terminal.IsSilent &= error is not RankFailure { IsAlone: true };
            code = Terminal.Fail(error);
            if (error is RankFailure { IsAlone: true })
                World.Abort(code);
        }

        PetscRuntime.Stop();
        return code;
    }

    private static CaseException WrongLauncher()
    {
        Terminal.IsSilent = LauncherVariables.Rank > 0;
        return new($"the launcher does not belong to this program's MPI ({PetscRuntime.Versions}), so its tasks cannot work together. "
            + $"Use that MPI's mpiexec (for --ranks, name it in {Launcher.Variable}), or give srun the --mpi that it needs");
    }

    private static string[] Contradiction(Ranks world, int? wanted) => wanted is null || wanted == world.Size
        ? []
        : [$"--ranks {wanted}: the launcher has started {world.Size} ranks already, and the run takes those. Leave out one of the two"];

    private CaseDocument Open(ParseResult given)
    {
        if (given.GetValue(resume) && given.GetValue(overwrite))
            throw new CaseException("--resume keeps the earlier results and --overwrite removes them; give only one");
        if (given.GetValue(output) == "")
            throw new CaseException("--out is empty; name a folder");
        return CaseDocument.Read(given.GetValue(Case)!, [.. given.GetValue(Set) ?? [], .. PetscOverrides()]);
    }

    private int Solve(ParseResult given, Case setup, Ranks world, StopSignals signals)
    {
        var earlier = given.GetValue(resume) ? EarlierResults.Resume
            : given.GetValue(overwrite) ? EarlierResults.Overwrite
            : EarlierResults.Refuse;
        long start = Stopwatch.GetTimestamp();
        bool drawsReport = world.IsFirst && !given.GetValue(noReport);
        var observer = new ConsoleObserver(signals, given.GetValue(jsonProgress), drawsReport);
        var outcome = Run.Execute(setup, given.GetValue(output), earlier, observer);
        int signal = (int)world.Max(signals.Code);
        string duration = ConsoleObserver.Duration(Stopwatch.GetElapsedTime(start).TotalSeconds);
        if (outcome.Failure is not null)
            Terminal.Error(outcome.Failure);
        Terminal.Say(outcome.Status switch
        {
            RunStatus.Completed => $"done in {duration}; the results are in {outcome.Folder}",
            RunStatus.Stopped => $"stopped after step {outcome.Summary["steps"]} and saved in {outcome.Folder}; go on with --resume",
            _ => $"what was computed is in {outcome.Folder}",
        });
        return outcome.Status switch { RunStatus.Completed => ExitCode.Done, RunStatus.Stopped => signal, _ => ExitCode.Failed };
    }

    /// <summary>They become keys of [solver.petsc], so the case as it was run has them.</summary>
    private IEnumerable<string> PetscOverrides()
    {
        static bool IsName(string word) => word is ['-', >= 'a' and <= 'z', ..];
        for (int i = 0; i < petscWords.Length; i++)
        {
            string word = petscWords[i];
            if (!IsName(word))
                throw new CaseException($"'{word}' after -- is no PETSc option; write -NAME or -NAME VALUE");
            bool hasValue = i + 1 < petscWords.Length && !IsName(petscWords[i + 1]);
            string value = hasValue ? Setting.Quote(petscWords[++i]) : "true";
            yield return $"solver.petsc.{word[1..]}={value}";
        }
    }
}
