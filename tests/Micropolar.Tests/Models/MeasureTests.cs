namespace Micropolar.Tests.Models;

public class MeasureTests : InProcess
{
    /// <summary>For u = (x² + y², x − 2xy), p = x − 2y and w = xy − y², at a density of 2.</summary>
    [Theory]
    [InlineData("integral=\"velocity_x\"", 2.0 / 3)]
    [InlineData("mean=\"spin\",on=\"ymax\"", -0.5)]
    [InlineData("max=\"vorticity\"", 1)]
    [InlineData("min=\"pressure\"", -1.5)]
    [InlineData("max=\"speed^2\",on=[\"xmin\",\"ymin\"]", 2)]
    [InlineData("integral=\"velocity_x * normal_x\",on=[\"xmin\",\"xmax\"]", 1)]
    [InlineData("integral=\"shear_rate^2\"", 19.0 / 3)]
    [InlineData("mean=\"diff(vorticity * y, y)\"", -3)]
    [InlineData("mean=\"wall_shear_stress_x\",on=\"ymin\"", -0.3)]
    public void GivesTheExactValue(string measure, double expected)
    {
        var summary = Solve(
            Texts.Manufactured("triangle", 2), [.. Texts.Quadratic("triangle", "1"), "material.density=2", "solver.tolerance=1e-11", $"measure=[{{name=\"it\",{measure}}}]"]);
        Assert.Equal(expected, summary.One("measures.it"), 1e-8);
        Assert.All(History("it"), value => Assert.Equal(expected, value, 1e-8));
    }

    [Fact]
    public void OneThatIsNotFiniteGetsAWarningAndOneWhoseNameIsTakenItsOwnColumn()
    {
        var summary = Solve(Texts.Cavity(cells: 2), "measure=[{name=\"root\",max=\"sqrt(x - 0.5)\"},{name=\"time\",mean=\"2 * t\"}]");
        Assert.Null(summary["measures"]!["root"]);
        Assert.Contains("has no value", (string)summary["warnings"]![0]!);
        Values.AssertClose([.. History("time").Select(t => 2 * t)], History("measures.time"), 1e-12);
    }

    [Fact]
    public void TheLibraryAndTheStudiesHaveMeasures()
    {
        string path = Folder.Write("case.toml", Texts.Cavity(cells: 2) + "\n[[measure]]\nname = \"thickness\"\nmean = \"100 * nu\"\n");
        using var simulation = new Simulation(CaseDefinition.Load(path));
        Assert.Equal(2, simulation.Measure("thickness"), 1e-12);
        Assert.Throws<ArgumentException>(() => simulation.Measure("other"));

        Child.Micropolar(Folder, 0, "sweep", "case.toml", "--vary", "material.nu=0.03,0.04", "--out", "sweep");
        Values.AssertClose([3, 4], Folder.Column("sweep/sweep.csv", "measures.thickness"), 1e-10);
        Child.Micropolar(Folder, 0, "converge", "case.toml", "--levels", "2", "--out", "levels");
        Values.AssertClose([2, 2], Folder.Column("levels/convergence.csv", "thickness"), 1e-10);
    }
}
