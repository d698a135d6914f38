using System.Diagnostics;
using Micropolar.Reports;
using Micropolar.Results;
using Micropolar.Runs;

namespace Micropolar.Cli;

/// <summary>A bar with the time left on a terminal, and plain lines elsewhere. For a program, JSON lines on standard output as well.</summary>
internal sealed class ConsoleObserver(StopSignals signals, bool json, bool drawsReport) : IRunObserver
{
    private const int BarWidth = 24;
    private const double SecondsBetweenLines = 5;

    private readonly Stopwatch clock = Stopwatch.StartNew();
    private (double Seconds, double Share)? first;
    private double reported, printed;

    public bool WantsStop => signals.Code != 0;

    public bool WantsProgress => first is null || clock.Elapsed.TotalSeconds - reported > 0.1;

    public void Inform(string message) => Terminal.Say(message);

    public void Warn(string message) => Terminal.Say("warning: " + message);

    public void Report(Progress progress)
    {
        reported = clock.Elapsed.TotalSeconds;
        var (since, from) = first ??= (reported, progress.Share);
        double left = (reported - since) * (1 - progress.Share) / (progress.Share - from);
        string text = $"{Math.Floor(100 * progress.Share),3}%  {progress.Detail}" + (progress.HasPace && left is > 0 and < 1e8 ? $", {Duration(left)} left" : "");
        if (json && !Terminal.IsSilent)
            TellProgram(progress.Step, progress.Steps);
        if (Terminal.Width > 0)
        {
            Terminal.ShowBar($"[{new string('#', (int)(BarWidth * progress.Share)).PadRight(BarWidth, '.')}] {text}");
        }
        else if (printed == 0 || progress.Share >= 1 || reported - printed > Math.Max(SecondsBetweenLines, reported / 20))
        {
            Terminal.Say(text);
            printed = reported;
        }
    }

    /// <summary>A person who stops a run wants it to end soon.</summary>
    public void Finish(string folder, RunStatus status)
    {
        // A run that could not write its summary has an error of its own.
        bool hasSummary = File.Exists(Path.Combine(folder, ResultsFolder.Summary));
        if (drawsReport && hasSummary && (json || status != RunStatus.Stopped))
            Reporting.Try(folder, () => RunReport.Write(folder));
    }

    public static void TellProgram(int step, int steps) => StandardStream.Output.TryWrite($$"""{"step":{{step}},"steps":{{steps}}}""" + "\n");

    public static string Duration(double seconds) => seconds < 10 ? $"{seconds:F1} s" : seconds < 120 ? $"{seconds:F0} s" : seconds < 7200 ? $"{seconds / 60:F0} min" : $"{seconds / 3600:F1} h";
}
