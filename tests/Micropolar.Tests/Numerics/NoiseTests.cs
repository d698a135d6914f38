namespace Micropolar.Tests.Numerics;

/// <summary>Where large forces balance, what the solvers leave of them is neither an instability nor an error of the steps.</summary>
public class NoiseTests : InProcess
{
    private const string Ferrofluid = """
        material = { density = 1200, nu = 5e-6, nu_r = 1e-6, j = 1e-16, c_a = 1e-20, c_d = 1e-20 }
        magnetic = { mu_0 = "4e-7 * pi", susceptibility = 1.2, relaxation_time = 1e-5, field = "applied", applied = [1e4, 0] }

        """;

    private const string Box = """
        mesh = { shape = "quadrilateral", lower = [0, 0], upper = [0.02, 0.02], cells = [4, 4] }
        space.degree = 4
        time = { scheme = "bdf3", step = 0.01, end = 1 }
        boundary = [{ on = ["xmin", "xmax", "ymin", "ymax"], velocity = [0, 0], spin = 0 }]
        measure = [{ name = "fastest", max = "speed" }]
        """;

    [Theory]
    [InlineData("space.degree=2")]
    [InlineData("solver.tolerance=1e-10")]
    [InlineData("time.splitting=projection")]
    [InlineData("time.tolerance=1e-6")]
    [InlineData("magnetic.applied=[\"1e4 * tanh(10 * t)\", 0]")]
    public void AFerrofluidRestsInAUniformField(string setting)
    {
        var summary = Solve(Ferrofluid + Box, setting);
        Assert.Empty(summary["warnings"]!.AsArray());
        Assert.InRange(History("fastest").Max(), 0, 1e-7);

        // Until the fluid is magnetized, adaptive steps follow a real change.
        const double Magnetized = 20 * 1e-5;
        Assert.InRange(History("time").Count(time => time > Magnetized), 1, 200);
    }

    [Theory]
    [InlineData("time={scheme=\"bdf3\",step=0.05,end=5}")]
    [InlineData("time={scheme=\"bdf3\",step=0.1,end=5,tolerance=1e-4}")]
    [InlineData("time={scheme=\"bdf1\",step=0.1,end=5,tolerance=1e-4}")]
    public void AUniformSpinMovesNothing(string time)
    {
        var summary = Solve(
            """
            mesh = { shape = "quadrilateral", lower = [0, 0], upper = [1, 1], cells = [4, 4], periodic = ["x", "y"] }
            material = { nu = 1, nu_r = 1, j = 1, c_a = 1, c_d = 1 }
            source.torque = 4
            measure = [{ name = "turning", mean = "spin" }]
            """,
            time);
        Assert.Empty(summary["warnings"]!.AsArray());
        Assert.Equal(1, summary.One("measures.turning"), 1e-4);
        Assert.InRange(summary.One("steps"), 1, 400);
    }

    [Fact]
    public void AdaptiveStepsDoNotFollowTheRoundingOfLayeredWater()
    {
        var summary = Solve("""
            mesh = { shape = "quadrilateral", lower = [0, 0], upper = [0.1, 0.1], cells = [4, 4] }
            space.degree = 3
            material = { density = 1000, nu = 1e-6, nu_r = 1e-7, j = 1e-9, c_a = 1e-15, c_d = 1e-15 }
            time = { scheme = "bdf2", step = 1, end = 300, tolerance = 1e-4 }
            source.force = [0, -9.81]
            heat = { diffusivity = 1.4e-7, reference = 293, buoyancy = [0, 2e-3] }
            initial.temperature = "293 + 100 * y"
            boundary = [{ on = ["xmin", "xmax", "ymin", "ymax"], velocity = [0, 0], spin = 0, temperature = "293 + 100 * y" }]
            measure = [{ name = "fastest", max = "speed" }]
            """);
        Assert.Empty(summary["warnings"]!.AsArray());
        Assert.InRange(History("fastest").Max(), 0, 1e-7);
        Assert.InRange(summary.One("steps"), 1, 300);
    }

    /// <summary>Beside the hot wall the flow follows the lagged buoyancy at once, and jumps whenever the step grows.</summary>
    [Theory]
    [InlineData("bdf1", 0.4)]
    [InlineData("bdf2", 0.25)]
    public void FewAdaptiveStepsAreRejectedInWaterThatIsHeatedFromAbove(string scheme, double share)
    {
        var summary = Solve($$"""
            mesh = { shape = "quadrilateral", lower = [0, 0], upper = [0.01, 0.01], cells = [4, 4] }
            space.degree = 3
            material = { nu = 1e-6, nu_r = 0, j = 1e-9, c_a = 1e-15, c_d = 1e-15 }
            time = { scheme = "{{scheme}}", step = 10, end = 500, tolerance = 1e-4 }
            heat = { diffusivity = 1.4e-7, reference = 293, buoyancy = [0, 2e-3] }
            boundary = [
                { on = ["xmin", "xmax"], velocity = [0, 0], spin = 0, temperature = { flux = 0 } },
                { on = "ymin", velocity = [0, 0], spin = 0, temperature = 293 },
                { on = "ymax", velocity = [0, 0], spin = 0, temperature = 303 },
            ]
            measure = [{ name = "warming", mean = "temperature - 293" }]
            """);
        Assert.InRange(summary.One("rejected_steps"), 0, share * summary.One("steps"));
        double Mode(int k) => 40 / Math.Pow(k * Math.PI, 2) * Math.Exp(-1.4e-7 * Math.Pow(k * Math.PI / 0.01, 2) * 500);
        Assert.Equal(5 - Mode(1) - Mode(3), summary.One("measures.warming"), 2e-3);
    }

    [Theory]
    [InlineData(1e-2)]
    [InlineData(1e-6)]
    public void WhatAFieldLeavesWhenItIsSwitchedOffGetsNoWarning(double relaxation)
    {
        var summary = Solve(
            Ferrofluid + Box, "mesh.cells=[2,2]", "time.tolerance=1e-4", "magnetic.field=interior", $"magnetic.relaxation_time={relaxation}",
            "magnetic.applied=[\"1e3 * (t > 0.5) * (t < 0.7)\", 0]");
        Assert.Empty(summary["warnings"]!.AsArray());
        Assert.InRange(History("fastest").Max(), 0, 1e-7);
    }

    [Fact]
    public void AFieldHidesNoSwingOfASlowFlow()
    {
        var outcome = Attempt(Ferrofluid + Box, "source.force=[\"0.1 * y * cos(100 * pi * t)\", 0]");
        Assert.Contains("swings from step to step", outcome.Failure);
    }

    [Theory]
    [InlineData(3.4e-7)]
    [InlineData(1e-3)]
    public void AMetalRestsUnderAUniformLorentzForce(double viscosity)
    {
        var summary = Solve($$"""
            mesh = { shape = "hexahedron", lower = [0, 0, 0], upper = [0.02, 0.02, 0.02], cells = [2, 2, 2] }
            material = { density = 6360, nu = {{viscosity}}, nu_r = 0, j = 1e-10, c_0 = 1e-14, c_a = 1e-14, c_d = 1e-14 }
            space.degree = 4
            mhd = { conductivity = 3.46e6, field = [0, 0.1, 0] }
            time = { scheme = "bdf3", step = 0.05, end = 2 }
            boundary = [
                { on = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"], velocity = [0, 0, 0], spin = [0, 0, 0] },
                { on = "xmin", voltage = 1e-4 },
                { on = "xmax", voltage = 0 },
            ]
            measure = [{ name = "fastest", max = "speed" }]
            """);
        Assert.Empty(summary["warnings"]!.AsArray());
        Assert.InRange(History("fastest").Max(), 0, 1e-9);
    }

    /// <summary>The field raises the viscosity by ν_r g/(1 + g), and the flow starts as that of a plain fluid does.</summary>
    [Theory]
    [InlineData("bdf2")]
    [InlineData("bdf3")]
    public void AFerrofluidStartsInFewAdaptiveSteps(string scheme)
    {
        const double Gap = 2e-3, Force = 0.05, Hindrance = 4e-7 * Math.PI * 1.2 * 1e8 * 1e-5 / (4 * 1200 * 1e-6);
        var summary = Solve(Ferrofluid + $$"""
            mesh = { shape = "quadrilateral", lower = [0, 0], upper = [8e-3, {{Gap}}], cells = [2, 6], periodic = ["x"] }
            space.degree = 4
            source.force = [{{Force}}, 0]
            time = { scheme = "{{scheme}}", step = 0.02, end = 0.5, tolerance = 1e-5 }
            boundary = [{ on = ["ymin", "ymax"], velocity = [0, 0], spin = 0 }]
            measure = [{ name = "mean", mean = "velocity_x" }]
            """);
        Assert.InRange(summary.One("steps"), 1, 300);
        double viscosity = 5e-6 + 1e-6 * Hindrance / (1 + Hindrance);
        double Mode(int k, double t) => 96 / Math.Pow(k * Math.PI, 4) * Math.Exp(-viscosity * Math.Pow(k * Math.PI / Gap, 2) * t);
        double[] shares = [.. History("time").Select(t => 1 - Enumerable.Range(0, 50).Sum(n => Mode(2 * n + 1, t)))];
        double last = Force * Gap * Gap / (12 * viscosity);
        Assert.All(History("mean"), (mean, row) => Assert.Equal(shares[row], mean / last, 5e-4));
    }
}
