using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using Micropolar.Service.Store;

namespace Micropolar.Service.Work;

/// <summary>A job's solver and all that it starts. Its messages go to log.txt among the results.</summary>
internal sealed partial class SolverProcess : IDisposable
{
    private const int MostErrorLength = 4000;

    private readonly ServiceOptions options;
    private readonly Process process;
    private readonly Thread[] readers;

    public SolverProcess(ServiceOptions options, Job job)
    {
        this.options = options;
        string log = Path.Combine(Results.Disk.CreateFolder(options.ResultsOf(job.Id)), "log.txt");
        string[] goingOn = job.Order.IsStudy ? ["--jobs", "1"] : ["--resume"];
        string[] arguments =
            [job.Command, ServiceOptions.CasePath, "--out", ServiceOptions.Results, "--json-progress", .. goingOn, .. job.Order.Options()];
        process = Process.Start(options.SolverIn(options.FolderOf(job.Id), arguments, job.Ranks))!;
        readers =
        [
            Read(process.StandardOutput, line => NoteOutput(line, log)),
            Read(process.StandardError, line => NoteMessage(ServiceOptions.AsSent(line), log)),
        ];
    }

    public (int Step, int Steps)? Progress { get; private set; }

    public string Errors { get; private set; } = "";

    /// <summary>Why a report of the job, or of one of its runs, is missing.</summary>
    public string? ReportFailure { get; private set; }

    public int ExitCode => process.ExitCode;

    public bool WaitForExit(TimeSpan time) => process.WaitForExit(time) && readers.All(reader => reader.Join(time));

    public void AskToStop()
    {
        if (!process.HasExited)
            options.Signal(process.Id, false);
    }

    /// <summary>MPI's ranks leave the process group, so the tree goes as well.</summary>
    public void Kill()
    {
        if (process.HasExited)
            return;
        process.Kill(entireProcessTree: true);
        options.Signal(process.Id, true);
        process.WaitForExit();
    }

    /// <summary>Of the whole tree, on Linux; elsewhere 0.</summary>
    public long ResidentBytes() => ResidentBytes(process.Id.ToString(CultureInfo.InvariantCulture));

    public void Dispose()
    {
        Kill();
        process.Dispose();
    }

    private static long ResidentBytes(string id)
    {
        try
        {
            // The second and third numbers are the resident pages, and those of them that are shared.
            string[] pages = File.ReadAllText($"/proc/{id}/statm").Split(' ');
            long own = long.Parse(pages[1], CultureInfo.InvariantCulture) - long.Parse(pages[2], CultureInfo.InvariantCulture);
            var children = Directory.GetDirectories($"/proc/{id}/task").Select(task => Path.Combine(task, "children")).Where(File.Exists)
                .SelectMany(list => File.ReadAllText(list).Split(' ', StringSplitOptions.RemoveEmptyEntries));
            return own * Environment.SystemPageSize + children.Sum(ResidentBytes);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return 0;
        }
    }

    private static Thread Read(StreamReader stream, Action<string> note)
    {
        var thread = new Thread(() =>
        {
            using (stream)
            {
                while (stream.ReadLine() is { } line)
                    note(line);
            }
        });
        thread.IsBackground = true;
        thread.Start();
        return thread;
    }

    [GeneratedRegex("""\{"step":(\d+),"steps":(\d+)\}""")]
    private static partial Regex ProgressLine();

    private void NoteOutput(string line, string log)
    {
        static int Whole(Group digits) => int.Parse(digits.ValueSpan, CultureInfo.InvariantCulture);
        if (ProgressLine().Match(line) is { Success: true, Groups: var groups })
            Progress = (Whole(groups[1]), Whole(groups[2]));
        else
            Append(line, log);
    }

    private void NoteMessage(string line, string log)
    {
        if (line.StartsWith("error: ", StringComparison.Ordinal) && Errors.Length < MostErrorLength)
            Errors = $"{Errors}\n{line["error: ".Length..]}".Trim();
        if (line.StartsWith($"warning: {Results.ResultsFolder.NoReport}", StringComparison.Ordinal))
            ReportFailure = line["warning: ".Length..];
        Append(line, log);
    }

    private void Append(string line, string log)
    {
        try
        {
            lock (process)
                File.AppendAllText(log, line + "\n");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The solver meets the same full disk, and says so.
        }
    }
}
