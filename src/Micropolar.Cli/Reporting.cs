using Micropolar.Reports;
using Micropolar.Results;

namespace Micropolar.Cli;

internal static class Reporting
{
    /// <summary>The results stand without their report, so failing to draw it is only a warning.</summary>
    public static void Try(string folder, Action write)
    {
        try
        {
            write();
            Sync(folder);
        }
        catch (Exception error)
        {
            Terminal.Warn($"{ResultsFolder.NoReport}: {error.GetBaseException().Message}");
            Terminal.Trace(error);
            RemoveOutdated(Path.Combine(folder, ResultsFolder.Report));
        }
    }

    /// <summary>For a study's completed run, which is not started again.</summary>
    public static void MakeUpFor(string folder)
    {
        if (!File.Exists(Path.Combine(folder, ResultsFolder.Report)))
            Try(folder, () => RunReport.Write(folder));
    }

    private static void RemoveOutdated(string report)
    {
        try
        {
            File.Delete(report);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The warning has been given.
        }
    }

    private static void Sync(string folder)
    {
        string plots = Path.Combine(folder, ResultsFolder.Plots);
        string[] pictures = Directory.Exists(plots) ? Directory.GetFiles(plots) : [];
        Disk.SyncFiles([.. pictures, Path.Combine(folder, ResultsFolder.Report)]);
    }
}
