using System.Globalization;
using System.Text;

namespace Micropolar.Results;

/// <summary>
/// Puts a history back into the form that a run appends to, with its rows up to a step.
/// It goes by lines and not by bytes, since an editor may have changed the encoding, the line ends or the quotes.
/// </summary>
internal sealed class HistoryRepair(string path, string[] columns, int lastStep)
{
    private int keptRows, keptStep;
    private int? firstMissing;
    private bool hasForeignLines;

    /// <summary>NAME.KIND-N.csv, beside NAME.csv.</summary>
    public static string FreeName(string path, string kind) => Enumerable.Range(1, int.MaxValue - 1)
        .Select(number => Path.ChangeExtension(path, $"{kind}-{number}.csv"))
        .First(name => !Path.Exists(name));

    public void Rewrite(string newRows, Action<string> warn)
    {
        bool existed = File.Exists(path);
        string? copy = null;
        Storage.WriteWhole(path, file =>
        {
            using var text = new StreamWriter(file, leaveOpen: true);
            text.Write(Csv.Line(columns));
            if (existed)
                CopyRows(text);
            text.Write(newRows);
            copy = hasForeignLines ? SetAside() : null;
        });

        if (copy is not null)
            warn($"{path} had lines that are not as a run writes them; they are left out, and the file as it was is in {copy}");
        if (keptRows < lastStep)
        {
            warn($"{path} {(existed ? "" : "was missing, so it ")}lacks {lastStep - keptRows} rows, the first at step "
                + $"{firstMissing ?? keptStep + 1}. The solution does not depend on them, and the run goes on");
        }
    }

    private static string Unquoted(string line) => line.Replace("\"", "", StringComparison.Ordinal).Trim();

    /// <summary>A last line without its end may have been cut within a number, so it is left out.</summary>
    private static IEnumerable<string> WholeLines(TextReader reader)
    {
        var line = new StringBuilder();
        for (int next = reader.Read(); next >= 0; next = reader.Read())
        {
            if (next is not ('\n' or '\r'))
            {
                line.Append((char)next);
                continue;
            }

            yield return line.ToString();
            line.Clear();
        }
    }

    private void CopyRows(TextWriter text)
    {
        using var reader = new StreamReader(path);
        string header = Unquoted(Csv.Line(columns));
        bool hasOurColumns = true;
        foreach (string line in WholeLines(reader).Select(Unquoted).Where(line => line != ""))
        {
            if (line == header)
                continue;
            // Under another header, such as one with the columns in another order, the same numbers mean something else.
            if (keptRows == 0 && line.Split(',').Contains(columns[0]))
                hasOurColumns = false;
            if (!hasOurColumns || StepOf(line) is not int step || step <= keptStep)
                hasForeignLines = true;
            else if (step <= lastStep)
                Keep(step, line, text);
        }
    }

    private int? StepOf(string line)
    {
        string[] cells = line.Split(',');
        return cells.Length == columns.Length && int.TryParse(cells[0], CultureInfo.InvariantCulture, out int step) ? step : null;
    }

    private void Keep(int step, string line, TextWriter text)
    {
        if (step > keptStep + 1)
            firstMissing ??= keptStep + 1;
        keptStep = step;
        keptRows++;
        text.Write(line);
        text.Write('\n');
    }

    private string SetAside()
    {
        string copy = FreeName(path, "edited");
        using var original = File.OpenRead(path);
        Storage.WriteWhole(copy, original.CopyTo);
        return copy;
    }
}
