using System.Globalization;
using Microsoft.VisualBasic.FileIO;

namespace Micropolar.Reports;

/// <summary>A CSV file with a header. Of a long one, evenly spaced rows and the last are kept.</summary>
internal sealed class CsvTable
{
    private const int MostRows = 4000;

    public CsvTable(string path, bool hasText = false)
    {
        using var file = new StreamReader(path);
        Names = Split(file.ReadLine() ?? "");
        string? last = null;
        for (int index = 0, stride = 1; file.ReadLine() is { } line; index++)
        {
            last = index % stride == 0 ? null : line;
            if (last is null)
                Rows.Add(Split(line));
            if (Rows.Count > MostRows && !hasText)
            {
                Rows = [.. Rows.Where((_, i) => i % 2 == 0)];
                stride *= 2;
            }
        }

        if (last is not null)
            Rows.Add(Split(last));
        Rows.RemoveAll(row => row.Length != Names.Length);
    }

    public string[] Names { get; }

    public List<string[]> Rows { get; } = [];

    public double[] this[string name] => this[Array.IndexOf(Names, name)];

    /// <summary>NaN where a cell is no number.</summary>
    public double[] this[int column] => [.. Rows.Select(row => Number(row[column]))];

    /// <summary>The field that a column such as velocity_x belongs to.</summary>
    public static string FieldOf(string column) => column is [.. var field, '_', 'x' or 'y' or 'z'] ? field : column;

    private static double Number(string cell) =>
        double.TryParse(cell, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;

    private static string[] Split(string line)
    {
        if (!line.Contains('"', StringComparison.Ordinal))
            return line.Split(',');
        using var parser = new TextFieldParser(new StringReader(line)) { Delimiters = [","] };
        return parser.ReadFields()!;
    }
}
