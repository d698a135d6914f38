namespace Micropolar.Toml;

/// <summary>KEY=VALUE, as --set gives it. Such settings are on line 0.</summary>
internal static class Overrides
{
    public static void Apply(CaseDocument document, string assignment)
    {
        if (assignment.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } key, var text])
        {
            document.Report(0, assignment, "write KEY=VALUE, such as time.step=0.01");
            return;
        }

        // What is no TOML value is a word or a formula whose quotes the shell took.
        var value = new TomlTree("value = " + text) is { Errors.Count: 0 } tree ? FromCommandLine(tree.Root["value"]) : new Setting(text, 0);
        object parent = document.Root;
        string[] path = key.Split('.');
        foreach (var (depth, part) in path.Take(TomlTree.MaxDepth).Index())
        {
            bool last = depth == path.Length - 1;
            if (parent is SettingTable table)
            {
                // A geometry may have both r and R, of which the case names one.
                bool isExact = depth == 2 && key.StartsWith("mesh.parameters.", StringComparison.OrdinalIgnoreCase);
                parent = (table[isExact ? part : table.Spelling(part)] = last ? value : table.Find(part) ?? new(new SettingTable(), 0))
                    .Value;
            }
            else if (parent is List<Setting> items && int.TryParse(part, out int index) && index >= 0 && index < items.Count)
            {
                parent = (items[index] = last ? value : items[index]).Value;
            }
            else
            {
                string above = string.Join('.', path[..depth]);
                document.Report(0, key, parent is List<Setting> list ? $"{above} is a list of {list.Count}; choose an item by its number from 0, as in {above}.0" : $"{above} is not a table");
                return;
            }
        }
    }

    private static Setting FromCommandLine(Setting setting) => new(
        setting.Value switch
        {
            List<Setting> items => items.ConvertAll(FromCommandLine),
            SettingTable table => table.Aggregate(new SettingTable(), (copy, pair) => { copy[pair.Key] = FromCommandLine(pair.Value); return copy; }),
            var plain => plain,
        },
        0);
}
