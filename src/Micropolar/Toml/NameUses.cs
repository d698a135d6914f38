namespace Micropolar.Toml;

/// <summary>Which keys' formulas read which names.</summary>
internal sealed class NameUses
{
    /// <summary>How the warning of <see cref="Idle"/> begins, after its key.</summary>
    public const string Unread = "no formula of the case reads this name";

    private const string Prefix = "define.";

    private readonly HashSet<(string Key, string Name)> uses = [];

    public void Note(string key, string name) => uses.Add((key, name));

    /// <summary>Once the case is read: a warning for each name that the command line defines to no effect.</summary>
    public IEnumerable<string> Idle(CaseDocument document)
    {
        var read = uses.Where(use => !use.Key.StartsWith(Prefix, StringComparison.OrdinalIgnoreCase)).Select(use => use.Name).ToHashSet();
        var byKey = uses.ToLookup(use => use.Key, use => use.Name, StringComparer.OrdinalIgnoreCase);
        for (Queue<string> open = new(read); open.TryDequeue(out string? name);)
        {
            foreach (string other in byKey[Prefix + name].Where(read.Add))
                open.Enqueue(other);
        }

        return from definition in document.Root.Find("define")?.Value as SettingTable ?? []
               where definition.Value.Line == Overrides.Line && !read.Contains(definition.Key)
               select $"{document.Path}: {Prefix}{definition.Key}: {Unread}, so its value changes nothing. Check its spelling, or use it";
    }
}
