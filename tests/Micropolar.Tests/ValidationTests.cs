namespace Micropolar.Tests;

/// <summary>The cases in tests/cases against values from independent sources, and the examples at full size. scripts/validate runs them.</summary>
[Trait("Category", "Validation")]
public sealed class ValidationTests : IDisposable
{
    private readonly Folder folder = new();

    public static MatrixTheoryData<string, int> Cases => new(ReferenceCase.In(""), [1, 2]);

    public static TheoryData<string> Examples => [.. Directory.GetFiles(Folder.InProject("examples"), "*.toml").Select(path => Path.GetFileNameWithoutExtension(path))];

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(Cases))]
    public void AgreesWithItsReference(string path, int ranks) => ReferenceCase.AssertAgrees(path, ranks);

    [Theory]
    [MemberData(nameof(Examples))]
    public void AnExampleRunsWithoutWarnings(string name)
    {
        Child.Micropolar(folder, 0, "new", "mine", "--from", name);
        Assert.DoesNotContain("warning", Child.Micropolar(folder, 0, "run", "mine.toml").Errors);
        if (name == "artery")
            Values.AssertClose([84], [folder.Column("results/mine/history.csv", "inlet_pressure").Max()], 0.1);
    }

    [Theory]
    [InlineData(1e3, 1.118, 0.002)]
    [InlineData(1e4, 2.243, 0.002)]
    [InlineData(1e5, 4.519, 0.002)]
    [InlineData(1e6, 8.800, 0.01)]
    public void GivesTheNusseltNumbersOfDeVahlDavis(double rayleigh, double nusselt, double tolerance)
    {
        Child.Micropolar(folder, 0, "run", Folder.InProject("examples/heated-cavity.toml"), "--out", "out", "--set", "define.K=0", "--set", $"define.Ra={rayleigh}");
        Values.AssertClose([nusselt], folder.Json("out/summary.json").All("boundaries.xmax.heat_flux"), tolerance);
    }

    [Fact]
    public void ProjectionStaysStableWhereTheFlowCrossesCellsInAStep()
    {
        Child.Micropolar(folder, 0, "run", Folder.InProject("bench/cases/cylinder.toml"), "--out", "out", "--no-report", "--set", "time.splitting=projection");
        var coupled = JsonNode.Parse(File.ReadAllText(Folder.InProject("bench/cases/cylinder.expected.json")))!["values"]!;
        Assert.All(["probes.wake.velocity", "probes.wake.spin"], key => Values.AssertClose(coupled[key]!.All("value"), folder.Json("out/summary.json").All(key), 0.002, key));
    }

    [Fact]
    public void ProjectionAndAdaptiveStepsComeCloseToAFineCoupledRun()
    {
        JsonNode Run(params string[] settings)
        {
            Child.Micropolar(folder, 0, ["run", Folder.InProject("tests/cases/core/cavity.toml"), "--out", "out", "--overwrite", .. settings.SelectMany(setting => new[] { "--set", setting })]);
            return folder.Json("out/summary.json");
        }

        JsonNode fine = Run("time.step=0.00125"), adaptive = Run("time.tolerance=1e-4");
        Values.AssertSameProbes(fine, Run("time.step=0.01", "time.splitting=projection"), 0.002);
        Values.AssertSameProbes(fine, adaptive, 0.002);
        Assert.InRange(adaptive.One("steps"), 1, 599);
    }
}
