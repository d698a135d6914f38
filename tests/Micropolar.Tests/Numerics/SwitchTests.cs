namespace Micropolar.Tests.Numerics;

/// <summary>Data that jumps or has kinks in time.</summary>
public class SwitchTests : InProcess
{
    /// <summary>Water between mirrors moves as a whole, so the inlet's pressure is 100 kg/m² times the acceleration.</summary>
    private const string Column = """
        mesh = { shape = "quadrilateral", lower = [0, 0], upper = [0.1, 0.01], cells = [5, 2] }
        space.degree = 4
        material = { density = 1000, nu = 1e-6, nu_r = 0, j = 1e-10, c_a = 1e-16, c_d = 1e-16 }
        time = { scheme = "bdf3", step = 0.05, end = 3, tolerance = 1e-4 }
        boundary = [
            { on = ["ymin", "ymax"], symmetry = true },
            { on = "xmin", velocity = ["inflow", 0], spin = 0 },
            { on = "xmax", velocity = "open", spin = "free" },
        ]
        measure = [{ name = "push", mean = "pressure", on = "xmin" }]
        """;

    /// <summary>Its mean temperature rises by the integral of the source.</summary>
    private const string InsulatedBox = """
        mesh = { shape = "quadrilateral", lower = [0, 0], upper = [0.01, 0.01], cells = [4, 2] }
        material = { nu = 1e-6, nu_r = 0, j = 1, c_a = 1, c_d = 1 }
        time = { scheme = "bdf2", step = 1, end = 100, tolerance = 1e-4 }
        heat.diffusivity = 1e-4
        initial.temperature = 293
        boundary = [{ on = ["xmin", "xmax", "ymin", "ymax"], velocity = [0, 0], spin = 0, temperature = { flux = 0 } }]
        measure = [{ name = "warming", mean = "temperature - 293" }]
        """;

    [Theory]
    [InlineData("time.scheme=bdf2")]
    [InlineData("time.scheme=bdf3")]
    [InlineData("time.splitting=projection")]
    [InlineData("boundary.1.velocity={flow_rate=\"0.01 * inflow\"}")]
    public void ThePressureDoesNotOvershootAtTheCornersOfARamp(string setting)
    {
        Solve(Column, setting, "define.inflow=0.01 * min(max(t - 1.01, 0), 1)");
        double Exact(double time) => time - 1e-9 is > 1.01 and < 2.01 ? 1 : 0;
        Assert.All(History("time").Zip(History("push")), row => Assert.Equal(Exact(row.First), row.Second, 1e-3));
    }

    [Fact]
    public void ANoisyTableDoesNotStartTheStepsAnewAtEachRow()
    {
        const int Rows = 300;
        var noise = new Random(1);
        Folder.Write("flow.csv", string.Concat(Enumerable.Range(0, Rows + 1).Select(row => $"{row}e-2,{10_000 + noise.Next(10)}e-6\n")));
        var summary = Solve(Column, "table=[{name=\"measured\",file=\"flow.csv\"}]", "define.inflow=measured(t)", "time.tolerance=1e-2");
        Assert.InRange(summary.One("steps"), 1, Rows);
    }

    [Fact]
    public void AFlowThatHasStoppedNeedsNoFinerMesh() =>
        Assert.Empty(Solve(Column, "define.inflow=0.01 * (t > 1) * (t < 2)")["warnings"]!.AsArray());

    [Fact]
    public void NorDoesTheErrorThatAdaptiveStepsLeaveOfIt()
    {
        var summary = Solve(
            Column,
            "mesh={shape=\"quadrilateral\",lower=[0,0],upper=[0.02,0.004],cells=[4,2]}",
            "space.degree=2",
            "material.nu=3.3e-6",
            "time.splitting=projection",
            "time.end=1",
            "define.inflow=0.01 * exp(-((t - 0.63) / 0.03)^2)");
        Assert.Empty(summary["warnings"]!.AsArray());
    }

    [Theory]
    [InlineData("(t > 70) * (t < 72) * 20 * x")]
    [InlineData("if((t > 70) * (t < 72), 20 * x, 0)")]
    [InlineData("if(t < 70, 0, if(t < 72, 0.1 + sin(200 * pi * x + t^2), 0))")]
    [InlineData("max(0, 20 * x * sign(1 - abs(t - 71)))")]
    public void AHeaterGivesItsEnergyHoweverItsSwitchIsWritten(string heating) =>
        Assert.Equal(0.2, Solve(InsulatedBox, $"source.heat={heating}").One("measures.warming"), 1e-5);

    [Theory]
    [InlineData("time.scheme=bdf2")]
    [InlineData("time.scheme=bdf3")]
    [InlineData("time.steady_tolerance=1e-4")]
    public void AFlashHidesNoLongWeakPulse(string setting)
    {
        var summary = Solve(InsulatedBox, setting, "time.end=360", "source.heat=1000 * (t < 0.01) + 0.05 * (t > 200.3) * (t < 230.3)");
        Assert.Equal(11.5, summary.One("measures.warming"), 1e-3);
    }

    [Theory]
    [InlineData("0.5 * (1 + tanh((t - 1) / 0.04))", "bdf2")]
    [InlineData("0.5 * (1 + erf((t - 1) / 0.1))", "bdf3")]
    [InlineData("1 - exp(-t^8)", "bdf2")]
    [InlineData("0.5 * (tanh((t - 1.03) / 0.004) - tanh((t - 1.09) / 0.004))", "bdf2")]
    [InlineData("exp(-((t - 1.9) / 0.09)^2)", "bdf3")]
    public void StepsDoNotChaseTheRoundingWithWhichASmoothRampBegins(string ramp, string scheme)
    {
        var summary = Solve(
            Column,
            $"time.scheme={scheme}",
            $"define.inflow=0.01 * ({ramp})",
            "measure=[{name=\"lag\",mean=\"velocity_x - inflow\"}]");
        Assert.InRange(summary.One("steps"), 1, 400);
        Assert.All(History("lag")[1..], lag => Assert.Equal(0, lag, 1e-7));
        Assert.Empty(summary["warnings"]!.AsArray());
    }

    [Fact]
    public void ALateRampLoosensNoEarlierStep()
    {
        Solve(InsulatedBox, "initial.temperature=294", "time.end=30", "source.heat=293 - temperature + 100 * (1 + tanh((t - 25) / 0.5))");
        var early = History("time").Zip(History("warming")).Where(row => row.First < 15);
        Assert.All(early, row => Assert.Equal(Math.Exp(-row.First), row.Second, 2e-3));
    }

    [Fact]
    public void AWallThatStartsAndStopsEveryTenStepsIsNoInstability()
    {
        const double Gap = 2e-3, Speed = 0.01;
        var summary = Solve($$"""
            mesh = { shape = "quadrilateral", lower = [0, 0], upper = [4e-3, {{Gap}}], cells = [2, 4], periodic = ["x"] }
            space.degree = 6
            material = { nu = 1e-6, nu_r = 0, j = 1e-10, c_a = 1e-16, c_d = 1e-16 }
            time = { scheme = "bdf3", step = 0.01, end = 1.05 }
            boundary = [
                { on = "ymin", velocity = [0, 0], spin = 0 },
                { on = "ymax", velocity = ["{{Speed}} * (mod(t + 0.005, 0.2) < 0.1)", 0], spin = 0 },
            ]
            measure = [{ name = "mean", mean = "velocity_x" }]
            """);
        Assert.Empty(summary["warnings"]!.AsArray());
        double Mode(int k, double t) => 4 / Math.Pow(k * Math.PI, 2) * Math.Exp(-1e-6 * Math.Pow(k * Math.PI / Gap, 2) * t);
        double Response(double t) => Speed * (0.5 - Enumerable.Range(0, 50).Sum(n => Mode(2 * n + 1, t)));
        double exact = Response(1.05) + Enumerable.Range(1, 10).Sum(n => Math.Pow(-1, n) * Response(1.055 - 0.1 * n));
        Assert.Equal(1, summary.One("measures.mean") / exact, 5e-3);
    }
}
