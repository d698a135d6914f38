using System.Runtime.InteropServices;

namespace Micropolar.Cli;

/// <summary>
/// Turns SIGHUP, SIGTERM or the first SIGINT into a request to stop; a second SIGINT ends the process.
/// mpiexec kills its ranks on those and passes on SIGUSR1, Open MPI's also SIGUSR2, which therefore stand for them.
/// A SIGHUP that was ignored from the start, as under nohup, stays ignored.
/// </summary>
internal sealed partial class StopSignals : IDisposable
{
    public const int Kill = 9, Terminate = 15;
    public static readonly int User1 = OperatingSystem.IsLinux() ? 10 : 30, User2 = OperatingSystem.IsLinux() ? 12 : 31;

    private readonly PosixSignalRegistration[] registrations;
    private volatile int exitCode;

    public StopSignals(Action<int>? onStop = null)
    {
        PosixSignalRegistration StopOn(PosixSignal signal, int code) => PosixSignalRegistration.Create(signal, context =>
        {
            context.Cancel = exitCode == 0 || signal != PosixSignal.SIGINT;
            exitCode = code;
            onStop?.Invoke(code);
        });

        registrations =
        [
            StopOn(PosixSignal.SIGHUP, ExitCode.HungUp),
            StopOn(PosixSignal.SIGINT, ExitCode.Interrupted),
            StopOn(PosixSignal.SIGTERM, ExitCode.Terminated),
            StopOn((PosixSignal)User1, ExitCode.Interrupted),
            StopOn((PosixSignal)User2, ExitCode.Terminated),
        ];
    }

    /// <summary>0 until a signal comes.</summary>
    public int Code => exitCode;

    public static void Send(int process, int signal) => _ = SendSignal(process, signal);

    public void Dispose() => Array.ForEach(registrations, registration => registration.Dispose());

    [LibraryImport("libc", EntryPoint = "kill")]
    private static partial int SendSignal(int process, int signal);
}
