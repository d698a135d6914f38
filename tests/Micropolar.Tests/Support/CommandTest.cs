namespace Micropolar.Tests.Support;

/// <summary>Runs the built program in a folder of its own.</summary>
public abstract class CommandTest : IDisposable
{
    internal Folder Folder { get; } = new();

    public virtual void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    internal static string[] Set(params string[] settings) => [.. settings.SelectMany(setting => new[] { "--set", setting })];

    internal (string Output, string Errors) Micropolar(int status, params string[] arguments) => Child.Micropolar(Folder, status, arguments);

    /// <summary>Solves case.toml into a folder, and returns the summary.</summary>
    internal JsonNode Solve(string into, params string[] arguments)
    {
        Micropolar(0, ["run", "case.toml", "--out", into, "--no-report", .. arguments]);
        return Folder.Json($"{into}/summary.json");
    }
}
