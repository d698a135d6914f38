using System.Text.Json.Serialization;

namespace Micropolar.Service.Store;

/// <summary>What is to be done with a job's case: the command's options of the same names.</summary>
internal sealed record Order
{
    public string[] Set { get; init; } = [];

    public string[] Vary { get; init; } = [];

    public int? Levels { get; init; }

    public string? Step { get; init; }

    public bool InTime { get; init; }

    [JsonIgnore]
    public string Command => Levels is not null ? "converge" : Vary.Length > 0 ? "sweep" : "run";

    [JsonIgnore]
    public bool IsStudy => Command != "run";

    /// <summary>Each is one word, so that no value can pass for another option.</summary>
    public IEnumerable<string> Options()
    {
        foreach (string setting in Set)
            yield return $"--set={setting}";
        foreach (string variation in Vary)
            yield return $"--vary={variation}";
        if (Levels is not null)
            yield return $"--levels={Levels}";
        if (Step is not null)
            yield return $"--step={Step}";
        if (InTime)
            yield return "--in-time";
    }
}
