namespace Micropolar.Tests.Models;

public class SpeciesTests : InProcess
{
    private static readonly string[] Pair =
    [
        "species=[{name=\"a\",diffusivity=0.01},{name=\"b\",diffusivity=0.03}]", "boundary.0.a={flux=0}", "boundary.0.b={flux=0}", "initial.a=1 + x * y",
        "measure=[{name=\"a\",integral=\"a\"},{name=\"b\",integral=\"b\"},{name=\"total\",integral=\"a + b\"}]",
    ];

    [Theory]
    [InlineData("triangle", "none")]
    [InlineData("quadrilateral", "projection")]
    [InlineData("hexahedron", "none")]
    public void AStirredDriftingSpeciesIsConserved(string shape, string splitting)
    {
        string drift = Texts.IsSolid(shape) ? "[0.1,\"-x\",0.2]" : "[0.1,\"-x\"]";
        Solve(Texts.Cavity(shape, 3), [.. Pair, $"species.0.drift={drift}", $"time.splitting={splitting}", "solver.tolerance=1e-10"]);
        Assert.All(History("total"), total => Assert.Equal(1.25, total, 1e-9));
    }

    [Theory]
    [InlineData("1e9 * a", 0)]
    [InlineData("1e6 * a^2", 0)]
    [InlineData("10 * (a - 4 * b)", 1)]
    [InlineData("1e7 * (a - 4 * b)", 1)]
    public void AFastReactionNeedsNoShortStep(string rate, double left)
    {
        var summary = Solve(Texts.Cavity(), [.. Pair, $"define.rate={rate}", "source={a=\"-rate\",b=\"rate\"}", "time.scheme=bdf1"]);
        Assert.Empty(summary["warnings"]!.AsArray());
        Assert.Equal(10, summary.One("steps"));
        Assert.All(History("total"), total => Assert.Equal(1.25, total, 1e-5));
        Assert.Equal(left, summary.One("measures.a"), 1e-4);
    }

    [Theory]
    [InlineData("time={scheme=\"bdf2\",step=1,end=5}", 1e7)]
    [InlineData("time={scheme=\"steady\"}", 1e3)]
    public void AClosedReactorKeepsItsTotalsAndFindsItsEquilibrium(string time, double rate)
    {
        var summary = Solve(
            Texts.Cavity(cells: 6),
            [.. Pair, time, "species=[{name=\"a\",diffusivity=1},{name=\"b\",diffusivity=3},{name=\"c\",diffusivity=2}]", "boundary.0.c={flux=0}",
                "initial.b=2", $"define.rate={rate} * (a * b - c)", "source={a=\"-rate\",b=\"-rate\",c=\"rate\"}"]);

        // (1.25 − c) (2 − c) = c
        double c = (4.25 - Math.Sqrt(4.25 * 4.25 - 10)) / 2;
        Assert.Empty(summary["warnings"]!.AsArray());
        Assert.Equal(1.25 - c, summary.One("measures.a"), 1e-4);
        Assert.Equal(2 - c, summary.One("measures.b"), 1e-4);
    }

    [Fact]
    public void AReactorThatOnlyGainsHasNoSteadyState() => Assert.Contains(
        "no steady state", Attempt(Texts.Cavity(cells: 4), [.. Pair, "time.scheme=steady", "source={a=\"1 + b - a\",b=\"a - b\"}"]).Failure);

    /// <summary>Nearly of zero order: the uptake is √(2 D V (1 − K ln(1 + 1/K))).</summary>
    [Theory]
    [InlineData("a", true)]
    [InlineData("abs(a)", false)]
    public void AnUptakeThatSaturatesIsRightOrWarnsOfItsFalseRoot(string below, bool warns)
    {
        var summary = Solve(
            Texts.Cavity(),
            [.. Pair, "time.scheme=steady", "mesh.cells=[40,2]", "initial.a=1", $"define.uptake=0.08 * a / (0.005 + {below})", "source.a=-uptake",
                "boundary=[{on=[\"xmin\",\"xmax\",\"ymin\",\"ymax\"],velocity=[0,0],spin=0,a={flux=0},b=0},{on=[\"xmin\"],a=1}]",
                "measure=[{name=\"uptake\",integral=\"uptake\"}]"]);
        Assert.Equal(warns, summary["warnings"]!.ToJsonString().Contains("turned negative", StringComparison.Ordinal));
        Assert.Equal(!warns, Math.Abs(summary.One("measures.uptake") / Math.Sqrt(0.0016 * (1 - 0.005 * Math.Log(201))) - 1) < 1e-3);
    }

    [Theory]
    [InlineData(0.02, false)]
    [InlineData(2, true)]
    public void ALayeredFluidWarnsOfAStepThatOutlastsItsSwing(double step, bool warns)
    {
        var summary = Solve(
            Texts.Cavity(cells: 6),
            [.. Pair, "boundary.0.velocity.0=0", "species.0.buoyancy=[0,10]", $"time={{scheme=\"bdf2\",step={step},end={40 * step}}}"]);
        Assert.Equal(warns, summary["warnings"]!.ToJsonString().Contains("buoyancy lagged", StringComparison.Ordinal));
    }

    [Fact]
    public void ASteadySedimentKeepsItsTotal()
    {
        var summary = Solve(Texts.Cavity(cells: 12), [.. Pair, "time.scheme=steady", "boundary.0.velocity.0=0", "species.0.drift=[0,-0.03]"]);
        double Concentration(double y) => 1.25 * 3 * Math.Exp(-3 * y) / (1 - Math.Exp(-3));
        Values.AssertClose([Concentration(0.9), Concentration(0.7), Concentration(0.4)], summary.All("probes.line.a"), 1e-3);
    }

    [Theory]
    [InlineData("speed", "already has a meaning")]
    [InlineData("On", "already has a meaning")]
    [InlineData("my salt", "letters, digits")]
    public void RefusesANameThatCannotWork(string name, string cause) =>
        Assert.Contains(cause, Assert.Throws<CaseException>(() => Solve(Texts.Cavity(), $"species=[{{name=\"{name}\",diffusivity=1}}]")).Message);
}
