using System.Text.Json.Nodes;
using Micropolar.Results;

namespace Micropolar.Studies;

/// <summary>A convergence study as a table: for the terminal, and as JSON, CSV and LaTeX files.</summary>
internal sealed class ConvergenceTable
{
    private readonly JsonObject study;
    private readonly List<JsonNode> levels;
    private readonly string[] norms;

    public ConvergenceTable(JsonObject study)
    {
        (this.study, levels) = (study, [.. study["levels"]!.AsArray().Select(level => level!)]);
        norms = [.. levels.SelectMany(level => level["errors"]!.AsObject().Select(pair => pair.Key)).Distinct()];
    }

    public void Save(string folder)
    {
        Storage.WriteWhole(Path.Combine(folder, "convergence.json"), study);
        Storage.WriteWhole(
            Path.Combine(folder, "convergence.csv"),
            string.Concat(Rows("G12", "G12", "G6").Prepend(["h", "step", .. norms.SelectMany(norm => new[] { norm, norm + "_order" })]).Select(Csv.Line)));
        Storage.WriteWhole(Path.Combine(folder, "convergence.tex"), $$"""
            \begin{table}
            \centering
            \caption{{{Escape((string)study["title"]!)}}}
            \begin{tabular}{{{new string('r', 2 + 2 * norms.Length)}}}
            \hline
            $h$ & $\tau${{string.Concat(norms.Select(norm => $" & {Symbol(norm)} & order"))}} \\
            \hline
            {{string.Concat(Rows("G4", "0.00e+00", "F2").Select(row => string.Join(" & ", row) + " \\\\\n"))}}\hline
            \end{tabular}
            \end{table}

            """);
    }

    public override string ToString()
    {
        string[][] rows = [["h", "step", .. norms.SelectMany(norm => new[] { norm, "order" })], .. Rows("G4", "0.000e+00", "F2")];
        return string.Join('\n', rows.Select(row => string.Join("  ", row.Select((cell, i) => cell.PadLeft(rows.Max(other => other[i].Length))))));
    }

    private static string Escape(string text) => string.Concat(text.Select(c => c switch
    {
        '#' or '$' or '%' or '&' or '_' or '{' or '}' => $"\\{c}",
        '\\' => @"\textbackslash{}",
        '^' => @"\textasciicircum{}",
        '~' => @"\textasciitilde{}",
        '<' => @"\textless{}",
        '>' => @"\textgreater{}",
        _ => char.IsControl(c) ? " " : c.ToString(),
    }));

    private static string Symbol(string norm)
    {
        string[] parts = norm.Split('_');
        string field = parts[0] switch { "velocity" => "u", "spin" => "w", "temperature" => @"\theta", _ => parts[0][..1] };
        return $@"${field}$ in $\ell^{(parts[1] == "linf" ? @"\infty" : "2")}({(parts[2] == "h1" ? "H^1" : "L^2")})$";
    }

    private IEnumerable<string[]> Rows(string size, string error, string order)
    {
        static string Cell(JsonNode? value, string format) => ((double?)value)?.ToString(format, System.Globalization.CultureInfo.InvariantCulture) ?? "";
        return levels.Select(level => (string[])[Cell(level["h"], size), Cell(level["step"], size),
            .. norms.SelectMany(norm => new[] { Cell(level["errors"]![norm], error), Cell(level["orders"]![norm], order) })]);
    }
}
