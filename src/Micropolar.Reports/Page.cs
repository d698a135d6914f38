using System.Globalization;
using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using Micropolar.Results;

namespace Micropolar.Reports;

/// <summary>report.html, which needs no other file. All text is escaped here, and each plot is saved under plots/ as PNG and SVG.</summary>
internal sealed class Page(string folder, string title)
{
    private readonly StringBuilder body = new();
    private readonly HashSet<string> plotNames = [];
    private readonly List<(int Place, string Name, Task<Drawing> Drawing)> figures = [];

    public static string Text(JsonNode? value) => value switch
    {
        null => "",
        JsonArray list => $"({string.Join(", ", list.Select(Text))})",
        JsonValue plain when plain.TryGetValue(out long whole) => whole.ToString(CultureInfo.InvariantCulture),
        JsonValue plain when plain.TryGetValue(out double number) => number.ToString("G5", CultureInfo.InvariantCulture),
        _ => value.ToString(),
    };

    public static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(Page).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    public static string Words(string key) => key.Replace('_', ' ');

    public void Heading(string text) => Element("h2", text);

    public void Paragraph(string text) => Element("p", text);

    public void Notice(string text) => Element("p", text, " class=\"notice\"");

    public void Listing(string text) => Element("pre", text);

    public void Table(IEnumerable<string> header, IEnumerable<IEnumerable<string>> rows)
    {
        body.Append("<div class=\"table\"><table>\n");
        foreach (var (index, row) in rows.Prepend(header).Index())
        {
            body.Append("<tr>");
            foreach (string cell in row)
                Element(index == 0 ? "th" : "td", cell);
            body.Append("</tr>\n");
        }

        body.Append("</table></div>\n");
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
        figures.Add((body.Length, unique, Drawing.Of(charts, perRow)));
    }

    /// <summary>Markup of our own, which is not escaped.</summary>
    public void Embed(string html) => body.Append(html);

    public void Save()
    {
        foreach (var (place, name, drawing) in Enumerable.Reverse(figures))
        {
            string stem = Path.Combine(Directory.CreateDirectory(Path.Combine(folder, "plots")).FullName, name);
            var (png, svg) = drawing.Result;
            WholeFile.Write(stem + ".png", file => file.Write(png));
            WholeFile.Write(stem + ".svg", file => file.Write(svg));
            body.Insert(place, $"<img alt=\"{name}\" src=\"data:image/svg+xml;base64,{Convert.ToBase64String(svg)}\">\n");
        }

        string heading = WebUtility.HtmlEncode(title);
        WholeFile.Write(Path.Combine(folder, "report.html"), stream =>
        {
            using var file = new StreamWriter(stream);
            file.Write($"""
                <!doctype html>
                <html lang="en">
                <meta charset="utf-8">
                <meta name="viewport" content="width=device-width, initial-scale=1">
                <title>{heading}</title>
                <style>{Resource("report.css")}</style>
                <h1>{heading}</h1>

                """);
            file.Write(body);
            file.Write("</html>\n");
        });
    }

    private void Element(string tag, string text, string attributes = "") =>
        body.Append(CultureInfo.InvariantCulture, $"<{tag}{attributes}>{WebUtility.HtmlEncode(text)}</{tag}>");
}
