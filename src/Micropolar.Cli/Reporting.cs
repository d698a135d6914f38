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
            Terminal.Say($"warning: report.html could not be made: {error.GetBaseException().Message}");
            Terminal.Trace(error);
        }
    }

    private static void Sync(string folder)
    {
        string plots = Path.Combine(folder, ResultsFolder.Plots);
        string[] pictures = Directory.Exists(plots) ? Directory.GetFiles(plots) : [];
        Disk.SyncFiles([.. pictures, Path.Combine(folder, ResultsFolder.Report)]);
    }
}
