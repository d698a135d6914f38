namespace Micropolar.Tests.Numerics;

/// <summary>Magnetic data that changes in time, though no equation's terms show it.</summary>
public class EnvelopeTests : InProcess
{
    /// <summary>With no walls, 4 ρ ν_r w is the torque, and the species adds up the angle by which the particles turn.</summary>
    private const string Turning = """
        mesh = { shape = "quadrilateral", lower = [0, 0], upper = [1e-3, 1e-3], cells = [3, 3], periodic = ["x", "y"] }
        material = { density = 1200, nu = 5e-6, nu_r = 1e-6, j = 1e-8, c_a = 1e-13, c_d = 2e-13 }
        time = { scheme = "bdf2", step = 0.05, end = 9, tolerance = 1e-4 }
        define.omega = "2000 * pi"
        species = [{ name = "angle", diffusivity = 1e-9 }]
        source.angle = "spin"
        measure = [{ name = "turned", mean = "angle" }]

        [magnetic]
        mu_0 = "4e-7 * pi"
        susceptibility = 0.5
        relaxation_time = 1e-5
        field = "applied"
        period = 1e-3
        applied = ["100 * envelope * cos(omega * t)", "100 * envelope * sin(omega * t)"]
        """;

    private const string Magnet = """
        mesh = { shape = "quadrilateral", lower = [0, 0], upper = [4e-3, 1e-3], cells = [4, 3] }
        material = { density = 1050, nu = 3.3e-6, nu_r = 1e-6, j = 1e-8, c_a = 1e-13, c_d = 2e-13 }
        time = { scheme = "bdf2", step = 0.05, end = 9, tolerance = 1e-3 }
        magnetic = { mu_0 = "4e-7 * pi", susceptibility = 0.5, field = "full", relaxation_time = 1e-3, applied = [0, 1] }
        region = [{ where = "(y > 7e-4) * (x > 1e-3) * (x < 2e-3)", solid = true, magnetic.susceptibility = 1 }]
        boundary = [{ on = ["xmin", "xmax", "ymin", "ymax"], velocity = [0, 0], spin = 0 }]
        measure = [{ name = "m", mean = "magnetization_y" }]
        """;

    /// <summary>For an envelope of 1. It is far below the field's own rate.</summary>
    private static double Spin
    {
        get
        {
            double lag = 2000 * Math.PI * 1e-5;
            return 4e-7 * Math.PI * 0.5 * 100 * 100 * lag / (1 + lag * lag) / (4 * 1200 * 1e-6);
        }
    }

    [Theory]
    [InlineData("1 + (t > 7) * (t < 7.5)", 10.5, "applied")]
    [InlineData("(t > 5)", 4, "applied")]
    [InlineData("(t > 5) * (t < 6)", 1, "applied")]
    [InlineData("(t < 5)", 5, "applied")]
    [InlineData("(t < 5)", 5, "interior")]
    [InlineData("0.5 * (1 + tanh((t - 5) / 0.2))", 3.9, "interior")]
    [InlineData("min(1, max(0, t - 5))", 10.0 / 3, "interior")]
    public void ParticlesTurnByTheIntegralOfTheSquaredAmplitude(string envelope, double integral, string field)
    {
        var summary = Solve(Turning, $"define.envelope={envelope}", $"magnetic.field={field}");
        Assert.Equal(integral, summary.One("measures.turned") / Spin, 2e-3 * integral);
        Assert.InRange(summary.One("steps"), 1, 500);
        Assert.Empty(summary["warnings"]!.AsArray());
    }

    [Fact]
    public void AUniformFieldPushesAFreeFluidNowhere()
    {
        var summary = Solve(
            Turning, "time={scheme=\"steady\"}", "define.envelope=1", "species=[]", "source={}", "measure=[{name=\"w\",mean=\"spin\"}]");
        Assert.Equal(1, summary.One("measures.w") / Spin, 1e-4);
        Assert.Empty(summary["warnings"]!.AsArray());
    }

    [Fact]
    public void AHarmonicCountsThoughItIsOnForAWhileOnly()
    {
        var summary = Solve(Turning, "define.envelope=(t > 5) * (t < 6)", "magnetic.period=3e-3");
        Assert.Equal(1, summary.One("measures.turned") / Spin, 5e-3);
    }

    [Theory]
    [InlineData("1e-3")]
    [InlineData("3e-3")]
    public void AWeakOscillationCountsBesideAStrongBias(string period)
    {
        // The bias brakes the spin by μ0 χ T H² beside 4 ρ ν_r.
        double braking = 4e-7 * Math.PI * 0.5 * 1e-5 * 1e5 * 1e5 / (4 * 1200 * 1e-6);
        var summary = Solve(
            Turning,
            $"magnetic.period={period}",
            "magnetic.applied=[\"1e5 + 10 * cos(omega * t)\", \"10 * sin(omega * t)\"]",
            "measure=[{name=\"w\",mean=\"spin\"}]");
        Assert.Equal(1, summary.One("measures.w") / (0.01 * Spin / (1 + braking)), 1e-3);
    }

    [Fact]
    public void APulseInTheRelaxationTimeIsNotPassedOver()
    {
        var summary = Solve(Turning, "define.envelope=1", "magnetic.relaxation_time=1e-5 * (1 + (t > 7) * (t < 7.5))");
        double square = Math.Pow(2000 * Math.PI * 1e-5, 2);
        Assert.Equal(8.5 + (1 + square) / (1 + 4 * square), summary.One("measures.turned") / Spin, 0.02);
    }

    [Fact]
    public void APeriodOfFewDigitsLetsTheRunSettle()
    {
        Solve(
            Turning,
            "mesh.periodic=[\"x\"]",
            "boundary=[{on=[\"ymin\",\"ymax\"],velocity=[0,0],spin=0,angle={flux=0}}]",
            "define.envelope=1",
            "define.omega=6283",
            "source.angle=0",
            "time.steady_tolerance=1e-3");
        Assert.InRange(History("time")[^1], 0, 1);
    }

    [Theory]
    [InlineData("region.0.magnetic.remanence=[0, \"10 * pulse\"]")]
    [InlineData("region.0.magnetic.susceptibility=1 + 10 * pulse")]
    public void APulseInASolidMagnetizesTheFluidAsIfItLasted(string setting)
    {
        double lasting = Solve(Magnet, setting, "define.pulse=1").One("measures.m");
        double without = Solve(Magnet, setting, "define.pulse=(t > 7) * (t < 7.2)").One("measures.m");
        double during = History("time").Zip(History("m")).Last(row => row.First < 7.2).Second;
        Assert.Equal(1, (during - without) / (lasting - without), 0.01);
    }
}
