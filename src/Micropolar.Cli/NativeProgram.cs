using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Micropolar.Cli;

/// <summary>
/// The portable program compiles its kernels as it starts, which takes a second or two. Beside it lie programs that were compiled ahead
/// of time, each with a list of the processor's features that it needs.
/// </summary>
internal static partial class NativeProgram
{
    /// <summary>If it is set, the portable program does the work itself.</summary>
    public const string PortableVariable = "MICROPOLAR_PORTABLE";

    /// <summary>The C library reads it only as a process starts.</summary>
    private const string TunablesVariable = "GLIBC_TUNABLES";

    /// <summary>
    /// Huge pages for what PETSc and hypre allocate save many page faults. In one arena, a thread needs none of its own.
    /// </summary>
    private const string Tunables = "glibc.malloc.hugetlb=1:glibc.malloc.top_pad=16777216:glibc.malloc.arena_max=1";

    /// <summary>Turns this process into the fastest of them that can run here. It returns only if there is none.</summary>
    public static void HandOver(string[] arguments)
    {
        if (arguments is ["serve", ..] || Find() is not { } program)
            return;
        try
        {
            RemoveDebuggersPipes();
            _ = Execute(program, [program, .. arguments, null], [.. Variables(), null]);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The portable program gives the same results.
        }
    }

    /// <summary>The fastest of them that can run here, if this is the portable program and may hand over.</summary>
    public static string? Find()
    {
        const int MayExecute = 1;
        bool isWanted = Environment.GetEnvironmentVariable(PortableVariable) is null;
        if (!RuntimeFeature.IsDynamicCodeSupported || !OperatingSystem.IsLinux() || !isWanted)
            return null;
        try
        {
            if (Fastest() is not { } program)
                return null;
            // A NuGet package keeps no permissions.
            if (!File.GetUnixFileMode(program).HasFlag(UnixFileMode.OtherExecute))
                File.SetUnixFileMode(program, File.GetUnixFileMode(program) | UnixFileMode.UserExecute | UnixFileMode.OtherExecute);
            return Access(program, MayExecute) == 0 ? program : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    /// <summary>Gives a child what a hand-over would.</summary>
    public static void Tune(ProcessStartInfo start) => start.Environment.TryAdd(TunablesVariable, Tunables);

    private static string? Fastest()
    {
        string? line = File.ReadLines("/proc/cpuinfo").FirstOrDefault(line => line.StartsWith("flags", StringComparison.Ordinal)
            || line.StartsWith("Features", StringComparison.Ordinal));
        HashSet<string> present = [.. FeaturesIn(line ?? "")];
        (string? Program, int Features) best = (null, -1);
        foreach (string list in Directory.GetFiles(AppContext.BaseDirectory, "native-*.processor"))
        {
            string[] needed = FeaturesIn(File.ReadAllText(list));
            if (needed.Length > best.Features && present.IsSupersetOf(needed))
                best = (Path.ChangeExtension(list, null), needed.Length);
        }

        return best.Program;
    }

    private static string[] FeaturesIn(string line) =>
        line[(line.IndexOf(':', StringComparison.Ordinal) + 1)..].Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries);

    private static IEnumerable<string> Variables()
    {
        var variables = Environment.GetEnvironmentVariables();
        variables[TunablesVariable] ??= Tunables;
        return variables.Keys.Cast<string>().Select(name => $"{name}={variables[name]}");
    }

    /// <summary>The runtime would do so as it ends.</summary>
    private static void RemoveDebuggersPipes()
    {
        foreach (string kind in new[] { "clr-debug-pipe", "dotnet-diagnostic" })
            Array.ForEach(Directory.GetFiles(Path.GetTempPath(), $"{kind}-{Environment.ProcessId}-*"), File.Delete);
    }

    [LibraryImport("libc", EntryPoint = "access", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Access(string path, int mode);

    [LibraryImport("libc", EntryPoint = "execve", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Execute(string path, string?[] arguments, string?[] variables);
}
