namespace Micropolar.Toml;

/// <summary>A table of a case file. It notes the keys that are asked for, and on disposal reports all others as unknown.</summary>
internal sealed class Section(CaseDocument document, Names names, string path, SettingTable table, int line) : IDisposable
{
    /// <summary>Of a table that the case lacks.</summary>
    public const int NoLine = -1;

    private readonly HashSet<string> asked = [], taken = [];

    public bool Exists => line >= 0;

    public Entry this[string key]
    {
        get
        {
            asked.Add(key);
            document.KnownKeys.Add(PathOf(key));
            return Take(table.Spelling(key));
        }
    }

    /// <summary>Keys that another reader of the same table takes.</summary>
    public void Expect(params string[] keys) => Array.ForEach(keys, key => _ = this[key]);

    /// <summary>A key that no file has.</summary>
    public Entry Absent() => new(document, names, path, null, line);

    /// <summary>For tables whose keys the user chooses.</summary>
    public List<(string Name, Entry Entry)> All() => [.. table.Keys.Select(key => (key, Take(key)))];

    public void Dispose()
    {
        foreach (string key in table.Keys.Except(taken).ToList())
        {
            bool twice = asked.Contains(key, StringComparer.OrdinalIgnoreCase);
            Take(key).Report(twice
                ? "this key is given twice, in different letter case; remove one"
                : $"unknown key; {Spelling.Suggest(key, asked)}");
        }
    }

    private Entry Take(string key)
    {
        taken.Add(key);
        return new(document, names, PathOf(key), table.GetValueOrDefault(key), line);
    }

    private string PathOf(string key) => path.Length == 0 ? key : $"{path}.{key}";
}
