using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;
using Micropolar.Fem.Import;
using Micropolar.Fem.Meshes;
using Micropolar.Petsc;

namespace Micropolar.Reading;

/// <summary>Meshes a .geo file with the installed gmsh, once for each content and set of parameters.</summary>
internal static partial class GeoMesher
{
    private const int MostNamedFiles = 200, DigitsOfHash = 32;

    /// <summary>A mesh that no case has used for this long goes when another is made.</summary>
    private static readonly TimeSpan Unused = TimeSpan.FromDays(30);

    public static bool IsGeometry(string path) => Path.GetExtension(path.TrimEnd()).Equals(".geo", StringComparison.OrdinalIgnoreCase);

    /// <summary>The path of its mesh in the cache.</summary>
    public static string MeshOf(string path, IReadOnlyDictionary<string, double> parameters)
    {
        if (PetscRuntime.IsSealed)
            throw new MeshException("a .geo file can run commands, so the service does not take one. Send its mesh");
        var sources = Sources(path).ConvertAll(source => ByteSource.Of(source).ReadAll());
        RefuseUnheeded(parameters.Keys, Comment().Replace(string.Join('\n', sources.Select(Encoding.Latin1.GetString)), ""));
        string[] settings = [.. parameters.OrderBy(pair => pair.Key, StringComparer.Ordinal)
            .SelectMany(pair => new[] { "-setnumber", pair.Key, pair.Value.ToString("R", CultureInfo.InvariantCulture) })];
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        sources.ForEach(hash.AppendData);
        bool endsMidLine = sources[0] is not [.., (byte)'\n'];
        hash.AppendData(Encoding.UTF8.GetBytes(string.Join(' ', settings) + (endsMidLine ? "\n" : "")));
        try
        {
            string mesh = Path.Combine(CacheFolder(), Convert.ToHexStringLower(hash.GetHashAndReset())[..DigitsOfHash] + ".msh");

            // Ranks and the runs of a sweep ask at once.
            using var turn = WaitForTurn(mesh + ".lock");
            if (!IsWhole(mesh))
                Generate(path, endsMidLine, settings, mesh);
            File.SetLastWriteTimeUtc(mesh, DateTime.UtcNow);
            return mesh;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new MeshException($"its mesh cannot be stored: {error.Message} Set XDG_CACHE_HOME to a folder that can be written to");
        }
    }

    private static string CacheFolder()
    {
        string? root = Environment.GetEnvironmentVariable("XDG_CACHE_HOME");
        if (string.IsNullOrEmpty(root))
            root = Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".cache");
        return Directory.CreateDirectory(Path.Combine(root, "micropolar", "meshes")).FullName;
    }

    /// <summary>When the file, or one that it reads, was last written.</summary>
    public static DateTime LastChange(string path) => (IsGeometry(path) ? Sources(path) : [path]).Max(File.GetLastWriteTimeUtc);

    /// <summary>
    /// The file, and those that it reads with Include and Merge. A name that it computes may be any drawing in its folder.
    /// </summary>
    private static List<string> Sources(string path)
    {
        List<string> paths = [Path.GetFullPath(path)];
        for (int i = 0; i < Math.Min(paths.Count, MostNamedFiles); i++)
        {
            string text = IsGeometry(paths[i]) ? Encoding.UTF8.GetString(ByteSource.Of(paths[i]).ReadAll()) : "";
            string folder = Path.GetDirectoryName(paths[i])!;
            var names = NamedFile().Matches(text).Select(match => match.Groups[1].Value);
            if (ComputedName().IsMatch(Comment().Replace(text, "")))
            {
                var quoted = Quoted().Matches(text).Select(match => match.Groups[1].Value.TrimStart('/'));
                names = names.Concat(quoted).Concat(Directory.GetFiles(folder).Where(name => Drawing().IsMatch(name)).Order());
            }

            paths.AddRange([.. names.Select(name => Path.GetFullPath(name, folder)).Where(File.Exists).Except(paths)]);
        }

        return paths;
    }

    /// <summary>Gmsh would pass over a parameter that the file does not use, or that it assigns itself.</summary>
    private static void RefuseUnheeded(IEnumerable<string> names, string text)
    {
        string outside = Constants().Replace(text, "");
        foreach (string name in names)
        {
            bool Has(string within, string pattern) =>
                Regex.IsMatch(within, pattern.Replace("NAME", Regex.Escape(name), StringComparison.Ordinal));
            if (!Has(text, @"\bNAME\b"))
                throw new MeshException(
                    $"the file has no parameter '{name}'. Check the name, or declare it with DefineConstant[{name} = 1];");
            if (Has(outside, @"\bNAME\s*=(?!=)(?![^;]*\bNAME\b)") && !Has(text, @"Exists\s*\(\s*NAME\s*\)"))
                throw new MeshException(
                    $"the file sets '{name}' itself, so the parameter would have no effect. Write DefineConstant[{name} = …]; there");
        }
    }

    private static FileStream WaitForTurn(string path)
    {
        while (true)
        {
            try
            {
                return new(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
            }
            catch (IOException error) when (error.GetType() == typeof(IOException) && File.Exists(path))
            {
                Thread.Sleep(TimeSpan.FromMilliseconds(20));
            }
        }
    }

    /// <summary>Gmsh takes no notice of a failed write.</summary>
    private static bool IsWhole(string mesh)
    {
        const int LastBytes = 64;
        if (!File.Exists(mesh))
            return false;
        using var file = File.OpenRead(mesh);
        file.Position = Math.Max(0, file.Length - LastBytes);
        using var ending = new StreamReader(file, Encoding.Latin1, detectEncodingFromByteOrderMarks: false);
        return ending.ReadToEnd().Split('\n') is [.., var last, ""] && last.StartsWith("$End", StringComparison.Ordinal);
    }

    private static void Generate(string path, bool endsMidLine, string[] settings, string mesh)
    {
        string partial = $"{mesh}.{Guid.NewGuid():N}.msh";
        string wrapper = Path.ChangeExtension(partial, ".geo");
        string script = endsMidLine ? wrapper : Path.GetFullPath(path);
        string[] arguments = [script, "-3", .. settings, "-format", "msh41", "-v", "1", "-o", partial];
        var start = new ProcessStartInfo("gmsh", arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardError = true,
        };
        LauncherVariables.RemoveFrom(start.Environment);
        try
        {
            // Of a last line without its end, Gmsh runs only the first statement, unless the file is included.
            if (endsMidLine)
                File.WriteAllText(wrapper, $"Include \"{Path.GetFullPath(path)}\";\n");
            using var gmsh = Process.Start(start)!;
            gmsh.StandardInput.Close();
            string? fault = gmsh.StandardError.ReadToEnd()
                .Split('\n')
                .FirstOrDefault(line => line.Contains("Error", StringComparison.Ordinal));
            fault = fault?.Replace($"'{wrapper}', line 1", "the last line", StringComparison.Ordinal);
            gmsh.WaitForExit();
            if (fault is not null || gmsh.ExitCode != 0 || !File.Exists(partial))
                throw new MeshException(
                    $"gmsh could not mesh it: {Decoration().Replace(fault ?? $"it ended with status {gmsh.ExitCode}", "").Trim()}");
            if (!IsWhole(partial))
                throw new IOException("gmsh wrote only a part of it, as it does on a full disk.");
            File.Move(partial, mesh, overwrite: true);
        }
        catch (Win32Exception)
        {
            throw new MeshException(
                "a .geo file needs gmsh, which is not on the PATH. Install it (on Debian: apt install gmsh), or name a mesh");
        }
        finally
        {
            File.Delete(partial);
            File.Delete(wrapper);
        }

        var cached = new FileInfo(mesh).Directory!.GetFiles("*.msh");
        foreach (var old in cached.Where(file => DateTime.UtcNow - file.LastWriteTimeUtc > Unused))
        {
            old.Delete();
            File.Delete(old.FullName + ".lock");
        }
    }

    [GeneratedRegex(@"(?:Include|Merge|ShapeFromFile\s*\()\s*""([^""\0]+)""")]
    private static partial Regex NamedFile();

    [GeneratedRegex(@"\b(Include\s|Merge\s|ShapeFromFile\s*\()\s*[^\s""]")]
    private static partial Regex ComputedName();

    [GeneratedRegex(@"""([^""\0\n]+)""")]
    private static partial Regex Quoted();

    [GeneratedRegex(@"\.(geo|ste?p|brep|ige?s|stl|pos)\z", RegexOptions.IgnoreCase)]
    private static partial Regex Drawing();

    [GeneratedRegex(@"//.*|/\*(?s:.*?)\*/")]
    private static partial Regex Comment();

    [GeneratedRegex(@"DefineConstant\s*\[[^;]*")]
    private static partial Regex Constants();

    [GeneratedRegex(@"\e\[[\d;]*m|Error\s*:")]
    private static partial Regex Decoration();
}
