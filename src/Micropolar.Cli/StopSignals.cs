using System.Runtime.InteropServices;

namespace Micropolar.Cli;

/// <summary>
/// Turns the first SIGINT or SIGTERM into a request to stop; a second SIGINT ends the process.
/// mpiexec kills its ranks on those two and passes on SIGUSR1 and SIGUSR2, which therefore stand for them.
/// </summary>
internal sealed partial class StopSignals : IDisposable
{
    public const int Kill = 9, Terminate = 15;
    public static readonly int User1 = OperatingSystem.IsLinux() ? 10 : 30, User2 = OperatingSystem.IsLinux() ? 12 : 31;

    private readonly PosixSignalRegistration[] registrations;
    private volatile int exitCode;

    public StopSignals(Action<int>? onStop = null) => registrations =
    [
        .. new[] { (PosixSignal.SIGINT, ExitCode.Interrupted), ((PosixSignal)User1, ExitCode.Interrupted), (PosixSignal.SIGTERM, ExitCode.Terminated), ((PosixSignal)User2, ExitCode.Terminated) }
            .Select(pair => PosixSignalRegistration.Create(pair.Item1, context =>
            {
                context.Cancel = exitCode == 0 || pair.Item1 != PosixSignal.SIGINT;
                exitCode = pair.Item2;
                onStop?.Invoke(pair.Item2);
            })),
    ];

    /// <summary>0 until a signal comes.</summary>
    public int Code => exitCode;

    public static void Send(int process, int signal) => _ = SendSignal(process, signal);

    public void Dispose() => Array.ForEach(registrations, registration => registration.Dispose());

    [LibraryImport("libc", EntryPoint = "kill")]
    private static partial int SendSignal(int process, int signal);
}
