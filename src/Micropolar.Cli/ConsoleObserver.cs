using System.Diagnostics;
using Micropolar.Reports;
using Micropolar.Results;
using Micropolar.Runs;

namespace Micropolar.Cli;

/// <summary>
/// A bar with the time left on a terminal, and plain lines elsewhere. For a program, JSON lines on standard output as well.
/// </summary>
internal sealed class ConsoleObserver(StopSignals signals, bool json, bool drawsReport) : IRunObserver
{
    private const int BarWidth = 24;
    private const double SecondsBetweenReports = 0.1, SecondsBetweenLines = 5;

    /// <summary>Lines come further apart as a run gets long: by the time so far over this.</summary>
    private const double Thinning = 20;

    /// <summary>A time left beyond this says nothing.</summary>
    private const double MostSecondsLeft = 1e8;

    private readonly Stopwatch clock = Stopwatch.StartNew();
    private (double Seconds, double Share)? first;
    private double reported, printed;

    public bool WantsStop => signals.Code != 0;

    public bool WantsProgress => first is null || clock.Elapsed.TotalSeconds - reported > SecondsBetweenReports;

    public void Inform(string message) => Terminal.Say(message);

    public void Warn(string message) => Terminal.Warn(message);

    public void Report(Progress progress)
    {
        reported = clock.Elapsed.TotalSeconds;
        var (since, from) = first ??= (reported, progress.Share);
        double left = (reported - since) * (1 - progress.Share) / (progress.Share - from);
        string forecast = progress.HasPace && left is > 0 and < MostSecondsLeft ? $", {Duration(left)} left" : "";
        string text = $"{Math.Floor(100 * progress.Share),3}%  {progress.Detail}{forecast}";
        if (json && !Terminal.IsSilent)
            TellProgram(progress.Step, progress.Steps);
        if (Terminal.Width > 0)
        {
            Terminal.ShowBar($"[{new string('#', (int)(BarWidth * progress.Share)).PadRight(BarWidth, '.')}] {text}");
        }
        else if (printed == 0 || progress.Share >= 1 || reported - printed > Math.Max(SecondsBetweenLines, reported / Thinning))
        {
            Terminal.Say(text);
            printed = reported;
        }
    }

    /// <summary>A person who stops a run wants it to end soon, so only the service's stopped runs get a report.</summary>
    public void Finish(string folder, RunStatus status)
    {
        // A run that could not write its summary has an error of its own.
        bool hasSummary = File.Exists(Path.Combine(folder, ResultsFolder.Summary));
        if (!drawsReport || !hasSummary || (!json && status == RunStatus.Stopped))
            return;

        // The solver's memory is free by now, and fresh pages would cost more than the collection.
        GC.Collect();
        Reporting.Try(folder, () => RunReport.Write(folder));
    }

    public static void TellProgram(int step, int steps) =>
        StandardStream.Output.TryWrite($$"""{"step":{{step}},"steps":{{steps}}}""" + "\n");

    public static string Duration(double seconds) => seconds switch
    {
        < 10 => $"{seconds:F1} s",
        < 2 * TimeSpan.SecondsPerMinute => $"{seconds:F0} s",
        < 2 * TimeSpan.SecondsPerHour => $"{seconds / TimeSpan.SecondsPerMinute:F0} min",
        _ => $"{seconds / TimeSpan.SecondsPerHour:F1} h",
    };
}
