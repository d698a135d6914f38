using System.Buffers.Text;
using System.Globalization;
using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using Micropolar.Results;

namespace Micropolar.Reports;

/// <summary>report.html, which needs no other file. All text is escaped here, and each plot is saved under plots/ as PNG and SVG.</summary>
internal sealed class Page(string folder, string title)
{
    private readonly HashSet<string> plotNames = [];

    /// <summary>Each writes a piece of the page. Figures and scripts are large, so they are never joined into one text.</summary>
    private readonly List<Action<Stream>> parts = [];

    public static string Text(JsonNode? value) => value switch
    {
        null => "",
        JsonArray list => $"({string.Join(", ", list.Select(Text))})",
        JsonValue plain when plain.TryGetValue(out long whole) => whole.ToString(CultureInfo.InvariantCulture),
        JsonValue plain when plain.TryGetValue(out double number) => number.ToString("G5", CultureInfo.InvariantCulture),
        _ => value.ToString(),
    };

    public static string Words(string key) => key.Replace('_', ' ');

    public void Heading(string text) => Element("h2", text);

    public void Paragraph(string text) => Element("p", text);

    public void Notice(string text) => Element("p", text, " class=\"notice\"");

    public void Listing(string text) => Element("pre", text);

    public void Table(IEnumerable<string> header, IEnumerable<IEnumerable<string>> rows)
    {
        Embed("<div class=\"table\"><table>\n");
        foreach (var (index, row) in rows.Prepend(header).Index())
        {
            Embed("<tr>");
            foreach (string cell in row)
                Element(index == 0 ? "th" : "td", cell);
            Embed("</tr>\n");
        }

        Embed("</table></div>\n");
    }

    /// <summary>A table of one row.</summary>
    public void Facts(IEnumerable<KeyValuePair<string, JsonNode?>> facts) =>
        Table(facts.Select(fact => Words(fact.Key)), [facts.Select(fact => Text(fact.Value))]);

    /// <summary>One with nothing in it is left out.</summary>
    public void Figure(string name, Chart chart) => Figure(name, [chart], perRow: 1);

    public void Figure(string name, IReadOnlyList<Chart> charts, int perRow)
    {
        const int LongestName = 80;
        if (charts.All(chart => chart.IsEmpty))
            return;
        string stem = string.Concat(name.Take(LongestName).Select(c => char.IsAsciiLetterOrDigit(c) || c == '_' ? c : '-'));
        string unique = stem;
        for (int copy = 2; !plotNames.Add(unique); copy++)
            unique = $"{stem}-{copy}";
        var drawing = Drawing.Of(charts, perRow);
        parts.Add(page => SaveFigure(page, unique, drawing.Result));
    }

    /// <summary>Markup of our own, which is not escaped.</summary>
    public void Embed(string html) => parts.Add(page => Write(page, html));

    /// <summary>A script among our resources.</summary>
    public void Script(string name) => parts.Add(page => WriteResource(page, "script", name));

    public void Save() => WholeFile.Write(Path.Combine(folder, "report.html"), page =>
    {
        string heading = WebUtility.HtmlEncode(title);
        Write(page, $"""
            <!doctype html>
            <html lang="en">
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <title>{heading}</title>

            """);
        WriteResource(page, "style", "report.css");
        Write(page, $"<h1>{heading}</h1>\n");
        parts.ForEach(write => write(page));
        Write(page, "</html>\n");
    });

    private static void Write(Stream page, string html) => page.Write(Encoding.UTF8.GetBytes(html));

    private static void WriteResource(Stream page, string tag, string name)
    {
        using var resource = typeof(Page).Assembly.GetManifestResourceStream(name)!;
        Write(page, $"<{tag}>");
        resource.CopyTo(page);
        Write(page, $"</{tag}>\n");
    }

    private void SaveFigure(Stream page, string name, Drawing drawing)
    {
        string stem = Path.Combine(Directory.CreateDirectory(Path.Combine(folder, "plots")).FullName, name);
        WholeFile.Write(stem + ".png", file => file.Write(drawing.Png));
        WholeFile.Write(stem + ".svg", file => file.Write(drawing.Svg));
        byte[] encoded = new byte[Base64.GetMaxEncodedToUtf8Length(drawing.Svg.Length)];
        Base64.EncodeToUtf8(drawing.Svg, encoded, out _, out int length);
        Write(page, $"<img alt=\"{name}\" src=\"data:image/svg+xml;base64,");
        page.Write(encoded, 0, length);
        Write(page, "\">\n");
    }

    private void Element(string tag, string text, string attributes = "") =>
        Embed($"<{tag}{attributes}>{WebUtility.HtmlEncode(text)}</{tag}>");
}
