using System.CommandLine.Parsing;
using System.Diagnostics;
using System.Globalization;
using Micropolar.Petsc;

namespace Micropolar.Cli;

/// <summary>Starts this program again, alone or on several ranks of this machine.</summary>
internal static class Launcher
{
    public const int MostRanks = 4096;

    /// <summary>Names the mpiexec for --ranks, where the one that is found belongs to another MPI.</summary>
    public const string Variable = "MICROPOLAR_MPIEXEC";

    private const string Placeholder = "{ranks}";

    /// <summary>Open MPI 4 reads the OMPI_ names, and 5 also the PRTE_ ones. MPICH needs none.</summary>
    private static readonly Dictionary<string, string> Settings = new()
    {
        ["OMPI_ALLOW_RUN_AS_ROOT"] = "1",
        ["OMPI_ALLOW_RUN_AS_ROOT_CONFIRM"] = "1",
        // Ranks that spin while they wait become very slow as soon as anything else wants a core.
        ["OMPI_MCA_mpi_yield_when_idle"] = "1",
        // mpiexec crashes for a user with neither HOME nor an entry in passwd, such as systemd's dynamic ones.
        ["HOME"] = "/",
    };

    private static readonly Dictionary<string, string> OfOpenMpi4 = new()
    {
        ["OMPI_MCA_rmaps_base_oversubscribe"] = "1",
        ["OMPI_MCA_hwloc_base_binding_policy"] = "none",
        ["OMPI_MCA_orte_execute_quiet"] = "1",
        ["OMPI_MCA_odls_base_sigkill_timeout"] = "0",
        ["OMPI_MCA_oob_tcp_if_include"] = "127.0.0.0/8",
    };

    private static readonly Dictionary<string, string> OfOpenMpi5 = new()
    {
        ["PRTE_MCA_rmaps_default_mapping_policy"] = ":oversubscribe",
        ["PRTE_MCA_hwloc_default_binding_policy"] = "none",
    };

    /// <summary>The words that start this program.</summary>
    public static string[] Self { get; } = Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
        ? [Environment.ProcessPath!, Environment.GetCommandLineArgs()[0]]
        : [Environment.ProcessPath!];

    /// <summary>The same for this machine alone, without the portable program's start before it hands over.</summary>
    public static string[] SelfHere => NativeProgram.Find() is { } native ? [native] : Self;

    /// <summary>
    /// The words that start it on some ranks: through the user's launcher, in which {ranks} stands for them, or by itself.
    /// Under a launcher without {ranks}, it starts them itself or checks that the launcher has.
    /// </summary>
    public static string[] Words(string? launcher, int ranks, string[] arguments)
    {
        string count = ranks.ToString(CultureInfo.InvariantCulture);
        var before = CommandLineParser.SplitCommandLine(launcher?.Replace(Placeholder, count, StringComparison.Ordinal) ?? "");
        bool isLeftToLauncher = launcher is not null && (ranks == 1 || launcher.Contains(Placeholder, StringComparison.Ordinal));
        string[] after = isLeftToLauncher ? [] : ["--ranks", count];
        return [.. before, .. launcher is null ? SelfHere : Self, .. arguments, .. after];
    }

    /// <summary>
    /// In a session of its own, a child sees no Ctrl-C but what we pass on; and it is told when the thread that started it dies,
    /// so it leaves no orphan. Both helpers are util-linux's.
    /// </summary>
    public static ProcessStartInfo Tethered(IEnumerable<string> command, string signal = "TERM")
    {
        string[] tether = Exists("setpriv") && Exists("setsid") ? ["setpriv", "--pdeathsig", signal, "setsid"] : [];
        string[] words = [.. tether, .. command];
        ProcessStartInfo start = new(words[0], words[1..]);
        LauncherVariables.RemoveFrom(start.Environment);
        NativeProgram.Tune(start);
        return start;
    }

    public static int RunOnRanks(int ranks, string[] arguments)
    {
        if (LauncherVariables.AreSet && Environment.ProcessorCount < ranks)
        {
            Terminal.Warn($"the launcher has bound this process to {Environment.ProcessorCount} core(s), which {ranks} ranks "
                + $"must share. Give it more, as with mpiexec --bind-to none or srun -c {ranks}");
        }

        using var mpiexec = Process.Start(MpiexecFor(ranks, arguments))!;
        mpiexec.StandardInput.Close();
        // Of all signals, only this one is passed on to the ranks by every mpiexec.
        using var signals = new StopSignals(_ => StopSignals.Send(mpiexec.Id, StopSignals.User1));
        Thread[] relays =
        [
            StandardStream.Output.Relay(mpiexec.StandardOutput.BaseStream),
            StandardStream.Error.Relay(mpiexec.StandardError.BaseStream),
        ];
        mpiexec.WaitForExit();
        Array.ForEach(relays, relay => relay.Join());
        if (mpiexec.ExitCode is ExitCode.Done or ExitCode.BadInput or ExitCode.Failed)
            return mpiexec.ExitCode;
        if (signals.Code != 0)
            return signals.Code;
        if (mpiexec.ExitCode is not (ExitCode.Interrupted or ExitCode.Terminated))
        {
            Terminal.Error($"a rank was killed or crashed (status {mpiexec.ExitCode}), perhaps for lack of memory. "
                + "Go on from the last checkpoint with --resume");
        }

        return mpiexec.ExitCode;
    }

    private static ProcessStartInfo MpiexecFor(int ranks, string[] arguments)
    {
        string[] candidates = Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } named ? [named] : [.. MpiLibrary.Launchers()];
        string program = candidates.FirstOrDefault(Exists) ?? throw new CaseException(
            $"--ranks needs {candidates[^1]}, which is not on the PATH. "
            + $"Install your MPI's (on Debian: apt install openmpi-bin), or name it in {Variable}");
        var start = Tethered([program, "-n", ranks.ToString(CultureInfo.InvariantCulture), .. Self, .. arguments]);
        var ofRelease = MpiLibrary.OpenMpi < 5 ? OfOpenMpi4 : OfOpenMpi5;
        foreach (var (name, value) in MpiLibrary.OneMachineSettings().Concat(Settings).Concat(ofRelease))
            start.Environment.TryAdd(name, value);
        start.Environment.TryAdd(Terminal.WidthVariable, Terminal.Width.ToString(CultureInfo.InvariantCulture));
        // Ranks write to a pseudo-terminal, which .NET would send escape codes to, wherever our own output goes.
        start.Environment["TERM"] = "dumb";
        // mpiexec would take the input of a script that calls us, and kills its ranks when it cannot write.
        start.RedirectStandardInput = true;
        start.RedirectStandardOutput = true;
        start.RedirectStandardError = true;
        return start;
    }

    private static bool Exists(string program) => program.Contains('/', StringComparison.Ordinal)
        ? File.Exists(program)
        : (Environment.GetEnvironmentVariable("PATH") ?? "").Split(':').Any(folder => File.Exists(Path.Combine(folder, program)));
}
