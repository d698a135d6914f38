using System.CommandLine;
using System.Text.RegularExpressions;
using Micropolar.Toml;

namespace Micropolar.Cli.Commands;

internal sealed partial class NewCommand : Command
{
    private const string Prefix = "examples/";

    private readonly Argument<string> name = new("NAME") { Description = "The case file to write; .toml is added if it is missing" };
    private readonly Option<string> from =
        new("--from") { Description = "The example to copy", HelpName = "EXAMPLE", DefaultValueFactory = _ => "channel" };

    public NewCommand() : base("new", "Writes a commented case to start from")
    {
        from.CompletionSources.Add(_ => Examples);
        from.Description += ": " + string.Join(", ", Examples);
        Add(name);
        Add(from);
        SetAction(given => Write(given.GetValue(name)!, Path.GetFileNameWithoutExtension(given.GetValue(from)!).ToLowerInvariant()));
    }

    private static IEnumerable<string> Files => typeof(NewCommand).Assembly.GetManifestResourceNames()
        .Where(file => file.StartsWith(Prefix, StringComparison.Ordinal))
        .Select(file => file[Prefix.Length..]);

    private static IEnumerable<string> Examples => Files
        .Where(file => file.EndsWith(".toml", StringComparison.Ordinal))
        .Select(file => file[..^".toml".Length])
        .Order();

    private static void Write(string name, string example)
    {
        if (!Examples.Contains(example))
            throw new CaseException($"--from {example}: there is no such example; {Spelling.Suggest(example, Examples)}");
        string path = name.EndsWith(".toml", StringComparison.OrdinalIgnoreCase) ? name : name + ".toml";
        string folder = Path.GetDirectoryName(path) ?? "";
        byte[] text = Content(example + ".toml");
        var stems = NamedFile().Matches(System.Text.Encoding.UTF8.GetString(text)).Select(match => match.Groups[1].Value).ToList();
        var named = Files
            .Where(file => Path.GetExtension(file) != ".toml" && stems.Contains(Path.GetFileNameWithoutExtension(file)))
            .Select(file => (Path: Path.Combine(folder, file), Bytes: Content(file)))
            .Where(file => !File.Exists(file.Path) || !File.ReadAllBytes(file.Path).SequenceEqual(file.Bytes));
        (string Path, byte[] Bytes)[] files = [(path, text), .. named];
        if (files.FirstOrDefault(file => Path.Exists(file.Path)).Path is { } taken)
            throw new CaseException($"{taken}: this file exists already. Choose another name or folder");
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            Array.ForEach(files, file => File.WriteAllBytes(file.Path, file.Bytes));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // None of them was there before, and one that is cut short would stop the next try.
            foreach (var file in files.Where(file => File.Exists(file.Path)))
                File.Delete(file.Path);
            throw new CaseException($"{path}: the file cannot be written: {error.Message} Choose another name or folder");
        }

        Terminal.Say($"wrote {string.Join(", ", files.Select(file => file.Path))}; solve it with: micropolar run {path}");
    }

    private static byte[] Content(string file)
    {
        using var stream = typeof(NewCommand).Assembly.GetManifestResourceStream(Prefix + file)!;
        byte[] bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return bytes;
    }

    [GeneratedRegex(@"(?m)^file = ""(.*)\.\w+""")]
    private static partial Regex NamedFile();
}
