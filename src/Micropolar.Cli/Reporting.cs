namespace Micropolar.Cli;

internal static class Reporting
{
    /// <summary>The results stand without their report, so failing to draw it is only a warning.</summary>
    public static void Try(Action write)
    {
        try
        {
            write();
        }
        catch (Exception error)
        {
            Terminal.Say($"warning: report.html could not be made: {error.GetBaseException().Message}");
            Terminal.Trace(error);
        }
    }
}
