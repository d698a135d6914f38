using System.Text;
using System.Text.Json.Nodes;
using Micropolar.Measures;
using Micropolar.Results;

namespace Micropolar.Studies;

/// <summary>One run for each combination of values, and sweep.csv.</summary>
internal sealed class Sweep
{
    public const string FileName = "sweep.csv";
    private const int MostProbePoints = 10, LongestName = 100;

    private readonly Study study;
    private readonly Variations variations;

    public Sweep(Study study, Variations variations)
    {
        this.study = study;
        this.variations = variations;
        Trials = [.. variations.Settings.Select(own => new Trial(FolderName(own), own))];
        foreach (var (i, trial) in Trials.Index())
            trial.Neighbours = Enumerable.Range(0, i)
                .Reverse()
                .OrderBy(other => variations.Distance(i, other))
                .Select(other => Trials[other]);
    }

    public List<Trial> Trials { get; }

    public SweepTables Run(ITrialRunner runner)
    {
        study.Execute(Trials, runner);
        var rows = Trials.ConvertAll(trial => Results(trial).DistinctBy(cell => cell.Name).ToDictionary());
        string[] names = [.. rows.SelectMany(row => row.Keys).Distinct()];
        var text = new StringBuilder(Csv.Line([.. variations.Keys, "status", .. names, "folder", "message"]));
        foreach (var (i, trial) in Trials.Index())
        {
            var results = names.Select(name => rows[i].GetValueOrDefault(name, ""));
            string message = trial.Failure?.Message.ReplaceLineEndings(" ") ?? "";
            text.Append(Csv.Line([.. variations.Combinations[i], trial.Status, .. results, trial.Name, message]));
        }

        Storage.WriteWhole(Path.Combine(study.Folder, FileName), text.ToString());
        var tables = new SweepTables(variations.Keys, variations.Combinations, rows);
        foreach (var (stem, table) in tables.All)
            table.Save(Path.Combine(study.Folder, "tables", stem));
        return tables;
    }

    /// <summary>
    /// Named by its values, so that a longer sweep finds the runs of a shorter one.
    /// A hash keeps apart what a file name cannot show.
    /// </summary>
    private static string FolderName(string[] settings)
    {
        static char Plain(char c) => char.IsAsciiLetterOrDigit(c) || c is '=' or '.' or '-' or '_' ? c : '_';
        string whole = string.Join('_', settings);
        string plain = string.Concat(whole.Take(LongestName).Select(Plain));
        return plain == whole ? plain : $"{plain}-{Fnv1aHash(whole):x8}";
    }

    private static uint Fnv1aHash(string text) => text.Aggregate(2166136261u, (hash, c) => (hash ^ c) * 16777619);

    private static IEnumerable<(string Name, string Value)> Results(Trial trial) =>
        (trial.IsCompleted ? trial.Summary! : [])
            .Where(pair => pair.Key is "steps" or "time" or "unknowns" or "errors" or "measures" or "averages"
                or "cycles" or "boundaries" or "probes" or "iterations")
            .SelectMany(pair => Flatten(pair.Key, pair.Value, pair.Key == "probes"));

    private static IEnumerable<(string Name, string Value)> Flatten(string name, JsonNode? node, bool hasPoints) => node switch
    {
        JsonObject table => table.SelectMany(pair => Flatten($"{name}.{pair.Key}", pair.Value, hasPoints)),
        JsonArray { Count: > MostProbePoints } when hasPoints => [],
        JsonArray points when hasPoints => points.SelectMany((value, i) => Flatten($"{name}.{i}", value, false)),
        JsonArray vector => Columns.Of(name, vector.Count).Zip(vector).SelectMany(pair => Flatten(pair.First, pair.Second, false)),
        _ => [(name, node is null ? "" : Csv.Number((double)node))],
    };
}
