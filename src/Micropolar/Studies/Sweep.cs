using System.Text;
using System.Text.Json.Nodes;
using Micropolar.Measures;
using Micropolar.Results;

namespace Micropolar.Studies;

/// <summary>One run for each combination of values, and sweep.csv.</summary>
internal sealed class Sweep
{
    public const string FileName = "sweep.csv";
    private const int MostRuns = 10_000, MostProbePoints = 10;

    private readonly Study study;
    private readonly string[] keys;
    private readonly List<string[]> combinations = [[]];

    /// <summary>Each of <paramref name="variations"/> is KEY=A,B,….</summary>
    public Sweep(Study study, string[] variations)
    {
        var parsed = variations.Select(Parse).ToList();
        this.study = study;
        keys = [.. parsed.Select(variation => variation.Key)];
        if (keys.Distinct().Count() < keys.Length)
            throw new CaseException("--vary names a key twice; give all its values in one list");
        if (parsed.Aggregate(1.0, (count, variation) => count * variation.Values.Length) is var runs and > MostRuns)
            throw new CaseException($"--vary makes {runs} runs and the limit is {MostRuns}; vary fewer values");
        foreach (var (_, values) in parsed)
            combinations = [.. combinations.SelectMany(start => values.Select(value => (string[])[.. start, value]))];
        var settings = combinations.ConvertAll(values => keys.Zip(values, (key, value) => $"{key}={value}").ToArray());
        Trials = settings.ConvertAll(own => new Trial(FolderName(own), own));

        int[][] places = [.. combinations.Select(values => parsed.Zip(values, (all, value) => all.Values.IndexOf(value)).ToArray())];
        int Distance(int one, int other) => places[one].Zip(places[other], (a, b) => Math.Abs(a - b)).Sum();
        foreach (var (i, trial) in Trials.Index())
            trial.Neighbours = Enumerable.Range(0, i).Reverse().OrderBy(other => Distance(i, other)).Select(other => Trials[other]);
    }

    public List<Trial> Trials { get; }

    public SweepTables Run(ITrialRunner runner)
    {
        study.Execute(Trials, runner);
        var rows = Trials.ConvertAll(trial => trial.Status == "completed" ? Results(trial.Summary!).DistinctBy(cell => cell.Name).ToDictionary() : []);
        string[] names = [.. rows.SelectMany(row => row.Keys).Distinct()];
        var text = new StringBuilder(Csv.Line([.. keys, "status", .. names, "folder", "message"]));
        foreach (var (i, trial) in Trials.Index())
        {
            var results = names.Select(name => rows[i].GetValueOrDefault(name, ""));
            text.Append(Csv.Line([.. combinations[i], trial.Status, .. results, trial.Name, trial.Failure?.ReplaceLineEndings(" ") ?? ""]));
        }

        Storage.WriteWhole(Path.Combine(study.Folder, FileName), text.ToString());
        var tables = new SweepTables(keys, combinations, rows);
        foreach (var (stem, table) in tables.All)
            table.Save(Path.Combine(study.Folder, "tables", stem));
        return tables;
    }

    /// <summary>Commas inside brackets or quotes belong to a value.</summary>
    private static (string Key, string[] Values) Parse(string variation)
    {
        string[] parts = variation.Split('=', 2, StringSplitOptions.TrimEntries);
        List<string> values = [""];
        (int depth, char? quote) = (0, null);
        foreach (char c in parts[^1])
        {
            quote = c == quote ? null : quote ?? (c is '"' or '\'' ? c : null);
            depth += quote is not null ? 0 : c is '[' or '(' or '{' ? 1 : c is ']' or ')' or '}' ? -1 : 0;
            if (c == ',' && depth == 0 && quote is null)
                values.Add("");
            else
                values[^1] += c;
        }

        return parts is [{ Length: > 0 } key, _] && !values.Any(string.IsNullOrWhiteSpace)
            ? (key, [.. values.Select(value => value.Trim()).Distinct()])
            : throw new CaseException($"--vary {variation}: write KEY=A,B,… such as material.nu=0.1,0.01");
    }

    /// <summary>Named by its values, so that a longer sweep finds the runs of a shorter one. A hash keeps apart what a file name cannot show.</summary>
    private static string FolderName(string[] settings)
    {
        string whole = string.Join('_', settings);
        string plain = string.Concat(whole.Take(100).Select(c => char.IsAsciiLetterOrDigit(c) || c is '=' or '.' or '-' or '_' ? c : '_'));
        return plain == whole ? plain : $"{plain}-{whole.Aggregate(2166136261u, (hash, c) => (hash ^ c) * 16777619):x8}";
    }

    private static IEnumerable<(string Name, string Value)> Results(JsonObject summary) =>
        summary
            .Where(pair => pair.Key is "steps" or "time" or "unknowns" or "errors" or "measures" or "averages" or "cycles"  or "boundaries" or "probes" or "iterations")
            .SelectMany(pair => Flatten(pair.Key, pair.Value, pair.Key == "probes"));

    private static IEnumerable<(string Name, string Value)> Flatten(string name, JsonNode? node, bool hasPoints) => node switch
    {
        JsonObject table => table.SelectMany(pair => Flatten($"{name}.{pair.Key}", pair.Value, hasPoints)),
        JsonArray points when hasPoints => points.Count > MostProbePoints ? [] : points.SelectMany((value, i) => Flatten($"{name}.{i}", value, false)),
        JsonArray vector => Columns.Of(name, vector.Count).Zip(vector).SelectMany(pair => Flatten(pair.First, pair.Second, false)),
        _ => [(name, node is null ? "" : Csv.Number((double)node))],
    };
}
