using System.Globalization;
using System.Text;

namespace Micropolar.Toml;

/// <summary>A TOML value and its line, which is 0 if the command line gave it: a long, double, bool, string, list or table.</summary>
internal sealed record Setting(object Value, int Line)
{
    public static string Quote(string text)
    {
        var quoted = new StringBuilder("\"");
        foreach (char c in text)
            quoted.Append(c is '"' or '\\' ? $"\\{c}" : char.IsControl(c) ? $"\\u{(int)c:X4}" : c.ToString());
        return quoted.Append('"').ToString();
    }

    public static string KeyText(string key) =>
        key.Length > 0 && key.All(c => char.IsAsciiLetterOrDigit(c) || c is '_' or '-') ? key : Quote(key);

    public string ToToml() => Value switch
    {
        string text => Quote(text),
        bool flag => flag ? "true" : "false",
        double number when !double.IsFinite(number) => double.IsNaN(number) ? "nan" : number > 0 ? "inf" : "-inf",
        List<Setting> items => $"[{string.Join(", ", items.Select(item => item.ToToml()))}]",
        SettingTable table => $"{{ {string.Join(", ", table.Select(pair => $"{KeyText(pair.Key)} = {pair.Value.ToToml()}"))} }}",
        _ => Convert.ToString(Value, CultureInfo.InvariantCulture)!,
    };
}

internal sealed class SettingTable : OrderedDictionary<string, Setting>
{
    /// <summary>The key as the file spells it: exactly so if it can, else in another letter case.</summary>
    public string Spelling(string key) =>
        ContainsKey(key) ? key : Keys.FirstOrDefault(other => other.Equals(key, StringComparison.OrdinalIgnoreCase)) ?? key;

    public Setting? Find(string key) => this.GetValueOrDefault(Spelling(key));

    public string ToToml()
    {
        static SettingTable[] Tables(Setting setting) => setting.Value switch
        {
            SettingTable table => [table],
            List<Setting> items when items.All(item => item.Value is SettingTable) => [.. items.Select(item => (SettingTable)item.Value)],
            _ => [],
        };
        static string Lines(IEnumerable<KeyValuePair<string, Setting>> pairs) =>
            string.Concat(pairs.Select(pair => $"{Setting.KeyText(pair.Key)} = {pair.Value.ToToml()}\n"));

        return Lines(this.Where(pair => Tables(pair.Value).Length == 0)) + string.Concat(
            from pair in this
            let key = Setting.KeyText(pair.Key)
            let header = pair.Value.Value is SettingTable ? $"[{key}]" : $"[[{key}]]"
            from table in Tables(pair.Value)
            select $"\n{header}\n{Lines(table)}");
    }
}
