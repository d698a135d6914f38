using System.CommandLine;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using Micropolar.Service;

namespace Micropolar.Cli.Commands;

internal sealed class ServeCommand : Command
{
    /// <summary>Keeps PETSc from its option files and variables. Unlike a variable, a flag passes any launcher.</summary>
    public const string SealedFlag = "--sealed";

    private const int LeastMebibytes = 200;
    private const double MemoryShare = 0.8;

    private readonly Option<string> data = new("--data")
    {
        Description = "The folder for jobs and their results",
        HelpName = "DIR",
        DefaultValueFactory = _ => "micropolar-data",
    };
    private readonly Option<string> urls = new("--urls")
    {
        Description = "Where to listen. Beyond loopback, set MICROPOLAR_TOKEN",
        HelpName = "URL",
        DefaultValueFactory = _ => "http://127.0.0.1:8080",
    };
    private readonly Option<string?> database = new("--database")
    {
        Description = "PostgreSQL, for several workers; also MICROPOLAR_DATABASE. Default: SQLite",
        HelpName = "CONNECTION",
    };
    private readonly Option<string?> launcher =
        new("--launcher") { Description = "Starts each job, as in 'srun --mpi=pmix -n {ranks}'", HelpName = "COMMAND" };
    private readonly Option<int?> cores = Number("--cores", "Cores for all jobs together. Default: all");
    private readonly Option<int?> memory = Number("--memory", "MiB for all jobs together. Default: 80% of the machine's");
    private readonly Option<int?> timeLimit = Number("--time-limit", "Seconds that one job may run. Default: a week");
    private readonly Option<int?> attempts = Number("--attempts", "Crashed attempts after which a job fails. Default: 5");
    private readonly Option<int?> lease = Number("--lease", "Seconds of silence after which a worker counts as dead. Default: 10");
    private readonly Option<int?> upload = Number("--max-upload", "MiB in one submission. Default: 256");
    private readonly Option<int?> queue = Number("--max-queue", "Jobs that may wait. Default: 1000");
    private readonly Option<int?> keepSize =
        Number("--keep-size", "MiB of all jobs' files, beyond which those that ended first go. Default: no limit");
    private readonly Option<double?> keepDays =
        new("--keep-days") { Description = "Days that a job stays once it is over. Default: no limit", HelpName = "N" };

    public ServeCommand() : base("serve", "Runs the worker service: a queue of jobs behind an HTTP API and a web page")
    {
        Option[] all =
            [data, urls, database, launcher, cores, memory, timeLimit, attempts, lease, upload, queue, keepDays, keepSize];
        foreach (var option in all)
            Add(option);
        // The service needs reflection, so the compiler must be able to leave it out of the native program.
        if (RuntimeFeature.IsDynamicCodeSupported)
            SetAction(Serve);
        else
            SetAction(Refuse);
    }

    private static int DefaultMebibytes =>
        (int)Math.Max(LeastMebibytes, MemoryShare * (GC.GetGCMemoryInfo().TotalAvailableMemoryBytes >> 20));

    private static int Refuse(ParseResult given) =>
        throw new CaseException("this program was compiled without the service; start it with: scripts/micropolar serve");

    private static Option<int?> Number(string name, string description) => new(name) { Description = description, HelpName = "N" };

    private static string? Variable(string name) => Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;

    private static ProcessStartInfo Solver(string? launcher, string[] arguments, int? ranks)
    {
        string[] words = ranks is not int count ? [.. Launcher.SelfHere, .. arguments]
            : launcher is null || arguments[0] == "run" ? Launcher.Words(launcher, count, arguments)
            : Launcher.Words(null, count, [.. arguments, "--launcher", launcher]);
        // A launcher has ranks of its own to end, so it is asked; the solver itself is killed.
        return Launcher.Tethered(words, launcher is null ? "KILL" : "TERM");
    }

    private void Serve(ParseResult given) => ServiceHost.Run(new()
    {
        Data = Path.GetFullPath(given.GetValue(data) is { Length: > 0 } folder ? folder : "."),
        Urls = given.GetValue(urls)!.Split(';'),
        Database = given.GetValue(database) ?? Variable("MICROPOLAR_DATABASE"),
        Token = Variable("MICROPOLAR_TOKEN"),
        Cores = given.InRange(cores, 1, 1_000_000) ?? Environment.ProcessorCount,
        MemoryBytes = (long)(given.InRange(memory, LeastMebibytes, int.MaxValue) ?? DefaultMebibytes) << 20,
        TimeLimit = TimeSpan.FromSeconds(given.InRange(timeLimit, 1, int.MaxValue) ?? 7 * TimeSpan.SecondsPerDay),
        MostCrashes = given.InRange(attempts, 1, 1000) ?? 5,
        Lease = TimeSpan.FromSeconds(given.InRange(lease, 2, 3600) ?? 10),
        MostUploadBytes = (long)(given.InRange(upload, 1, 2000) ?? 256) << 20,
        MostQueued = given.InRange(queue, 1, int.MaxValue) ?? 1000,
        KeptTime = given.GetValue(keepDays) switch
        {
            null => null,
            > 0 and < 1e6 and var days => TimeSpan.FromDays(days),
            _ => throw new CaseException("--keep-days: give a number above 0, or leave it out to keep jobs until they are deleted"),
        },
        KeptBytes = (long?)given.InRange(keepSize, 1, int.MaxValue) << 20,
        Solver = (arguments, ranks) => Solver(given.GetValue(launcher), [.. arguments, SealedFlag], ranks),
        Signal = (process, kill) => StopSignals.Send(kill ? -process : process, kill ? StopSignals.Kill : StopSignals.Terminate),
    });
}
