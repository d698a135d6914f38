using System.Text.RegularExpressions;

namespace Micropolar.Toml;

/// <summary>A case file as settings, with the command line's overrides applied, and the mistakes found in it so far.</summary>
internal sealed partial class CaseDocument
{
    public const int MaxBytes = 4 << 20;
    private const int MostMistakesShown = 50;

    private readonly string[] lines;
    private readonly List<(int Line, string Text)> mistakes = [];

    public CaseDocument(string path, string text, IEnumerable<string> overrides)
    {
        Path = path;
        lines = text.Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n').Split('\n');
        var tree = new TomlTree(string.Join('\n', lines));
        Root = tree.Root;
        foreach (var (line, message) in tree.Errors.DistinctBy(error => error.Line))
            Report(line, KeyOnLine().Match(LineText(line)).Groups[1].Value, CaseText.Explain(LineText(line), message));
        ThrowIfMistaken();
        foreach (string assignment in overrides)
            Overrides.Apply(this, assignment);
    }

    public string Path { get; }

    public SettingTable Root { get; }

    /// <summary>Whether the file was no Unicode.</summary>
    public bool IsEncodingGuessed { get; private init; }

    /// <summary>Every key that the reader has looked for, present or not.</summary>
    public HashSet<string> KnownKeys { get; } = [];

    public NameUses Uses { get; } = new();

    /// <inheritdoc cref="NameUses.Idle"/>
    public IEnumerable<string> IdleOverrides => Uses.Idle(this);

    public static CaseDocument Read(string location, IEnumerable<string> overrides, string? shownAs = null)
    {
        string path = shownAs ?? location;
        try
        {
            using var file = File.OpenRead(location);
            byte[] bytes = new byte[MaxBytes + 1];
            int length = file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
            if (bytes.AsSpan().StartsWith("$MeshFormat"u8))
            {
                string name = System.IO.Path.GetFileName(path);
                throw new CaseException($"{path}: this is a mesh, not a case. Name it in a case file: [mesh] file = \"{name}\"");
            }

            return length <= MaxBytes
                ? new(path, CaseText.Decode(bytes[..length], out bool isGuess), overrides) { IsEncodingGuessed = isGuess }
                : throw new CaseException($"{path}: a case file may have at most {MaxBytes >> 20} MiB. Is this the right file?");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string cause = error switch
            {
                _ when Directory.Exists(location) => "this is a folder. Name a case file in it",
                FileNotFoundException or DirectoryNotFoundException =>
                    "there is no such file. Check the path, or start a case with: micropolar new NAME",
                _ => $"the file cannot be read: {error.Message}",
            };
            throw new CaseException($"{path}: {cause}");
        }
    }

    /// <summary>The keys that name a file or a folder.</summary>
    private static (string Table, string Key)[] PathKeys => [("mesh", "file"), ("initial", "from"), ("table", "file")];

    public string Resolve(string relativePath) =>
        System.IO.Path.Combine(System.IO.Path.GetDirectoryName(Path) ?? "", relativePath.Replace('\\', '/'));

    /// <summary>The settings as a case file that runs from another folder.</summary>
    public string AsSeenFrom(string folder)
    {
        var paths = (from place in PathKeys
                     let setting = Root.Find(place.Table)
                     from item in setting?.Value as List<Setting> ?? [setting!]
                     let table = item?.Value as SettingTable
                     where table?.Find(place.Key)?.Value is string
                     select (Table: table!, Key: table!.Spelling(place.Key), Given: table.Find(place.Key)!)).ToList();
        foreach (var (table, key, given) in paths)
            table[key] = given with { Value = System.IO.Path.GetRelativePath(folder, Resolve((string)given.Value)) };
        string text = Root.ToToml();
        foreach (var (table, key, given) in paths)
            table[key] = given;
        return text;
    }

    public string Place(int line, string key) => (line, key) switch
    {
        (Overrides.Line, _) => $"{Path}: --set {key}",
        ( < 0, _) => $"{Path}: {key}",
        (_, "") => $"{Path}:{line}",
        _ => $"{Path}:{line}: {key}",
    };

    public void Report(int line, string key, string message) => mistakes.Add((line, $"{Place(line, key)}: {message}"));

    public bool MayHaveDecimalComma(int line) => CommaBetweenDigits().IsMatch(LineText(line));

    public void ThrowIfMistaken()
    {
        var texts = mistakes.OrderBy(mistake => mistake.Line).Select(mistake => mistake.Text).Distinct().ToList();
        if (texts.Count > MostMistakesShown)
            texts = [.. texts[..MostMistakesShown], $"{Path}: and {texts.Count - MostMistakesShown} more mistakes"];
        if (texts.Count > 0)
            throw new CaseException(string.Join('\n', texts));
    }

    [GeneratedRegex(@"\d,\d")]
    private static partial Regex CommaBetweenDigits();

    [GeneratedRegex(@"^\s*([\w.]{1,60})\s*=")]
    private static partial Regex KeyOnLine();

    private string LineText(int line) => line >= 1 && line <= lines.Length ? lines[line - 1] : "";
}
