using System.Globalization;
using System.Text.RegularExpressions;
using Micropolar.Toml;

namespace Micropolar.Reading;

/// <summary>
/// The first two columns of a table of numbers, as people and spreadsheets save it. What could be read in two ways is refused.
/// </summary>
internal static partial class TwoColumns
{
    private const int MostBytes = 64 << 20;
    private const char Spaces = ' ';

    /// <summary>The first column rises.</summary>
    /// <exception cref="FormatException">With the cause and the remedy.</exception>
    public static (double[] Arguments, double[] Values) Read(string path)
    {
        var lines = TextOf(path).Replace("\r\n", "\n", StringComparison.Ordinal).Split('\n', '\r').Index()
            .Where(line => !IsIgnored().IsMatch(line.Item))
            .ToList();
        char separator = SeparatorOf(lines.Count == 0 ? "" : lines[^1].Item);
        var rows = lines.ConvertAll(line => new Row(line.Index + 1, Split(line.Item, separator)));
        int first = rows.FindIndex(row => NumberIn(row.Cells[0]) is not null);
        if (first < 0 || rows.Count - first < 2)
            throw new FormatException("a table needs two rows or more, each of which starts with two numbers");
        RefuseMisreading(first > 0 ? rows[first - 1] : null, rows[first..], separator);

        var points = rows[first..].ConvertAll(row => (row.Line, Argument: row.Number(0), Value: row.Number(1)));
        if (points[^1].Argument < points[0].Argument)
            points.Reverse();
        foreach (var (before, point) in points.Zip(points.Skip(1)))
        {
            if (point.Argument > before.Argument)
                continue;
            throw new FormatException($"line {point.Line} has {point.Argument} in its first column, "
                + $"and line {before.Line} has {before.Argument}. Sort the rows by that column, with each number once");
        }

        return ([.. points.Select(point => point.Argument)], [.. points.Select(point => point.Value)]);
    }

    private static string TextOf(string path)
    {
        try
        {
            using var file = File.OpenRead(path);
            if (!file.CanSeek || file.Length > MostBytes)
                throw new FormatException($"a table is a plain file of at most {MostBytes >> 20} MiB; keep fewer rows");
            byte[] bytes = new byte[file.Length];
            file.ReadExactly(bytes);
            return bytes is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..] or [0x1F, 0x8B, ..]
                ? throw new FormatException("this is a workbook or a compressed file; save it as CSV")
                : CaseText.Decode(bytes, out _).Replace('\u2212', '-');
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new FormatException(error is FileNotFoundException or DirectoryNotFoundException
                ? "there is no such file. Give its path from the case file's folder"
                : $"the file cannot be read: {error.Message}");
        }
    }

    /// <summary>From a line of numbers. Commas come last, since they may be decimal ones.</summary>
    private static char SeparatorOf(string line)
    {
        string bare = Quoted().Replace(line, "0");
        char found = ";\t|".FirstOrDefault(bare.Trim().Contains, ',');
        return found == ',' && (!bare.Contains(',') || SpaceBetweenNumbers().IsMatch(bare)) ? Spaces : found;
    }

    private static string[] Split(string line, char separator)
    {
        List<string> cells = [""];
        bool isQuoted = false;
        foreach (char c in separator == Spaces ? line.Trim() : line)
        {
            isQuoted ^= c == '"';
            if (!isQuoted && c == separator && (separator != Spaces || cells[^1] != ""))
                cells.Add("");
            else if (c != '"' && (c != separator || isQuoted) && cells[^1].Length < Row.LongestCell)
                cells[^1] += c;
        }

        return [.. cells.Select(cell => cell.Trim())];
    }

    private static double? NumberIn(string cell) =>
        double.TryParse(cell.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            && double.IsFinite(number) ? number : null;

    private static void RefuseMisreading(Row? heading, List<Row> rows, char separator)
    {
        if (heading is { Cells: ["", not "", not "", ..] })
            throw new FormatException("the first column has no heading, so it seems to hold row numbers. Remove it, or give it a heading");
        // What looks like a first row with a slip in its first number is no heading, and reading that number throws.
        if (heading is { Cells: [var start, var second, ..] } && NumberIn(second) is not null && start.Any(char.IsAsciiDigit))
            _ = heading.Number(0);

        int columns = heading is { Filled: > 1 } ? heading.Cells.Length : rows.Min(row => row.Filled);
        if (separator == ','
            && rows.Find(row => row.Filled > columns && row.Cells.Take(columns + 1).All(cell => IsWhole().IsMatch(cell))) is { } longer)
            throw new FormatException(
                $"line {longer.Line} has too many commas. If some are decimal commas, write points, or semicolons between the columns");

        Row? With(char mark) => rows.Find(row => row.Cells.Take(2).Any(cell => cell.Contains(mark)));
        if (With(',') is { } comma && With('.') is { } point)
        {
            throw new FormatException($"line {comma.Line} has a comma in a number, and line {point.Line} a point. "
                + "Use one decimal mark, and none between thousands");
        }
    }

    /// <summary>Comments, empty rows, and the line in which a spreadsheet names its separator.</summary>
    [GeneratedRegex(@"^(\s*[#%].*|[\s,;""]*|""?sep=.""?\s*)$", RegexOptions.NonBacktracking)]
    private static partial Regex IsIgnored();

    [GeneratedRegex(@"""[^""]*""")]
    private static partial Regex Quoted();

    [GeneratedRegex(@"\d +[-+]?\d", RegexOptions.NonBacktracking)]
    private static partial Regex SpaceBetweenNumbers();

    [GeneratedRegex(@"^[-+]?\d+([eE][-+]?\d+)?$")]
    private static partial Regex IsWhole();

    private sealed record Row(int Line, string[] Cells)
    {
        public const int LongestCell = 400;
        private const int LongestShown = 40;

        /// <summary>Without the empty cells at its end.</summary>
        public int Filled => Array.FindLastIndex(Cells, cell => cell != "") + 1;

        public double Number(int column)
        {
            string cell = column < Cells.Length ? Cells[column] : "";
            string found = cell == "" ? "nothing" : $"'{CaseText.Printable(cell, LongestShown)}'";
            return NumberIn(cell)
                ?? throw new FormatException(
                    $"line {Line} has {found} in column {column + 1}, where a plain number should be. Correct or remove that line");
        }
    }
}
