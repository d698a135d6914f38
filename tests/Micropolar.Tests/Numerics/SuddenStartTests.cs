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

    /// <summary>The heating's own time is near the length first tried, 0.01, in which one bdf1 step would miss by a tenth.</summary>
    [Theory]
    [InlineData("bdf1", 100)]
    [InlineData("bdf2", 30)]
    [InlineData("bdf2", 100)]
    [InlineData("bdf2", 1000)]
    [InlineData("bdf3", 100)]
    [InlineData("bdf3", 1000)]
    public void TheFirstAdaptiveStepsKeepTheTolerance(string scheme, double rate)
    {
        Solve(
            """
            mesh = { shape = "quadrilateral", lower = [0, 0], upper = [1, 1], cells = [2, 2] }
            material = { nu = 1, nu_r = 0, j = 1, c_a = 1, c_d = 1 }
            time = { step = 1, end = 1, tolerance = 1e-4 }
            heat.diffusivity = 1
            initial.temperature = 300
            boundary = [{ on = ["xmin", "xmax", "ymin", "ymax"], velocity = [0, 0], spin = 0, temperature = { flux = 0 } }]
            measure = [{ name = "body", mean = "temperature" }]
            """,
            $"time.scheme={scheme}",
            $"source.heat={rate} * (301 - temperature)");

        // The errors of the steps add up.
        double allowed = scheme == "bdf1" ? 1e-2 : 2e-3;
        Assert.All(History("time").Zip(History("body")), row => Assert.Equal(301 - Math.Exp(-rate * row.First), row.Second, allowed));
    }

    [Theory]
    [InlineData("bdf2")]
    [InlineData("bdf3")]
    public void AWallsSlipDoesNotOvershootInTheFirstAdaptiveSteps(string scheme)
    {
        Solve(Twisted, $"time.scheme={scheme}", "time.tolerance=1e-3");
        double[] slips = History("slip");
        Assert.InRange(slips.Max() / slips[^1], 1, 1.02);
    }

    [Theory]
    [InlineData("time={scheme=\"bdf2\",step=0.05,end=0.1,tolerance=1e-4}")]
    [InlineData("time={scheme=\"bdf3\",step=1e-4,end=2e-3}")]
    public void TheWorkOfASuddenStartIsNotPutDownToTheScheme(string time)
    {
        var summary = Solve(
            """
            mesh = { shape = "quadrilateral", lower = [0, 0], upper = [1, 1], cells = [8, 8] }
            material = { nu = 1e-3, nu_r = 0, j = 1, c_a = 1, c_d = 1 }
            boundary = [{ on = "ymax", velocity = [1, 0], spin = 0 }, { on = ["xmin", "xmax", "ymin"], velocity = [0, 0], spin = 0 }]
            """,
            time);
        Assert.InRange(summary.One("steps"), 11, 100);
        Assert.DoesNotContain("scheme itself", summary["warnings"]!.ToJsonString());
    }

    /// <summary>dB/dA = −1/(1 + A), so B ends at ln 2 however fast the reaction is. One long step across it would give 1.</summary>
    [Theory]
    [InlineData("bdf1", "1e3 * (t > 5.03)")]
    [InlineData("bdf2", "1e3 * (t > 5.03)")]
    [InlineData("bdf2", "1e6 * (t > 5)")]
    [InlineData("bdf2", "1e6 * (t >= 5)")]
    [InlineData("bdf2", "1e3 * min(1, max(0, 100 * (t - 5.03)))")]
    [InlineData("bdf3", "1e6 * (t > 5.03)")]
    public void AReactionThatIsSwitchedOnLaterIsFollowed(string scheme, string rate)
    {
        var summary = Solve(
            """
            mesh = { shape = "quadrilateral", lower = [0, 0], upper = [0.01, 0.01], cells = [2, 2], periodic = ["x", "y"] }
            material = { nu = 1e-6, nu_r = 0, j = 1, c_a = 1, c_d = 1 }
            time = { step = 1, end = 10, tolerance = 1e-4 }
            species = [{ name = "A", diffusivity = 1e-9 }, { name = "B", diffusivity = 1e-9 }]
            initial.A = 1
            source = { A = "-k * (A + A^2)", B = "k * A" }
            output.every = 5
            measure = [{ name = "yield", mean = "B" }]
            """,
            $"time.scheme={scheme}",
            $"define.k={rate}");

        // While it gathers pace on a ramp, a field is judged by where it is heading.
        Assert.Equal(Math.Log(2), summary.One("measures.yield"), rate.Contains("min") ? 5e-3 : 2e-3);
    }

    [Theory]
    [InlineData("bdf2")]
    [InlineData("bdf3")]
    public void AdaptiveStepsFollowAWindkesselThatASteadyFlowFills(string scheme)
    {
        Solve(
            """
            mesh = { shape = "quadrilateral", lower = [0, 0], upper = [0.02, 0.004], cells = [4, 2] }
            material = { density = 1060, nu = 3.3e-6, nu_r = 0, j = 1, c_a = 1, c_d = 1 }
            time = { step = 0.01, end = 0.1, tolerance = 1e-5 }
            initial.velocity = ["6e-4 / 0.004^3 * y * (0.004 - y)", 0]
            boundary = [
                { on = ["ymin", "ymax"], velocity = [0, 0], spin = 0 },
                { on = "xmin", velocity.flow_rate = 1e-4, spin = 0 },
                { on = "xmax", velocity = { resistance = 1e7, compliance = 5e-11, distal_resistance = 1e8 }, spin = "free" }]
            measure = [{ name = "outlet", mean = "pressure", on = "xmax" }]
            """,
            $"time.scheme={scheme}");
        Assert.All(History("time").Zip(History("outlet")), row => Assert.Equal(11_000 - 10_000 * Math.Exp(-row.First / 0.005), row.Second, 5.0));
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
