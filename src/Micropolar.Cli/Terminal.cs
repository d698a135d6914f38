using Micropolar.Runs;

namespace Micropolar.Cli;

/// <summary>Messages on standard error.</summary>
internal static class Terminal
{
    /// <summary>Tells ranks, whose output is a pipe, how wide the terminal at its end is.</summary>
    public const string WidthVariable = "MICROPOLAR_TERMINAL_WIDTH";

    private const int UsualWidth = 80;

    private static readonly Lock Turn = new();
    private static bool hasBar;

    /// <summary>Set on all ranks but the first.</summary>
    public static bool IsSilent { get; set; }

    /// <summary>0 if standard error is no terminal.</summary>
    public static int Width { get; } = int.TryParse(Environment.GetEnvironmentVariable(WidthVariable), out int width) ? width
        : Console.IsErrorRedirected || Environment.GetEnvironmentVariable("TERM") == "dumb" ? 0
        : Console.WindowWidth > 0 ? Console.WindowWidth : UsualWidth;

    /// <summary>
    /// Before any output. mpiexec gives a rank a pseudo-terminal as its standard output, which .NET would send escape codes to.
    /// </summary>
    public static void PreventEscapeCodes()
    {
        if (Console.IsErrorRedirected)
            Environment.SetEnvironmentVariable("TERM", "dumb");
    }

    /// <summary>Text from a case file must not steer the terminal.</summary>
    public static string Printable(string text) => string.Concat(text.Select(c => char.IsControl(c) && c != '\n' ? ' ' : c));

    public static void Say(string text) => Write(Printable(text) + "\n", isBar: false);

    /// <summary>Replaced by whatever comes next.</summary>
    public static void ShowBar(string text) => Write(text[..Math.Min(text.Length, Width - 1)], isBar: true);

    public static void Warn(string text) => Say("warning: " + text);

    public static void Error(string text) => Say(string.Join('\n', text.Split('\n').Select(line => "error: " + line)));

    public static int Fail(Exception error)
    {
        Error(error is CaseException or RankFailure ? error.Message : Advice.For(error));
        Trace(error);
        return error is CaseException ? ExitCode.BadInput : ExitCode.Failed;
    }

    public static void Trace(Exception error)
    {
        if (Environment.GetEnvironmentVariable("MICROPOLAR_TRACE") == "1")
            Say(error.ToString());
    }

    private static void Write(string text, bool isBar)
    {
        if (IsSilent)
            return;
        lock (Turn)
        {
            StandardStream.Error.TryWrite(hasBar ? "\r\e[K" + text : text);
            hasBar = isBar;
        }
    }
}
