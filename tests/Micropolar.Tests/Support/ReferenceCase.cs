namespace Micropolar.Tests.Support;

/// <summary>A case in tests/cases, with the values or the message that the .expected.json beside it demands.</summary>
internal static class ReferenceCase
{
    public static IEnumerable<string> In(string folder) =>
        Directory.GetFiles(Folder.InProject($"tests/cases/{folder}"), "*.toml", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(Folder.Root, path));

    public static void AssertAgrees(string path, int ranks)
    {
        using var folder = new Folder();
        var expected = JsonNode.Parse(File.ReadAllText(Path.ChangeExtension(Folder.InProject(path), ".expected.json")))!;
        using var run = new Child(folder.Path, [Child.Program, "run", Folder.InProject(path), "--out", "out", "--ranks", $"{ranks}", "--no-report"]);
        int status = run.Wait();
        if ((string?)(expected["says"] ?? expected["refuses"]) is { } word)
        {
            Assert.True(status is 2 or 3 || (status == 0 && expected["says"] is not null), run.Errors);
            Assert.Matches($"(?im)^(warning|error): .*{word}", run.Errors.Replace(Folder.InProject(path), ""));
            return;
        }

        Assert.True(status == 0, run.Errors);
        var warnings = folder.Json("out/summary.json")["warnings"]!.AsArray();
        if ((string?)expected["warns"] is { } words)
            Assert.Contains(words, (string?)Assert.Single(warnings));
        else
            Assert.Empty(warnings);
        foreach (var (key, value) in expected["values"]!.AsObject())
        {
            double[] wanted = value!.All("value"), found = folder.Json("out/summary.json").All(key);
            double allowed = value!["within"] is null ? value.One("tolerance") * wanted.Max(Math.Abs) : value.One("within");
            Assert.True(wanted.Length == found.Length && wanted.Zip(found).All(pair => Math.Abs(pair.First - pair.Second) <= allowed), $"{key} is {string.Join(", ", found)}");
        }
    }
}
