namespace Micropolar.Toml;

/// <summary>KEY=VALUE, as --set gives it.</summary>
internal static class Overrides
{
    /// <summary>Of such settings. A file's lines count from 1.</summary>
    public const int Line = 0;

    public static void Apply(CaseDocument document, string assignment)
    {
        if (assignment.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } key, var text])
        {
            document.Report(Line, assignment, "write KEY=VALUE, such as time.step=0.01");
            return;
        }

        // What is no TOML value is a word or a formula whose quotes the shell took.
        var tree = new TomlTree("value = " + text);
        var value = tree.Errors.Count == 0 ? FromCommandLine(tree.Root["value"]) : new Setting(text, Line);
        object parent = document.Root;
        string[] path = key.Split('.');
        foreach (var (depth, part) in path.Take(TomlTree.MaxDepth).Index())
        {
            bool last = depth == path.Length - 1;
            if (parent is SettingTable table)
            {
                // A geometry may have both r and R, of which the case names one.
                bool isExact = depth == 2 && key.StartsWith("mesh.parameters.", StringComparison.OrdinalIgnoreCase);
                var child = last ? value : table.Find(part) ?? new(new SettingTable(), Line);
                table[isExact ? part : table.Spelling(part)] = child;
                parent = child.Value;
            }
            else if (parent is List<Setting> items && int.TryParse(part, out int index) && index >= 0 && index < items.Count)
            {
                if (last)
                    items[index] = value;
                parent = items[index].Value;
            }
            else
            {
                string above = string.Join('.', path[..depth]);
                document.Report(Line, key, parent is List<Setting> list
                    ? $"{above} is a list of {list.Count}; choose an item by its number from 0, as in {above}.0"
                    : $"{above} is not a table");
                return;
            }
        }
    }

    private static Setting FromCommandLine(Setting setting) => new(
        setting.Value switch
        {
            List<Setting> items => items.ConvertAll(FromCommandLine),
            SettingTable table => FromCommandLine(table),
            var plain => plain,
        },
        Line);

    private static SettingTable FromCommandLine(SettingTable table)
    {
        SettingTable copy = [];
        foreach (var (key, setting) in table)
            copy[key] = FromCommandLine(setting);
        return copy;
    }
}
