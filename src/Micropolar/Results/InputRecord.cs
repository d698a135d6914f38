using System.Text.Json.Nodes;
using Micropolar.Cases;

namespace Micropolar.Results;

/// <summary>
/// Digests of what a run has read beside its case and its mesh: the tables, and the state that initial.from names.
/// The summary and each checkpoint have them.
/// </summary>
internal static class InputRecord
{
    public const string Key = "inputs";

    /// <summary>As the files are now. Results that are gone have no digest.</summary>
    public static Dictionary<string, string> Of(Case setup)
    {
        Dictionary<string, string> digests = new(setup.Digests);
        if (setup.InitialFrom is var (folder, _) && Checkpoints.DigestOfLast(folder) is { } state)
            digests["initial.from"] = state;
        return digests;
    }

    public static JsonObject ToJson(Dictionary<string, string> digests) => digests.ToJsonObject(digest => digest);

    /// <summary>An older checkpoint has only those of the tables, among the model's settings.</summary>
    public static JsonNode? InCheckpoint(string folder) =>
        Checkpoints.ReadManifests(folder).Select(manifest => manifest["extras"]![Key] ?? manifest["model"]).FirstOrDefault();

    /// <summary>The inputs that are no longer as recorded. One without a record passes.</summary>
    public static string[] Changes(JsonNode? recorded, Case setup) =>
        [.. Of(setup).Where(now => (string?)recorded?[now.Key] is { } then && then != now.Value).Select(now => now.Key)];
}
