namespace Micropolar.Results;

/// <summary>Which case a folder's results are of. case-as-run.toml says so, and each checkpoint has a copy.</summary>
internal sealed class CaseRecord(string folder)
{
    /// <summary>Among a checkpoint's extras. Those of version 0.1.0 lack it.</summary>
    public const string Key = "case";

    public string Path { get; } = System.IO.Path.Combine(folder, ResultsFolder.CaseAsRun);

    /// <summary>The file's text with our line ends, or null if it is missing.</summary>
    public string? Read() => File.Exists(Path) ? File.ReadAllText(Path).Replace("\r\n", "\n", StringComparison.Ordinal) : null;

    /// <summary>The copy in the newest checkpoint that has one.</summary>
    public string? ReadCopy() => Checkpoints.ReadManifests(folder)
        .Select(manifest => (string?)manifest["extras"]![Key])
        .FirstOrDefault(copy => copy is not null);

    /// <summary>Whether the file is missing or cut short. Without a copy, only a cut within a line shows.</summary>
    public bool IsLost(string? copy) => Read() switch
    {
        null => true,
        var text when copy is null => !text.EndsWith('\n'),
        var text => text.Length < copy.Length && copy.StartsWith(text, StringComparison.Ordinal),
    };
}
