using System.Globalization;

namespace Micropolar.Results;

internal static class Csv
{
    public static string Line(IEnumerable<string> cells) => string.Join(',', cells.Select(Text)) + "\n";

    public static string Line(IEnumerable<double> values) => string.Join(',', values.Select(Number)) + "\n";

    /// <summary>Adding zero turns −0 into 0.</summary>
    public static string Number(double value) => (value + 0.0).ToString("G12", CultureInfo.InvariantCulture);

    /// <summary>NaN if the cell is no number.</summary>
    public static double Parse(string? cell) =>
        double.TryParse(cell, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;

    /// <summary>A spreadsheet would run text that starts like a formula, so that gets an apostrophe.</summary>
    private static string Text(string text)
    {
        if (text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..] && !double.TryParse(text, CultureInfo.InvariantCulture, out _))
            text = "'" + text;
        return text.AsSpan().ContainsAny(",\"\r\n") ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }
}
