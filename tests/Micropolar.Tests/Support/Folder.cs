namespace Micropolar.Tests.Support;

/// <summary>A temporary folder.</summary>
internal sealed class Folder : IDisposable
{
    public static string Root { get; } = FindRoot(AppContext.BaseDirectory);

    public string Path { get; } = Directory.CreateTempSubdirectory("micropolar-").FullName;

    public string this[string name] => System.IO.Path.Combine(Path, name);

    public static string InProject(string path) => System.IO.Path.Combine(Root, path);

    public static void Copy(string from, string to)
    {
        foreach (string file in Directory.GetFiles(from, "*", SearchOption.AllDirectories))
        {
            string target = System.IO.Path.Combine(to, System.IO.Path.GetRelativePath(from, file));
            Directory.CreateDirectory(System.IO.Path.GetDirectoryName(target)!);
            File.Copy(file, target);
        }
    }

    public string Write(string name, string text)
    {
        File.WriteAllText(this[name], text);
        return this[name];
    }

    public JsonNode Json(string name) => JsonNode.Parse(File.ReadAllText(this[name]))!;

    public double[] Column(string name, string column)
    {
        string[][] rows = [.. File.ReadAllLines(this[name]).Select(line => line.Split(','))];
        return [.. rows.Skip(1).Select(row => double.Parse(row[Array.IndexOf(rows[0], column)], System.Globalization.CultureInfo.InvariantCulture))];
    }

    public void Dispose() => Directory.Delete(Path, recursive: true);

    private static string FindRoot(string folder) => File.Exists(System.IO.Path.Combine(folder, "MicropolarPetsc.sln")) ? folder : FindRoot(Directory.GetParent(folder)!.FullName);
}
