using System.Globalization;
using System.Numerics;
using System.Text;
using System.Text.Json.Nodes;
using Micropolar.Discrete;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;
using Micropolar.Measures;
using Micropolar.Toml;

namespace Micropolar.Results;

/// <summary>The levels of a checkpoint, the newest first, and what else its run saved with them.</summary>
internal sealed record Checkpoint(List<Level> Levels, JsonNode Extras);

/// <summary>
/// checkpoints/NUMBER holds a part from each rank and, written last, the manifest that makes it count. The last two are kept. Collective.
/// </summary>
internal sealed class Checkpoints(Discretization fem, string resultsFolder)
{
    public const int Format = 2;
    private const string Manifest = "manifest";

    /// <summary>The two kinds of file that each rank writes.</summary>
    private const string OfLevels = "part", OfMeans = "means";

    /// <summary>A copy of a mesh that was made from a geometry, which another gmsh may not make again.</summary>
    private const string KeptMesh = "mesh.msh";

    /// <summary>The keys that may change when a run resumes. The mesh is compared by its fingerprint.</summary>
    private static readonly string[] FreeKeys = ["title", "mesh", "time", "output", "solver", "probe"];

    private readonly string root = Path.Combine(resultsFolder, ResultsFolder.Checkpoints);
    private readonly StoredLevels stored = new(fem);

    /// <summary>The number of the last one that was saved or loaded.</summary>
    private int latest;

    /// <summary>The ranks that wrote the one that was loaded.</summary>
    private int parts;

    /// <summary>Collective when first used.</summary>
    private MeshNames Names => field ??= new(fem);

    /// <summary>Not collective. The newest comes first.</summary>
    public static IEnumerable<string> ManifestsIn(string resultsFolder)
    {
        string root = Path.Combine(resultsFolder, ResultsFolder.Checkpoints);
        return FoldersIn(root)
            .Where(folder => Path.GetFileName(folder).All(char.IsAsciiDigit))
            .Select(folder => Path.Combine(folder, Manifest))
            .Where(File.Exists)
            .OrderDescending(StringComparer.Ordinal);
    }

    /// <summary>Not collective. Those that are whole, the newest first.</summary>
    public static IEnumerable<JsonNode> ReadManifests(string resultsFolder) => ManifestsIn(resultsFolder)
        .Select(CheckedFile.Read)
        .Where(bytes => bytes is not null)
        .Select(bytes => JsonNode.Parse(bytes!.Value.Span)!);

    /// <summary>Not collective. What tells the values of the newest one from any others, or null if there is none.</summary>
    public static string? DigestOfLast(string resultsFolder)
    {
        if (Path.GetDirectoryName(ManifestsIn(resultsFolder).FirstOrDefault()) is not { } folder)
            return null;
        uint checksum = Enumerable.Range(0, int.MaxValue)
            .Select(rank => PartOf(folder, rank))
            .TakeWhile(File.Exists)
            .Select(CheckedFile.ChecksumOf)
            .Aggregate(0u, BitOperations.Crc32C);
        return $"a state with the checksum {checksum:x8}";
    }

    public void Save(IReadOnlyList<Level> levels, JsonObject extras, Field[]? means = null)
    {
        JsonObject manifest = new()
        {
            ["format"] = Format,
            ["parts"] = fem.Ranks.Size,
            ["times"] = Columns.List(levels.Select(level => level.Time)),
            ["has_head"] = fem.Case.HasHead,
            ["whole_pressure"] = levels[0].HasWholePressure,
            ["mesh"] = Columns.List(stored.Fingerprint()),
            ["mesh_names"] = Names.ToJson(),
            ["model"] = ModelSettings().ToJsonObject(text => text),
            ["extras"] = extras,
        };
        string folder = FolderOf(latest + 1);
        if (latest == 0 && fem.Case.Mesh.Generated is { } generated)
            fem.Ranks.OnFirst(() => Storage.WriteWhole(Path.Combine(root, KeptMesh), file => Copy(generated, file)));
        fem.Ranks.OnFirst(() => RemoveAll(number => number > latest));
        try
        {
            fem.Ranks.OnEach(() => stored.Write(PartOf(folder, fem.Ranks.Rank), FieldsOf(levels, hasHeads: true)));
            if (means is not null)
                fem.Ranks.OnEach(() => stored.Write(PartOf(folder, fem.Ranks.Rank, OfMeans), means));
            fem.Ranks.OnFirst(() => WriteManifest(folder, manifest));
        }
        catch (StorageException)
        {
            fem.Ranks.OnFirst(() => Storage.Remove(folder));
            throw;
        }

        fem.Ranks.OnFirst(() => RemoveAll(number => number < latest));
        latest++;
    }

    /// <summary>The newest one that is whole, or null if none was ever finished.</summary>
    public Checkpoint? Load(Action<string> warn)
    {
        bool IsFinished(int number) => File.Exists(Path.Combine(FolderOf(number), Manifest));
        int[] numbers = fem.Ranks.FromFirst(fem.Ranks.Rank == 0 ? Numbers().Where(IsFinished).OrderDescending().ToArray() : []);
        foreach (int number in numbers)
        {
            if (TryLoad(FolderOf(number)) is { } checkpoint)
            {
                if (stored.IsUncut)
                    warn($"{FolderOf(number)}: {StoredLevels.UncutWarning}");
                latest = number;
                return checkpoint;
            }

            warn($"{FolderOf(number)}: this checkpoint is damaged, so the one before it is tried");
        }

        if (numbers.Length == 0)
            return null;
        throw new CaseException(
            $"{root}: every checkpoint is damaged. Restore the folder from a copy, or start again with --overwrite");
    }

    /// <summary>After <see cref="Load"/>: the means in time that were saved with it.</summary>
    public bool TryLoadMeans(Field[] means) => TryUnpack(FolderOf(latest), OfMeans, means);

    private static string[] FoldersIn(string root) => Directory.Exists(root) ? Directory.GetDirectories(root) : [];

    private static void WriteManifest(string folder, JsonObject manifest) =>
        CheckedFile.Write(Path.Combine(folder, Manifest), append => append(Encoding.UTF8.GetBytes(Storage.Format(manifest))));

    private static void Copy(string path, Stream target)
    {
        using var source = File.OpenRead(path);
        source.CopyTo(target);
    }

    private static string PartOf(string folder, int rank, string kind = OfLevels) => Path.Combine(folder, $"{kind}-{rank}");

    private static Field[] FieldsOf(IReadOnlyList<Level> levels, bool hasHeads) =>
        [.. from level in levels
            from quantity in level.Fem.Stored
            where hasHeads || quantity != level.Fem.Flow.Head
            select level[quantity]];

    private static IEnumerable<(string Key, string Text)> Flatten(string key, Setting setting) => setting.Value switch
    {
        SettingTable table => table.SelectMany(pair => Flatten($"{key}.{pair.Key}", pair.Value)),
        List<Setting> items when items.Any(item => item.Value is SettingTable) =>
            items.SelectMany((item, i) => Flatten($"{key}.{i}", item)),
        _ => [(key, setting.ToToml())],
    };

    /// <summary>It may move, so its content stands for it.</summary>
    private static bool IsFileOfTable(string key) =>
        key.StartsWith("table.", StringComparison.Ordinal) && key.EndsWith(".file", StringComparison.OrdinalIgnoreCase);

    private string FolderOf(int number) => Path.Combine(root, number.ToString("D6", CultureInfo.InvariantCulture));

    private IEnumerable<int> Numbers() => FoldersIn(root)
        .Select(path => int.TryParse(Path.GetFileName(path), out int number) ? number : 0)
        .Where(number => number > 0);

    /// <summary>The manifest goes first, so that a checkpoint that is half removed does not count.</summary>
    private void RemoveAll(Func<int, bool> chosen)
    {
        foreach (string folder in Numbers().Where(chosen).Select(FolderOf))
        {
            File.Delete(Path.Combine(folder, Manifest));
            Storage.Remove(folder);
        }
    }

    private Dictionary<string, string> ModelSettings()
    {
        var setup = fem.Case;
        var settings = setup.Document.Root
            .ExceptBy(FreeKeys, pair => pair.Key, StringComparer.OrdinalIgnoreCase)
            .SelectMany(pair => Flatten(pair.Key.ToLowerInvariant(), pair.Value))
            .Where(pair => !pair.Key.Equals("initial.from", StringComparison.OrdinalIgnoreCase) && !IsFileOfTable(pair.Key))
            .DistinctBy(pair => pair.Key)
            .ToDictionary();
        settings["time.scheme"] = setup.Time.Scheme.Key();
        settings["time.splitting"] = setup.Time.Splitting.Key();
        if (setup.Geometry.Revolution is { } revolution)
            settings["mesh.axis"] = "xy"[revolution.Axis] + (setup.Geometry.HasSwirl ? " with swirl" : "");
        foreach (var (key, digest) in setup.Digests)
            settings[key] = digest;
        return settings;
    }

    private Checkpoint? TryLoad(string folder)
    {
        var bytes = CheckedFile.Read(Path.Combine(folder, Manifest));
        if (fem.Ranks.Any(bytes is null))
            return null;
        var manifest = JsonNode.Parse(bytes!.Value.Span)!;
        RefuseAnother(manifest, folder);
        bool hasHeads = (bool?)manifest["has_head"] ?? ((int)manifest["format"]! > 1 && fem.Case.HasHeadWithoutElectrodes);
        bool isPressureWhole = fem.Case.HasHead && (!hasHeads || ((bool?)manifest["whole_pressure"] ?? true));
        Level LevelAt(double time) => new(fem) { Time = time, HasWholePressure = isPressureWhole };
        List<Level> levels = [.. Columns.Numbers(manifest["times"]).Select(LevelAt)];
        parts = (int)manifest["parts"]!;
        return TryUnpack(folder, OfLevels, FieldsOf(levels, hasHeads)) ? new(levels, manifest["extras"]!) : null;
    }

    private bool TryUnpack(string folder, string kind, Field[] fields) =>
        stored.TryRead(parts, part => PartOf(folder, part, kind), fields);

    private List<string> ChangesOfModel(JsonNode manifest)
    {
        var then = manifest["model"]!.AsObject().ToDictionary(pair => pair.Key, pair => (string)pair.Value!);
        var now = ModelSettings();
        return [.. then.Keys.Union(now.Keys)
            .Where(key => then.GetValueOrDefault(key) != now.GetValueOrDefault(key))
            .Select(key => $"{key} was {then.GetValueOrDefault(key, "not set")} and is {now.GetValueOrDefault(key, "not set")}")];
    }

    private void RefuseAnother(JsonNode manifest, string folder)
    {
        const string Remedy = "Resume with the case as it was, or start again in another folder with --out";
        const int MostNamed = 5;
        if ((int)manifest["format"]! > Format)
        {
            throw new CaseException($"{folder}: this checkpoint has format {manifest["format"]}, "
                + "from a later version of Micropolar. Use that version");
        }

        string changes = string.Join("; ", ChangesOfModel(manifest).Take(MostNamed));
        if (changes != "")
            throw new CaseException($"{folder}: this checkpoint is of another model: {changes}. {Remedy}");
        bool hasSameNodes = stored.Accept(Columns.Numbers(manifest["mesh"]));
        string[] moved = hasSameNodes ? Names.Moved(manifest["mesh_names"]) : [];
        if (hasSameNodes && moved.Length == 0)
            return;
        string how = hasSameNodes ? $", where {string.Join(" and ", moved.Take(MostNamed))} lay elsewhere" : "";
        string kept = Path.GetFullPath(Path.Combine(root, KeptMesh));
        string hint = File.Exists(kept) ? $". Its own mesh is kept: --set mesh.file={kept} --set mesh.parameters={{}}" : "";
        throw new CaseException($"{folder}: this checkpoint is of another mesh than the one in [mesh]{how}. {Remedy}{hint}");
    }
}
