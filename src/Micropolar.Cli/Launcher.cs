using System.Diagnostics;
using System.Globalization;
using Micropolar.Petsc;

namespace Micropolar.Cli;

/// <summary>Starts this program again, alone or on several ranks of this machine.</summary>
internal static class Launcher
{
    public const int MostRanks = 4096;

    /// <summary>The words that start this program.</summary>
    public static string[] Self { get; } = Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
        ? [Environment.ProcessPath!, Environment.GetCommandLineArgs()[0]]
        : [Environment.ProcessPath!];

    /// <summary>
    /// In a session of its own, a child sees no Ctrl-C but what we pass on; and it is told when the thread that started it dies,
    /// so it leaves no orphan. Both helpers are util-linux's.
    /// </summary>
    public static ProcessStartInfo Tethered(IEnumerable<string> command, string signal = "TERM")
    {
        string[] words = [.. IsOnPath("setpriv") && IsOnPath("setsid") ? ["setpriv", "--pdeathsig", signal, "setsid"] : Array.Empty<string>(), .. command];
        return new(words[0], words[1..]);
    }

    public static int RunOnRanks(int ranks, string[] arguments)
    {
        if (!IsOnPath("mpiexec"))
            throw new CaseException("--ranks needs mpiexec, which is not on the PATH. Install Open MPI (on Debian: apt install openmpi-bin)");
        var start = Tethered(["mpiexec", "--stdin", "none", "-n", ranks.ToString(CultureInfo.InvariantCulture), .. Self, .. arguments]);
        Dictionary<string, string> settings = new(PetscRuntime.OneMachineSettings)
        {
            ["OMPI_ALLOW_RUN_AS_ROOT"] = "1",
            ["OMPI_ALLOW_RUN_AS_ROOT_CONFIRM"] = "1",
            ["OMPI_MCA_rmaps_base_oversubscribe"] = "1",
            ["OMPI_MCA_hwloc_base_binding_policy"] = "none",
            ["OMPI_MCA_orte_execute_quiet"] = "1",
            ["OMPI_MCA_odls_base_sigkill_timeout"] = "0",
            ["OMPI_MCA_oob_tcp_if_include"] = "127.0.0.0/8",
            // Ranks that spin while they wait become very slow as soon as anything else wants a core.
            ["OMPI_MCA_mpi_yield_when_idle"] = "1",
            // mpiexec crashes for a user with neither HOME nor an entry in passwd, such as systemd's dynamic ones.
            ["HOME"] = "/",
            [Terminal.WidthVariable] = Terminal.Width.ToString(CultureInfo.InvariantCulture),
        };
        foreach (var (name, value) in settings)
            start.Environment.TryAdd(name, value);
        // Ranks write to a pseudo-terminal, which .NET would send escape codes to, wherever our own output goes.
        start.Environment["TERM"] = "dumb";
        // mpiexec kills its ranks when it cannot write, so it writes to us.
        start.RedirectStandardOutput = true;
        start.RedirectStandardError = true;

        using var mpiexec = Process.Start(start)!;
        using var signals = new StopSignals(code => StopSignals.Send(mpiexec.Id, code == ExitCode.Interrupted ? StopSignals.User1 : StopSignals.User2));
        Thread[] relays =
        [
            StandardStream.Output.Relay(mpiexec.StandardOutput.BaseStream),
            StandardStream.Error.Relay(mpiexec.StandardError.BaseStream),
        ];
        mpiexec.WaitForExit();
        Array.ForEach(relays, relay => relay.Join());
        if (mpiexec.ExitCode == ExitCode.Terminated && signals.Code == ExitCode.HungUp)
            return ExitCode.HungUp;
        if (mpiexec.ExitCode is ExitCode.Done or ExitCode.BadInput or ExitCode.Failed or ExitCode.Interrupted or ExitCode.Terminated)
            return mpiexec.ExitCode;
        if (signals.Code != 0)
            return signals.Code;
        Terminal.Error($"a rank was killed or crashed (status {mpiexec.ExitCode}), perhaps for lack of memory. Go on from the last checkpoint with --resume");
        return mpiexec.ExitCode;
    }

    private static bool IsOnPath(string program) => (Environment.GetEnvironmentVariable("PATH") ?? "").Split(':').Any(folder => File.Exists(Path.Combine(folder, program)));
}
