using System.Text.Json.Nodes;
using Micropolar.Results;

namespace Micropolar.Studies;

/// <summary>A convergence study as a table: for the terminal, and as JSON, CSV and LaTeX files.</summary>
internal sealed class ConvergenceTable
{
    private readonly JsonObject study;
    private readonly List<JsonNode> levels;
    private readonly string[] norms, measures;

    public ConvergenceTable(JsonObject study)
    {
        (this.study, levels) = (study, [.. study["levels"]!.AsArray().Select(level => level!)]);
        norms = [.. levels.SelectMany(level => level["errors"]!.AsObject().Select(pair => pair.Key)).Distinct()];
        measures = [.. levels.SelectMany(level => level["measures"]!.AsObject().Select(pair => pair.Key)).Distinct()];
    }

    public void Save(string folder)
    {
        Storage.WriteWhole(Path.Combine(folder, "convergence.json"), study);
        Storage.WriteWhole(
            Path.Combine(folder, "convergence.csv"),
            string.Concat(Rows("G12", "G12", "G6", "G12").Prepend(["h", "step", .. norms.SelectMany(norm => new[] { norm, norm + "_order" }), .. measures]).Select(Csv.Line)));
        Storage.WriteWhole(Path.Combine(folder, "convergence.tex"), $$"""
            \begin{table}
            \centering
            \caption{{{Escape((string)study["title"]!)}}}
            \begin{tabular}{{{new string('r', 2 + 2 * norms.Length + measures.Length)}}}
            \hline
            $h$ & $\tau${{string.Concat(norms.Select(norm => $" & {Symbol(norm)} & order"))}}{{string.Concat(measures.Select(name => $" & {Escape(name)}"))}} \\
            \hline
            {{string.Concat(Rows("G4", "0.00e+00", "F2", "G6").Select(row => string.Join(" & ", row) + " \\\\\n"))}}\hline
            \end{tabular}
            \end{table}

            """);
    }

    public override string ToString()
    {
        string[][] rows = [["h", "step", .. norms.SelectMany(norm => new[] { norm, "order" }), .. measures], .. Rows("G4", "0.000e+00", "F2", "G8")];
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
        string name = string.Join('_', parts[..^2]);
        string field = name switch { "velocity" => "$u$", "pressure" => "$p$", "spin" => "$w$", "temperature" => @"$\theta$", "magnetization" => "$m$", _ => Escape(name) };
        return $@"{field} in $\ell^{(parts[^2] == "linf" ? @"\infty" : "2")}({(parts[^1] == "h1" ? "H^1" : "L^2")})$";
    }

    private IEnumerable<string[]> Rows(string size, string error, string order, string measure)
    {
        static string Cell(JsonNode? value, string format) => ((double?)value)?.ToString(format, System.Globalization.CultureInfo.InvariantCulture) ?? "";
        return levels.Select(level => (string[])[Cell(level["h"], size), Cell(level["step"], size),
            .. norms.SelectMany(norm => new[] { Cell(level["errors"]![norm], error), Cell(level["orders"]![norm], order) }),
            .. measures.Select(name => Cell(level["measures"]![name], measure))]);
    }
}
