using Micropolar.Models;
using Micropolar.Stepping;

namespace Micropolar.Tests.Numerics;

/// <summary>bdf3, and the start that keeps a scheme's order. No time derivative of these solutions vanishes at t = 0.</summary>
public class ThirdOrderTests : InProcess
{
    /// <summary>The flow is viscous, so that at these steps only the temperature is unstable.</summary>
    internal const string CarriedWave = """
        mesh = { shape = "quadrilateral", lower = [0, 0], upper = [1, 0.25], cells = [4, 1], periodic = ["x"] }
        space.degree = 4
        material = { nu = 1, nu_r = 0, j = 1e-8, c_a = 1e-12, c_d = 1e-12 }
        time = { scheme = "bdf3", step = 0.06, end = 42 }
        heat.diffusivity = 1.4e-7
        initial = { velocity = [1, 0], temperature = "293 + sin(2*pi*x)" }
        boundary = [{ on = ["ymin", "ymax"], symmetry = true }]
        """;

    /// <summary>Blood in a channel of 4 mm, driven at 1 Hz.</summary>
    internal const string Pulsing = """
        mesh = { shape = "quadrilateral", lower = [0, -2e-3], upper = [8e-3, 2e-3], cells = [3, 4], periodic = ["x"] }
        space.degree = 6
        material = { nu = 3.3e-6, nu_r = 0, j = 1e-11, c_a = 1e-17, c_d = 1e-17, density = 1060 }
        time = { scheme = "bdf3", step = 0.01, end = 4, tolerance = 1e-3 }
        source.force = ["2 * cos(2*pi*t)", 0]
        boundary = [{ on = ["ymin", "ymax"], velocity = [0, 0], spin = 0 }]
        """;

    /// <summary>Taylor and Green's vortex of 1 mm/s, in a stream of 10 mm/s.</summary>
    private const string Drifting = """
        mesh = { shape = "quadrilateral", lower = [0, 0], upper = [0.1, 0.1], cells = [4, 4], periodic = ["x", "y"] }
        material = { nu = 1e-6, nu_r = 0, j = 1e-10, c_a = 1e-16, c_d = 1e-16 }
        define = { k = "2 * pi / 0.1", phase = "k * (x - 0.01 * t)", swirl = "1e-3 * exp(-2 * nu * k^2 * t)" }
        time = { scheme = "bdf3", step = 1, end = 1 }
        initial.velocity = ["0.01 + swirl * sin(phase) * cos(k * y)", "-swirl * cos(phase) * sin(k * y)"]
        measure = [{ name = "error", max = "abs(velocity_y + swirl * cos(phase) * sin(k * y)) / 1e-3" }]
        """;

    [Theory]
    [InlineData("triangle", "space.degree=2", "none")]
    [InlineData("hexahedron", "space.degree=2", "none")]
    [InlineData("quadrilateral", "space.degree=4", "none")]
    [InlineData("quadrilateral", "space.degree=4", "projection")]
    [InlineData("hexahedron", "space.degree=3", "projection")]
    [InlineData("quadrilateral", "material.nu_r=500", "none")]
    public void Bdf3IsOfThirdOrder(string shape, string setting, string splitting)
    {
        JsonNode At(double step) => Swinging(shape, "time.scheme=bdf3", $"time.splitting={splitting}", $"time.step={step}", setting);
        // Both steps are short enough for convection to be explicit wherever it can be.
        AssertOrders(At(0.004), At(0.002), _ => 3, slack: 0.25);
    }

    /// <summary>The inflow rises almost linearly, so the scheme's own error is far below any that a solve leaves.</summary>
    [Theory]
    [InlineData(6, 0.003)]
    [InlineData(8, 0.002)]
    public void TheNoiseOfARepeatedProjectionDoesNotFeedOnItself(int degree, double step)
    {
        string[] early = [$"space.degree={degree}", $"time.step={step}", $"time.end=80 * {step}"];
        Solve(CaseReader.Read(Folder.InProject("bench/accuracy/cylinder.toml"), early));
        double[] drag = History("cylinder.force_x")[12..];
        Assert.All(drag.Zip(drag[1..], drag[2..]), three => Assert.Equal(2, (three.First + three.Third) / three.Second, 5e-3));
    }

    [Fact]
    public void AGradedStartKeepsTheOrderOfBdf2WhereViscosityIsFasterThanAStep()
    {
        JsonNode At(double step, string start) => Swinging("triangle", "material.nu=3", $"time.start={start}", $"time.step={step}");
        AssertOrders(At(0.05, "graded"), At(0.025, "graded"), _ => 2);
        Assert.True(At(0.025, "graded").One("errors.velocity_linf_l2") < 0.5 * At(0.025, "bdf1").One("errors.velocity_linf_l2"));
    }

    [Fact]
    public void AdaptiveStepsOfBdf3GrowInNumberAsTheFourthRootOfTheTolerance()
    {
        JsonNode At(double tolerance) => Swinging("triangle", "time.scheme=bdf3", "time.step=0.5", "time.end=6", $"time.tolerance={tolerance}");
        JsonNode loose = At(1e-5), tight = At(1e-5 / 256);
        Assert.InRange(tight.One("steps") / loose.One("steps"), 2.5, 5);
        Assert.True(tight.One("errors.spin_linf_l2") < loose.One("errors.spin_linf_l2") / 25);
    }

    [Fact]
    public void AnUnstableRunIsNotCompleted()
    {
        // bdf3 amplifies a wave that is carried about a radian in a step, even with implicit convection.
        string[] wave =
        [
            "mesh.periodic=[\"x\",\"y\"]", "boundary=[]", "material.nu=1e-4", "material.nu_r=0", "space.degree=5", "time.scheme=bdf3",
            "initial.velocity=[1, \"0.01 * sin(2*pi*x)\"]", "time.end=12",
        ];
        var outcome = Attempt(Texts.Cavity(cells: 2), [.. wave, "time.step=0.15"]);
        Assert.Equal(Runs.RunStatus.Failed, outcome.Status);
        Assert.Contains("shorter time.step", outcome.Failure);
        Assert.StartsWith($"by step {outcome.Summary.One("steps")},", outcome.Failure);
        Assert.EndsWith("the later ones are wrong", outcome.Failure);
        Solve(Texts.Cavity(cells: 2), [.. wave, "time.step=0.01", "time.end=2"]);
    }

    [Theory]
    [InlineData("time.step=0.07")]
    [InlineData("time.tolerance=1e-2")]
    public void AWaveThatBdf3AmplifiesSmoothlyEndsTheRun(string setting)
    {
        var outcome = Attempt(CarriedWave, setting);
        Assert.Equal(Runs.RunStatus.Failed, outcome.Status);
        Assert.Contains("made waves in the temperature grow", outcome.Failure);
    }

    [Fact]
    public void EvidenceOfGrowthThatWasSavedWithoutPeaksStillCounts()
    {
        Solve(CarriedWave, "time.end=0.06");
        using var stepper = new Stepper(CaseReader.Read(Folder["case.toml"], []), new());
        var watch = stepper.SavedWatches.Single(watch => watch.Key == "growth");

        // The steps, whether it has warned, and five numbers each for velocity, spin and temperature.
        double[] saved = [30, 1, .. Enumerable.Range(1, 15).Select(number => (double)number)];
        watch.Memory = saved;
        Assert.Equal([.. saved, 0, 0, 0, 0], watch.Memory);

        // And then a peak for each.
        watch.Memory = [.. saved, 16, 17, 18];
        Assert.Equal([.. saved, 16, 17, 18, 0], watch.Memory);
    }

    [Fact]
    public void AnInstabilityThatCollapsesAdaptiveStepsEndsTheRun()
    {
        var outcome = Attempt(Pulsing);
        Assert.Equal(Runs.RunStatus.Failed, outcome.Status);
        Assert.Contains("cut the steps", outcome.Failure);
        Assert.Empty(Solve(Pulsing, "time.scheme=bdf2")["warnings"]!.AsArray());
    }

    [Fact]
    public void OneThatATightToleranceKeepsSmallGetsAWarning()
    {
        var summary = Solve(Pulsing, "time.tolerance=1e-5", "time.end=0.8");
        Assert.Single(summary["warnings"]!.AsArray(), warning => warning!.ToString().Contains("cut the steps"));
    }

    [Theory]
    [InlineData(0.01)]
    [InlineData(1)]
    public void StepsThatCollapseAtASuddenChangeOfTheDataAreNoInstability(double step)
    {
        var summary = Solve(
            Pulsing, "material.nu=1e-4", "time.end=3", "time.tolerance=1e-4", $"time.step={step}",
            "source.force=[\"2 + tanh(1000 * (t - 2.3))\", 0]");
        Assert.Empty(summary["warnings"]!.AsArray());
    }

    [Theory]
    [InlineData(50.5, "time.step=1")]
    [InlineData(69.5, "time.step=1")]
    [InlineData(45.5, "time.tolerance=1e-3")]
    [InlineData(62.5, "time.tolerance=1e-3")]
    public void AWallThatIsSuddenlyHeatedIsNoInstability(double when, string setting)
    {
        const string Rod = """
            mesh = { shape = "quadrilateral", lower = [0, 0], upper = [0.01, 0.001], cells = [20, 2] }
            material = { nu = 1e-6, nu_r = 0, j = 1e-10, c_a = 1e-14, c_d = 1e-14 }
            time = { scheme = "bdf3", step = 1, end = 150 }
            heat.diffusivity = 1e-5
            initial.temperature = 300
            measure = [{ name = "rod", mean = "temperature" }]
            boundary = [
                { on = ["xmin", "xmax", "ymin", "ymax"], velocity = [0, 0], spin = 0, temperature = { flux = 0 } },
                { on = "xmin", temperature = "wall" },
            ]
            """;
        var summary = Solve(Rod, setting, $"define.wall=610 + 10 * tanh(100 * (t - 10)) + 300 * tanh(100 * (t - {when}))");
        Assert.Empty(summary["warnings"]!.AsArray());
        Assert.Equal(920, summary.One("measures.rod"), 0.1);
    }

    /// <summary>The steps lie on both sides of where convection turns implicit, and cross at most 0.4 of the least node spacing.</summary>
    [Theory]
    [InlineData(4, 0.085)]
    [InlineData(4, 0.12)]
    [InlineData(7, 0.036)]
    [InlineData(7, 0.05)]
    public void AVortexInAStreamOfWaterIsStableWhereverConvectionIsExplicit(int degree, double step)
    {
        var summary = Solve(Drifting, $"space.degree={degree}", $"time.step={step}", $"time.end={300 * step}");
        Assert.Empty(summary["warnings"]!.AsArray());
        Assert.InRange(History("error").Max(), 0, degree == 4 ? 3e-3 : 1e-4);
    }

    [Fact]
    public void NoRunEndsInSilenceOnceItsSwingsHaveGrown()
    {
        string[] unstable = ["space.degree=7", "time.step=0.125"];
        int failing = (int)Attempt(Drifting, [.. unstable, "time.end=100"]).Summary.One("steps");
        var outcome = Attempt(Drifting, [.. unstable, $"time.end={(failing - 1) * 0.125}"]);
        Assert.Contains("swings from step to step", outcome.Failure + outcome.Summary["warnings"]!.ToJsonString());
    }

    [Fact]
    public void AWaveThatIsDrivenHarderAndHarderIsNoInstability()
    {
        var summary = Solve(CarriedWave, "heat.diffusivity=0.05", "initial.temperature=293", "source.heat=t * sin(2*pi*x - 5*t)");
        Assert.Empty(summary["warnings"]!.AsArray());
    }

    private JsonNode Swinging(string shape, params string[] settings) => Solve(
        Texts.Manufactured(shape, 2), [.. Texts.Quadratic(shape, "sin(2*t + 0.6)"), "time.end=1", "solver.tolerance=1e-12", .. settings]);
}
