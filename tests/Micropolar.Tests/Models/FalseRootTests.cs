namespace Micropolar.Tests.Models;

/// <summary>Stiff sources with a second, negative root, to which an extrapolated guess would be nearer once the supply falls.</summary>
public class FalseRootTests : InProcess
{
    private const string Uniform = """
        mesh = { shape = "quadrilateral", lower = [0, 0], upper = [1, 1], cells = [3, 3], periodic = ["x", "y"] }
        material = { nu = 1, nu_r = 0, j = 1, c_0 = 1, c_a = 1, c_d = 1 }
        time = { scheme = "bdf1", step = 1, end = 12 }
        """;

    private const string Plate = """
        mesh = { shape = "quadrilateral", lower = [0, 0], upper = [0.001, 0.001], cells = [2, 2] }
        material = { nu = 1, nu_r = 0, j = 1, c_0 = 1, c_a = 1, c_d = 1 }
        time = { scheme = "bdf1", step = 1, end = 14 }
        heat.diffusivity = 1
        initial.temperature = 1500
        define.furnace = "300 + 1200 * exp(-(t / 4)^8)"
        measure = [{ name = "plate", mean = "temperature" }]
        [[boundary]]
        on = ["xmin", "xmax", "ymin", "ymax"]
        velocity = [0, 0]
        spin = 0
        temperature = { flux = "1e-9 * (furnace^4 - temperature^4)" }
        """;

    [Theory]
    [InlineData("a", 1, "species=[{name=\"a\",diffusivity=1}]", "initial.a=1", "source.a=supply")]
    [InlineData("a", 1e-3, "species=[{name=\"a\",diffusivity=1}]", "initial.a=1e-3", "source.a=supply")]
    [InlineData("temperature", 300, "heat.diffusivity=1", "initial.temperature=300", "source.heat=supply")]
    [InlineData("spin", 1, "initial.spin=1", "source.torque=supply")]
    [InlineData("velocity_x", 1, "initial.velocity=[1,0]", "source.force=[\"supply\",0]")]
    public void AFieldWhoseSupplyFallsFastKeepsToThePositiveRoot(string field, double unit, params string[] settings)
    {
        const double Rate = 1000;
        string supply = $"define.supply={Rate * unit} * ((1.001 + cos(0.7 * t))^2 - ({field} / {unit})^2)";
        Solve(Uniform, [supply, $"measure=[{{name=\"found\",mean=\"{field}\"}}]", .. settings]);

        // value − last = Rate (supply − value²)
        double value = 1;
        foreach (var (time, found) in History("time").Zip(History("found")))
        {
            double known = value + Rate * Math.Pow(1.001 + Math.Cos(0.7 * time), 2);
            value = (Math.Sqrt(1 + 4 * Rate * known) - 1) / (2 * Rate);
            Assert.Equal(value, found / unit, 1e-4);
        }
    }

    [Fact]
    public void ARadiatingPlateCoolsToItsFurnace()
    {
        Solve(Plate);
        Assert.All(History("plate"), kelvin => Assert.InRange(kelvin, 299.99, 1500.01));
        Assert.Equal(300, History("plate")[^1], 0.01);
    }

    [Theory]
    [InlineData(0, "bdf1", false)]
    [InlineData(0, "bdf3", true)]
    [InlineData(273.15, "bdf1", false)]
    [InlineData(273.15, "bdf3", true)]
    public void AQuenchThatOvershootsAbsoluteZeroGetsAWarning(double zeroOfScale, string scheme, bool warns)
    {
        var summary = Solve(
            Uniform, $"time={{scheme=\"{scheme}\",step=1,end=20}}", "heat.diffusivity=1", $"initial.temperature={3000 - zeroOfScale}",
            $"source.heat=1e-9 * (if(t < 5.5, 3000, 77)^4 - (temperature + {zeroOfScale})^4)");
        Assert.Equal(warns, summary["warnings"]!.ToJsonString().Contains("below the absolute zero"));
    }

    [Fact]
    public void ThePartsOfAGradedStartKeepToThePositiveRoot()
    {
        Solve(Plate, "time={scheme=\"bdf2\",start=\"graded\",step=10,end=50}", "define.furnace=600 + 900 * exp(-(t / 4)^8)");
        Assert.All(History("plate"), kelvin => Assert.Equal(600, kelvin, 1.0));
    }
}
