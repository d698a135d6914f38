using System.Text;
using System.Text.RegularExpressions;

namespace Micropolar.Cases;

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
            Report(line, KeyOnLine().Match(LineText(line)).Groups[1].Value, Explain(LineText(line), message));
        ThrowIfMistaken();
        foreach (string assignment in overrides)
            Override(assignment);
    }

    public string Path { get; }

    public SettingTable Root { get; }

    /// <summary>Every key that the reader has looked for, present or not.</summary>
    public HashSet<string> KnownKeys { get; } = [];

    public static CaseDocument Read(string location, IEnumerable<string> overrides, string? shownAs = null)
    {
        string path = shownAs ?? location;
        try
        {
            using var file = File.OpenRead(location);
            byte[] bytes = new byte[MaxBytes + 1];
            int length = file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
            if (bytes.AsSpan().StartsWith("$MeshFormat"u8))
                throw new CaseException($"{path}: this is a mesh, not a case. Name it in a case file: [mesh] file = \"{System.IO.Path.GetFileName(path)}\"");
            return length <= MaxBytes
                ? new(path, Decode(bytes[..length]), overrides)
                : throw new CaseException($"{path}: a case file may have at most {MaxBytes >> 20} MiB. Is this the right file?");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new CaseException(
                Directory.Exists(location) ? $"{path}: this is a folder. Name a case file in it"
                : error is FileNotFoundException or DirectoryNotFoundException ? $"{path}: there is no such file. Check the path, or start a case with: micropolar new NAME"
                : $"{path}: the file cannot be read: {error.Message}");
        }
    }

    public string Resolve(string relativePath) => System.IO.Path.Combine(System.IO.Path.GetDirectoryName(Path) ?? "", relativePath.Replace('\\', '/'));

    /// <summary>The settings as a case file that runs from another folder.</summary>
    public string AsSeenFrom(string folder)
    {
        if (Root.Find("mesh")?.Value is not SettingTable mesh || mesh.Find("file") is not { Value: string name } file)
            return Root.ToToml();
        mesh[mesh.Spelling("file")] = file with { Value = System.IO.Path.GetRelativePath(folder, Resolve(name)) };
        string text = Root.ToToml();
        mesh[mesh.Spelling("file")] = file;
        return text;
    }

    public string Place(int line, string key) => (line, key) switch
    {
        (0, _) => $"{Path}: --set {key}",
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

    /// <summary>UTF-8, UTF-16 or UTF-32 with a byte-order mark, UTF-8 or UTF-16 without, and otherwise Windows-1252.</summary>
    private static string Decode(byte[] bytes)
    {
        var unmarked = bytes switch
        {
            [> 0, 0, ..] => Encoding.Unicode,
            [0, > 0, ..] => Encoding.BigEndianUnicode,
            _ => System.Text.Unicode.Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(1252)!,
        };
        using var reader = new StreamReader(new MemoryStream(bytes), unmarked, detectEncodingFromByteOrderMarks: true);
        string text = reader.ReadToEnd().TrimEnd('\x1a');
        return TruthValue().Replace(text, match => match.Value.ToLowerInvariant());
    }

    private static string Explain(string line, string message) =>
        DecimalComma().Match(line) is { Success: true } comma ? $"{comma.Groups[1].Value} has a decimal comma; write {comma.Groups[1].Value.Replace(',', '.')}"
        : line.AsSpan().ContainsAny("“”‘’") ? "the line has curly quotes; write straight ones (\")"
        : line.Contains('\u00A0', StringComparison.Ordinal) ? "the line has a no-break space; replace it with a plain one"
        : line.Contains('\\', StringComparison.Ordinal) ? "a backslash starts an escape in TOML; write paths with /"
        : $"this is not valid TOML ({string.Concat(message.Take(200).Select(c => char.IsControl(c) ? '?' : c)).TrimEnd('.')}). Write key = value, with words and formulas in quotes and numbers as 0.5";

    [GeneratedRegex(@"=\s*([-+]?\d+,\d+)", RegexOptions.NonBacktracking)]
    private static partial Regex DecimalComma();

    [GeneratedRegex(@"\d,\d")]
    private static partial Regex CommaBetweenDigits();

    [GeneratedRegex(@"^\s*([\w.]{1,60})\s*=")]
    private static partial Regex KeyOnLine();

    [GeneratedRegex(@"=[ \t]{0,80}(True|TRUE|False|FALSE)(?=[ \t]{0,80}([#,}\r\n]|$))")]
    private static partial Regex TruthValue();

    private string LineText(int line) => line >= 1 && line <= lines.Length ? lines[line - 1] : "";

    private static Setting FromCommandLine(Setting setting) => new(
        setting.Value switch
        {
            List<Setting> items => items.ConvertAll(FromCommandLine),
            SettingTable table => table.Aggregate(new SettingTable(), (copy, pair) => { copy[pair.Key] = FromCommandLine(pair.Value); return copy; }),
            var plain => plain,
        },
        0);

    private void Override(string assignment)
    {
        if (assignment.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } key, var text])
        {
            Report(0, assignment, "write KEY=VALUE, such as time.step=0.01");
            return;
        }

        // What is no TOML value is a word or a formula whose quotes the shell took.
        var value = new TomlTree("value = " + text) is { Errors.Count: 0 } tree ? FromCommandLine(tree.Root["value"]) : new Setting(text, 0);
        object parent = Root;
        string[] path = key.Split('.');
        foreach (var (depth, part) in path.Take(TomlTree.MaxDepth).Index())
        {
            bool last = depth == path.Length - 1;
            if (parent is SettingTable table)
            {
                parent = (table[table.Spelling(part)] = last ? value : table.Find(part) ?? new(new SettingTable(), 0)).Value;
            }
            else if (parent is List<Setting> items && int.TryParse(part, out int index) && index >= 0 && index < items.Count)
            {
                parent = (items[index] = last ? value : items[index]).Value;
            }
            else
            {
                string above = string.Join('.', path[..depth]);
                Report(0, key, parent is List<Setting> list ? $"{above} is a list of {list.Count}; choose an item by its number from 0, as in {above}.0" : $"{above} is not a table");
                return;
            }
        }
    }
}
