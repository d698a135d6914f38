using System.Reflection;

namespace Micropolar.Tests;

/// <summary>The cases in tests/cases against values from independent sources, and the examples at full size. scripts/validate runs them.</summary>
[Trait("Category", "Validation")]
public sealed class ValidationTests : IDisposable
{
    private readonly Folder folder = new();

    public static MatrixTheoryData<string, int> Cases => new(ReferenceCase.In(""), [1, 2]);

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(Cases))]
    public void AgreesWithItsReference(string path, int ranks) => ReferenceCase.AssertAgrees(path, ranks);

    /// <summary>
    /// The peak and the root mean square over the history are those of a run with degree 3 and half the step,
    /// at the example's own times. Those of the manufactured solution, which is meant to start coarse, are exact.
    /// The beaker's are of degree 5, and the next five are the independent values of docs/validation.md.
    /// </summary>
    [Theory]
    [InlineData("beaker", "top_speed", 9.27e-4, 9.27e-4)]
    [InlineData("bifurcation", "outlet_pressure", 17947, 13163)]
    [InlineData("drug-targeting", "captured", 0.4882, 0.4882)]
    [InlineData("mhd-cavity", "xmax.heat_flux", 3.150, 3.150)]
    [InlineData("sphere", "sphere.force_x", 65.25, 65.25)]
    [InlineData("thermomagnetic", "xmax.heat_flux", 1.7197, 1.7197)]
    [InlineData("channel", "xmax.flux", 0.6718, 0.5487)]
    [InlineData("conjugate-wall", "Nusselt", 3.187, 3.187)]
    [InlineData("dipole-pump", "xmax.flux", 0.1101, 0.09306)]
    [InlineData("double-diffusion", "Sherwood", 6.529, 6.529)]
    [InlineData("heated-cavity", "xmax.heat_flux", 3.765, 3.765)]
    [InlineData("manufactured", "kinetic_energy", 0.25, 0.25, 0.03)]
    [InlineData("oscillating-pump", "kinetic_energy", 0.01367, 0.01166)]
    [InlineData("porous-nanofluid", "Nusselt", 3.888, 3.888)]
    [InlineData("pumping", "xmax.flux", 0.001643, 0.0009193)]
    [InlineData("spin-up", "kinetic_energy", 0.003008, 0.00281)]
    [InlineData("step-bound", "kinetic_energy", 0.1645, 0.01732)]
    [InlineData("cylinder-wake", "cylinder.force_x", 0.1673, 0.159)]
    public void AnExampleKeepsToItsFigures(string name, string column, double peak, double rootMeanSquare, double tolerance = 0.02)
    {
        double[] history = RunExample(name, column);
        Values.AssertClose([peak], [history.Max(Math.Abs)], tolerance, "the peak");
        Values.AssertClose([rootMeanSquare], [Math.Sqrt(history.Average(value => value * value))], tolerance, "the root mean square");
    }

    [Fact]
    public void TheStrongestConvectionIsFoundInFewRounds()
    {
        Child.Micropolar(folder, 0, "run", Folder.InProject("tests/cases/hard/convection-1e8.toml"), "--out", "out", "--no-report");
        Assert.InRange(folder.Json("out/summary.json").One("rounds"), 1, 60);
    }

    [Fact]
    public void TheArteryPeaksAtItsPressure() => Values.AssertClose([84], [RunExample("artery", "inlet_pressure").Max()], 0.1);

    [Fact]
    public void EveryExampleHasFigures()
    {
        var theory = typeof(ValidationTests).GetMethod(nameof(AnExampleKeepsToItsFigures))!;
        var named = theory.GetCustomAttributes<InlineDataAttribute>().Select(data => (string?)data.Data[0]).Append("artery");
        Assert.Equal(Directory.GetFiles(Folder.InProject("examples"), "*.toml").Select(Path.GetFileNameWithoutExtension).Order(), named.Order());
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

    private double[] RunExample(string name, string column)
    {
        Child.Micropolar(folder, 0, "new", "mine", "--from", name);
        Assert.DoesNotContain("warning", Child.Micropolar(folder, 0, "run", "mine.toml").Errors);
        return folder.Column("results/mine/history.csv", column);
    }
}
