using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace Micropolar.Toml;

/// <summary>Turns TOML text into settings that remember their lines.</summary>
internal sealed class TomlTree
{
    public const int MaxDepth = 32;

    public TomlTree(string text)
    {
        try
        {
            var document = SyntaxParser.Parse(text, new TomlSerializerOptions { MaxDepth = MaxDepth }, "", validate: true);
            var faults = document.Diagnostics.Where(item => item.Kind == DiagnosticMessageKind.Error);
            Errors.AddRange(faults.Select(item => (item.Span.Start.Line + 1, item.Message)));
            if (Errors.Count > 0)
                return;
            Fill(Root, document.KeyValues);
            foreach (var table in document.Tables)
                Fill(Open(table), table.Items);
        }
        catch (TomlException error)
        {
            Errors.Add((error.Line ?? 1, error.Diagnostics.FirstOrDefault()?.Message ?? error.Message));
        }
    }

    public SettingTable Root { get; } = [];

    public List<(int Line, string Message)> Errors { get; } = [];

    private static int LineOf(SyntaxNode node) => node.Span.Start.Line + 1;

    private static string[] PathOf(KeySyntax key) => [.. key.DotKeys.Select(item => item.Key).Prepend(key.Key).Select(TextOf)];

    private static string TextOf(SyntaxNode? part) =>
        (part is BareKeySyntax bare ? bare.Key?.Text : ((StringValueSyntax?)part)?.Value) ?? "";

    private SettingTable Descend(SettingTable table, string[] path, int line)
    {
        if (path.Length > MaxDepth)
            Errors.Add((line, $"a key has more than {MaxDepth} parts"));
        foreach (string key in path.Take(MaxDepth))
        {
            table.TryAdd(table.Spelling(key), new(new SettingTable(), line));
            object value = table.Find(key)!.Value;
            if ((value is List<Setting> { Count: > 0 } items ? items[^1].Value : value) is SettingTable inner)
                table = inner;
            else
                Errors.Add((line, $"'{key}' already has a value and cannot be a table too"));
        }

        return table;
    }

    private SettingTable Open(TableSyntaxBase header)
    {
        var (path, line) = (PathOf(header.Name!), LineOf(header.Name!));
        if (header is TableArraySyntax)
        {
            var parent = Descend(Root, path[..^1], line);
            parent.TryAdd(parent.Spelling(path[^1]), new(new List<Setting>(), line));
            if (parent.Find(path[^1])!.Value is List<Setting> items)
                items.Add(new(new SettingTable(), line));
            else
                Errors.Add((line, $"'{path[^1]}' is given both once and as a list of tables"));
        }

        return Descend(Root, path, line);
    }

    private SettingTable Fill(SettingTable table, IEnumerable<KeyValueSyntax> pairs)
    {
        foreach (var pair in pairs)
        {
            var (path, line) = (PathOf(pair.Key!), LineOf(pair.Key!));
            if (!Descend(table, path[..^1], line).TryAdd(path[^1], Convert(pair.Value!, line)))
                Errors.Add((line, $"'{path[^1]}' is given twice"));
        }

        return table;
    }

    private Setting Convert(ValueSyntax value, int line) => new(
        value switch
        {
            IntegerValueSyntax whole => whole.Value,
            FloatValueSyntax real => real.Value,
            BooleanValueSyntax flag => flag.Value,
            StringValueSyntax text => text.Value ?? "",
            ArraySyntax array => array.Items.Select(item => Convert(item.Value!, LineOf(item.Value!))).ToList(),
            InlineTableSyntax table => Fill([], table.Items.Select(item => item.KeyValue!)),
            _ => (object)value.ToString().Trim(),
        },
        line);
}
