using System.Globalization;
using System.Text.RegularExpressions;
using Micropolar.Results;

namespace Micropolar.Studies;

/// <summary>A table for people: in the terminal, as CSV, and as LaTeX that needs no package.</summary>
/// <param name="Title">Its caption.</param>
/// <param name="Header">Plain text.</param>
/// <param name="Cells">Text, or numbers, of which NaN is an empty cell.</param>
internal sealed partial record PrintedTable(string Title, string[] Header, object[][] Cells)
{
    /// <summary>The digits that print shows in each column, if not six.</summary>
    public string[]? Formats { get; init; }

    /// <summary>With the header first.</summary>
    public string[][] Rows => [Header, .. Cells.Select(row => row.Select((cell, i) => Text(cell, Formats?[i] ?? "G6")).ToArray())];

    public static string Escape(string text) => string.Concat(text.Select(c => c switch
    {
        '#' or '$' or '%' or '&' or '_' or '{' or '}' => $"\\{c}",
        '\\' => @"\textbackslash{}",
        '^' => @"\textasciicircum{}",
        '~' => @"\textasciitilde{}",
        '<' => @"\textless{}",
        '>' => @"\textgreater{}",
        _ => char.IsControl(c) ? " " : c.ToString(),
    }));

    /// <summary>The header is LaTeX already.</summary>
    public static string Latex(string title, IReadOnlyList<string> header, IEnumerable<IEnumerable<string>> rows) => $$"""
        \begin{table}
        \centering
        \caption{{{Escape(title)}}}
        \begin{tabular}{{{new string('r', header.Count)}}}
        \hline
        {{string.Join(" & ", header)}} \\
        \hline
        {{string.Concat(rows.Select(row => string.Join(" & ", row) + " \\\\\n"))}}\hline
        \end{tabular}
        \end{table}

        """;

    /// <summary>As STEM.csv, with all digits, and STEM.tex.</summary>
    public void Save(string stem)
    {
        var precise = Cells.Select(row => row.Select(cell => Text(cell, "G12")));
        Storage.WriteWhole(stem + ".csv", string.Concat(precise.Prepend(Header).Select(Csv.Line)));
        Storage.WriteWhole(stem + ".tex", Latex(Title, [.. Header.Select(Escape)], Rows.Skip(1).Select(row => row.Select(InMath))));
    }

    public override string ToString()
    {
        string[][] rows = Rows;
        int[] widths = [.. Header.Select((_, i) => rows.Max(row => row[i].Length))];
        return string.Join('\n', rows.Select(row => string.Join("  ", row.Select((cell, i) => cell.PadLeft(widths[i])))));
    }

    private static string Text(object cell, string format) => cell switch
    {
        double number when double.IsFinite(number) => (number + 0.0).ToString(format, CultureInfo.InvariantCulture),
        double => "",
        _ => $"{cell}",
    };

    private static string InMath(string cell)
    {
        if (Number().Match(cell) is not { Success: true, Groups: var parts })
            return Escape(cell);
        if (!parts["exponent"].Success)
            return $"${cell}$";
        int exponent = int.Parse(parts["exponent"].Value, CultureInfo.InvariantCulture);
        return $@"${parts["digits"]} \times 10^{{{exponent}}}$";
    }

    [GeneratedRegex(@"^(?<digits>-?[0-9.]+)(?:[eE](?<exponent>[-+]?[0-9]{1,3}))?$")]
    private static partial Regex Number();
}
