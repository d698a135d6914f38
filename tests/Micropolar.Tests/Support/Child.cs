using System.Diagnostics;
using System.Text;

namespace Micropolar.Tests.Support;

/// <summary>A process with its output, killed with all its descendants on disposal.</summary>
internal sealed class Child : IDisposable
{
    private readonly Process process;
    private readonly StringBuilder output = new(), errors = new();

    public Child(string folder, IEnumerable<string> command, params (string Name, string Value)[] variables)
    {
        var start = new ProcessStartInfo(command.First(), command.Skip(1)) { WorkingDirectory = folder, RedirectStandardOutput = true, RedirectStandardError = true };
        // What this process's own MPI start-up left would make a child think it is a rank.
        foreach (string name in start.Environment.Keys.Where(name => name.Split('_')[0] is "OMPI" or "PMIX" or "MICROPOLAR").ToList())
            start.Environment.Remove(name);
        start.Environment["XDG_CACHE_HOME"] = Folder.InProject("artifacts/cache");
        foreach (var (name, value) in variables)
            start.Environment[name] = value;
        process = Process.Start(start)!;
        process.OutputDataReceived += (_, line) => Append(output, line.Data);
        process.ErrorDataReceived += (_, line) => Append(errors, line.Data);
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
    }

    /// <summary>The native program, which scripts/micropolar starts for every command but serve.</summary>
    public static string Program { get; } = Folder.InProject("artifacts/aot/Micropolar.Cli");

    /// <summary>As in the tool package and the image.</summary>
    public static string PortableProgram { get; } = Folder.InProject("artifacts/app/Micropolar.Cli");

    /// <summary>Open MPI's launcher, kept to this machine and its loopback address.</summary>
    public static string[] Mpiexec { get; } =
    [
        "mpiexec", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none",
        "--mca", "plm", "isolated", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo",
    ];

    public int Id => process.Id;

    public bool HasExited => process.HasExited;

    public string Output => Append(output, null);

    public string Errors => Append(errors, null);

    /// <summary>Runs to the end, and demands the exit status.</summary>
    public static (string Output, string Errors) Run(string folder, int status, params string[] command)
    {
        using var child = new Child(folder, command);
        Assert.True(child.Wait() == status, $"{string.Join(' ', command)} ended with {child.Wait()}, not {status}:\n{child.Errors}{child.Output}");
        return (child.Output, child.Errors);
    }

    public static (string Output, string Errors) Micropolar(Folder folder, int status, params string[] arguments)
    {
        var result = Run(folder.Path, status, [arguments is ["serve", ..] ? PortableProgram : Program, .. arguments]);
        Assert.DoesNotContain("   at ", result.Errors);
        return result;
    }

    /// <summary>Skips the test if this machine forbids the command, as some do user namespaces.</summary>
    public static void SkipUnlessAllowed(Folder folder, params string[] command)
    {
        using var probe = new Child(folder.Path, command);
        Assert.SkipUnless(probe.Wait() == 0, $"This is not allowed here: {string.Join(' ', command)}");
    }

    public static void Until(Func<bool> holds, string what, int seconds = 120)
    {
        for (var clock = Stopwatch.StartNew(); !holds(); Thread.Sleep(25))
            Assert.True(clock.Elapsed.TotalSeconds < seconds, $"Gave up waiting until {what}.");
    }

    public static bool IsAlive(int id) => ReadOrEmpty($"/proc/{id}/stat") is { Length: > 0 } stat && !stat.Contains(") Z", StringComparison.Ordinal);

    public static void Signal(int id, string name)
    {
        using var kill = new Child(".", ["bash", "-c", $"kill -{name} {id}"]);
        kill.Wait();
    }

    public int Wait()
    {
        Assert.True(process.WaitForExit(TimeSpan.FromMinutes(20)), "The process hangs.");
        process.WaitForExit();
        return process.ExitCode;
    }

    public List<int> Descendants()
    {
        var parents = Directory.GetDirectories("/proc").Where(path => char.IsDigit(path[^1])).Select(path => ReadOrEmpty(path + "/stat")).Where(stat => stat != "")
            .ToLookup(stat => stat[(stat.LastIndexOf(')') + 2)..].Split(' ')[1], stat => int.Parse(stat.Split(' ')[0], System.Globalization.CultureInfo.InvariantCulture));
        IEnumerable<int> Below(int id) => parents[$"{id}"].SelectMany(child => Below(child).Prepend(child));
        return [.. Below(Id)];
    }

    public void Dispose()
    {
        process.Kill(entireProcessTree: true);
        process.WaitForExit(TimeSpan.FromSeconds(10));
        process.Dispose();
    }

    private static string ReadOrEmpty(string path)
    {
        try
        {
            return File.ReadAllText(path);
        }
        catch (IOException)
        {
            return "";
        }
    }

    private static string Append(StringBuilder text, string? line)
    {
        lock (text)
        {
            if (line is null)
                return text.ToString();
            text.AppendLine(line);
            return "";
        }
    }
}
