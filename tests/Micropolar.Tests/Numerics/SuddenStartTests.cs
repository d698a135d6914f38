namespace Micropolar.Tests.Numerics;

/// <summary>Fields that leave their initial data far faster than a step.</summary>
public class SuddenStartTests : InProcess
{
    /// <summary>A torque is switched on in a ferrofluid. Its spin follows within 10⁻⁹ s, and the flow in its wall layer in 0.02 s.</summary>
    private const string Twisted = """
        mesh = { shape = "quadrilateral", lower = [0, 0], upper = [0.01, 0.02], cells = [2, 2], periodic = ["x"] }
        space.degree = 3
        material = { density = 1030, nu = "4.5e-3 / density", nu_r = "2.9e-4 / density", j = 1e-16, c_a = 5e-14, c_d = 5e-14 }
        time = { step = 1, end = 10, scheme = "bdf3", start = "graded" }
        source.torque = 4e-5
        boundary = [{ on = ["ymin", "ymax"], velocity = [0, 0], spin = 0 }]
        measure = [{ name = "slip", max = "speed" }]
        """;

    [Theory]
    [InlineData("bdf2")]
    [InlineData("bdf3")]
    public void AWallsSlipDoesNotOvershootAfterAGradedStart(string scheme)
    {
        Assert.Empty(Solve(Twisted, $"time.scheme={scheme}")["warnings"]!.AsArray());
        double[] slips = History("slip");
        Assert.All(slips[^10..], slip => Assert.Equal(1, slip / slips[^1], 0.02));
    }

    [Fact]
    public void ARunThatIsShorterThanTheWallLayersOwnTimeWarns()
    {
        string[] brief = ["time.step=1e-4", "time.end=2e-3"];
        Assert.Contains("wall layer takes 0.02", Solve(Twisted, brief)["warnings"]!.ToJsonString());
        Assert.DoesNotContain("wall layer takes", Solve(Twisted, [.. brief, "mesh.layers=none"])["warnings"]!.ToJsonString());
    }

    /// <summary>Steel loses half of its 1500 K in the first step.</summary>
    [Theory]
    [InlineData("bdf2")]
    [InlineData("bdf3")]
    public void ARadiatingBodyKeepsCoolingAfterAGradedStart(string scheme)
    {
        Solve(
            """
            mesh = { shape = "quadrilateral", lower = [0, 0], upper = [0.01, 0.01], cells = [2, 2] }
            material = { nu = 1e-6, nu_r = 0, j = 1, c_a = 1, c_d = 1 }
            time = { step = 100, end = 800, start = "graded" }
            heat.diffusivity = 4e-6
            source.heat = "-6.9e-12 * temperature^4"
            initial.temperature = 1500
            boundary = [{ on = ["xmin", "xmax", "ymin", "ymax"], velocity = [0, 0], spin = 0, temperature = { flux = 0 } }]
            measure = [{ name = "body", mean = "temperature" }]
            """,
            $"time.scheme={scheme}");
        double[] temperatures = History("body");
        Assert.Equal(temperatures.OrderDescending(), temperatures);
        Assert.All(
            History("time").Zip(temperatures),
            row => Assert.Equal(1, row.Second * Math.Cbrt(Math.Pow(1500, -3) + 3 * 6.9e-12 * row.First), 0.15));
    }
}
