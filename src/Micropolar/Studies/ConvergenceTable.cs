using System.Globalization;
using System.Text.Json.Nodes;
using Micropolar.Results;

namespace Micropolar.Studies;

/// <summary>A convergence study as a table: for the terminal, and as JSON, CSV and LaTeX files.</summary>
internal sealed class ConvergenceTable
{
    private static readonly string[] MeasureFormats = ["G7", "F2"];

    private readonly JsonObject study;
    private readonly List<JsonNode> levels;
    private readonly string[] norms, measures;

    public ConvergenceTable(JsonObject study)
    {
        this.study = study;
        levels = [.. study["levels"]!.AsArray().Select(level => level!)];
        norms = [.. levels.SelectMany(level => level["errors"]!.AsObject().Select(pair => pair.Key)).Distinct()];
        measures = [.. levels.SelectMany(level => level["measures"]!.AsObject().Select(pair => pair.Key)).Distinct()];
    }

    /// <summary>
    /// Each on each level, with the order that the last three show and the value that they tend to. Null without measures.
    /// </summary>
    public PrintedTable? Measures
    {
        get
        {
            static object Number(JsonNode? value) => (double?)value ?? double.NaN;
            object[] Row(JsonNode level) => [
                Number(level[(string)study["refined"]!]), $"{level["unknowns"]}",
                .. measures.SelectMany(name => new[] { Number(level["measures"]![name]), Number(level["measure_orders"]![name]) }),
            ];
            object[] limits = ["extrapolated", "", .. measures.SelectMany(name => new[] { Number(study["extrapolated"]![name]), "" })];
            string[] header = [(string)study["refined"]!, "unknowns", .. measures.SelectMany(name => new[] { name, "order" })];
            return measures.Length == 0 ? null : new(Title, header, [.. levels.Select(Row), limits])
            {
                Formats = ["G4", "", .. measures.SelectMany(_ => MeasureFormats)],
            };
        }
    }

    private string Title => (string)study["title"]!;

    public void Save(string folder)
    {
        Storage.WriteWhole(Path.Combine(folder, "convergence.json"), study);
        string[] names = ["h", "step", .. norms.SelectMany(norm => new[] { norm, norm + "_order" }), .. measures];
        var precise = Rows(size: "G12", error: "G12", order: "G6", measure: "G12");
        Storage.WriteWhole(Path.Combine(folder, "convergence.csv"), string.Concat(precise.Prepend(names).Select(Csv.Line)));

        string[] header =
            ["$h$", @"$\tau$", .. norms.SelectMany(norm => new[] { Symbol(norm), "order" }), .. measures.Select(PrintedTable.Escape)];
        var printed = Rows(size: "G4", error: "0.00e+00", order: "F2", measure: "G6");
        Storage.WriteWhole(Path.Combine(folder, "convergence.tex"), PrintedTable.Latex(Title, header, printed));
        Measures?.Save(Path.Combine(folder, "measures"));
    }

    public override string ToString()
    {
        string[] header = ["h", "step", .. norms.SelectMany(norm => new[] { norm, "order" })];
        bool IsShown(int column) => column < 2 || levels.Exists(level => (double?)level["errors"]![norms[column / 2 - 1]] > 0);
        T[] Shown<T>(T[] row) => [.. row[..header.Length].Where((_, column) => IsShown(column))];
        var rows = Rows(size: "G4", error: "0.000e+00", order: "F2", measure: "G8");
        var errors = new PrintedTable(Title, Shown(header), [.. rows.Select(row => Shown<object>([.. row]))]);
        return Measures is null ? $"{errors}" : $"{errors}\n\n{Measures}";
    }

    private static string Symbol(string norm)
    {
        string[] parts = norm.Split('_');
        string name = string.Join('_', parts[..^2]);
        string field = name switch
        {
            "velocity" => "$u$",
            "pressure" => "$p$",
            "spin" => "$w$",
            "temperature" => @"$\theta$",
            "magnetization" => "$m$",
            _ => PrintedTable.Escape(name),
        };
        return $@"{field} in $\ell^{(parts[^2] == "linf" ? @"\infty" : "2")}({(parts[^1] == "h1" ? "H^1" : "L^2")})$";
    }

    private IEnumerable<string[]> Rows(string size, string error, string order, string measure)
    {
        static string Cell(JsonNode? value, string format) => ((double?)value)?.ToString(format, CultureInfo.InvariantCulture) ?? "";
        return levels.Select(level => (string[])[Cell(level["h"], size), Cell(level["step"], size),
            .. norms.SelectMany(norm => new[] { Cell(level["errors"]![norm], error), Cell(level["orders"]![norm], order) }),
            .. measures.Select(name => Cell(level["measures"]![name], measure))]);
    }
}
