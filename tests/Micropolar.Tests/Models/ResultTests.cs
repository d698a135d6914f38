using Micropolar.Measures;

namespace Micropolar.Tests.Models;

public class ResultTests : InProcess
{
    private static readonly string Annulus = $$"""
        mesh.file = "{{Folder.InProject("tests/cases/meshes/annulus.msh")}}"
        material = { nu = 1, nu_r = 0, j = 1, c_a = 1, c_d = 1 }
        time.scheme = "steady"
        boundary = [{ on = ["inner", "outer"], velocity = ["-y", "x"], spin = 0 }]

        """;

    private const string Pipe = """
        mesh = { shape = "quadrilateral", lower = [0, 0], upper = [2, 1], cells = [4, 6], axis = "x" }
        material = { nu = 1, nu_r = 0, j = 1, c_a = 1, c_d = 1 }
        time.scheme = "steady"
        boundary = [{ on = "xmin", velocity = { flow_rate = 3 }, spin = 0 }, { on = "xmax", velocity = "open", spin = 0 }, { on = "ymax", velocity = [0, 0], spin = 0 }]

        """;

    [Fact]
    public void AnObstacleFindsItsOwnStreamFunction()
    {
        var summary = Solve(Annulus, """
            measure=[{name="inner",mean="stream_function",on="inner"},{name="outer",max="abs(stream_function)",on="outer"},
                     {name="exact",value="(outer.area^2 - inner.area^2) / (8 * pi^2)"}]
            """);
        Values.AssertClose([summary.One("measures.exact"), 0], [summary.One("measures.inner"), summary.One("measures.outer")], 1e-4);
    }

    [Fact]
    public void StokessStreamFunctionCountsTheFlowWithinARadius() => Values.AssertClose(
        [0, 3 / (2 * Math.PI) * (2 * 0.25 - 0.0625), 3 / (2 * Math.PI)],
        Solve(Pipe, """probe=[{name="line",points=[[1,0],[1,0.5],[1,1]],values={psi="stream_function"}}]""").All("probes.line.psi"),
        1e-3);

    [Fact]
    public void StokessStreamFunctionHoldsNearASphereInAWideDomain()
    {
        string[] plain = ["material.kappa=0", """probe=[{name="near",points=[[0,1.1],[0,2]],values={psi="abs(stream_function)"}}]"""];
        double[] expected = [.. ((double[])[1.1, 2]).Select(r => 0.5 * r * r - 0.75 * r + 0.25 / r)];
        Values.AssertClose(expected, Solve(Texts.Example("sphere"), plain).All("probes.near.psi"), 2e-3);
    }

    [Fact]
    public void AFlowOutOfAnObstacleHasNoStreamFunction()
    {
        string[] welling = ["""boundary.0.velocity=["x/(x^2+y^2)","y/(x^2+y^2)"]""", """measure=[{name="psi",max="stream_function"}]"""];
        Assert.Null(Solve(Annulus, welling)["measures"]!["psi"]);
    }

    [Fact]
    public void AMeasureOfMeansIsNotAveragedAgain()
    {
        var summary = Solve(
            Pipe, "time={scheme=\"bdf2\",step=0.05,end=0.5}", "boundary.0.velocity={flow_rate=\"t\"}", "output.average_from=0",
            """measure=[{name="shear",mean="tawss",on="ymax"},{name="twice",value="2 * shear"}]""");
        Assert.Equal(summary.All("measures"), summary.All("averages"));
    }

    [Fact]
    public void AProbeGoesClockwiseRoundALoopFromItsLeftmostPoint()
    {
        var summary = Solve(Annulus, """probe=[{name="round",on="inner",values={angle="atan2(y, -x)",radius="sqrt(x^2 + y^2)"}}]""");
        double[] arcs = summary.All("probes.round.arc_length"), angles = summary.All("probes.round.angle");
        double radius = summary.One("probes.round.radius.0");
        Assert.Equal(2 * Math.PI * radius, arcs[^1], 1e-3);
        Assert.InRange(Math.Abs(angles[0]), 0, 0.1);
        Assert.All(arcs.Zip(angles), pair => Assert.Equal(0, Math.IEEERemainder(pair.Second - angles[0] - pair.First / radius, 2 * Math.PI), 1e-3));
    }

    [Fact]
    public void APeriodicHistoryGivesItsMeanAmplitudeAndFrequency()
    {
        var summary = Solve(
            Pipe, "time={scheme=\"bdf2\",step=0.01,end=2.3}", "boundary.0.velocity={flow_rate=\"3 + 2 * sin(10 * t)\"}", "output.average_from=0.123",
            """measure=[{name="clock",value="t"},{name="flow",value="xmax.flux"}]""", """probe=[{name="inlet",points=[[0,0]],history=true}]""");
        Values.AssertClose([3, 2, 10 / (2 * Math.PI)], summary.All("cycles.flow"), 1e-3);
        Assert.Null(summary["cycles"]!["clock"]);
        Assert.Equal((0.123 + 2.3) / 2, summary.One("averages.clock"), 1e-12);
        Values.AssertClose([.. History("flow").Select(flow => 2 * flow / Math.PI)], Folder.Column("out/probes/history/inlet.csv", "velocity_x"), 1e-5);
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(0.2, false)]
    public void AWaveWithTwoPeaksHasOnePeriodUnlessItDecays(double decay, bool isPeriodic)
    {
        double[] times = [.. Enumerable.Range(1, 700).Select(i => 0.011 * i)];
        var cycle = new Cycles(times, Array.ConvertAll(times, t => Math.Exp(-decay * t) * (0.5 * Math.Sin(7 * t) + Math.Sin(14 * t)))).Find();
        Assert.Equal(isPeriodic ? 7 / (2 * Math.PI) : 0, cycle?.Frequency ?? 0, 1e-3);
    }

    [Theory]
    [InlineData("""measure=[{name="a",value="2 * b"},{name="b",value="a"}]""", "through itself")]
    [InlineData("""measure=[{name="a",value="ymax.forse_x"}]""", "ymax.force_x")]
    [InlineData("""measure=[{name="a",value="speed"}]""", "varies from place to place")]
    [InlineData("""measure=[{name="a",mean="tawss",on="ymax"}]""", "average_from")]
    [InlineData("source.force=[\"stream_function\",0]", "only measures and probes")]
    public void AResultThatCannotBeReadSaysWhy(string setting, string words) => Assert.Contains(words, Assert.Throws<CaseException>(() => Solve(Pipe, setting)).Message);

    [Fact]
    public void TheLibraryHasDerivedMeasures()
    {
        using var simulation = new Simulation(CaseDefinition.Load(Folder.Write("case.toml", Pipe + """measure = [{ name = "twice", value = "2 * xmax.flux" }]""")));
        simulation.Run(TestContext.Current.CancellationToken);
        Assert.Equal(6, simulation.Measure("twice"), 1e-7);
    }

    [Theory]
    [InlineData("""boundary.0={on=["xmin","xmax","ymin","ymax","zmin","zmax"],velocity=[0,0,0],spin=[0,0,0],voltage={flux=1}}""", "no electrode closes")]
    [InlineData("""boundary=[{on=["xmin","xmax","ymin","ymax","zmax"],velocity=[0,0,0],spin=[0,0,0],voltage="x"},{on="zmin",symmetry=true}]""", "meets a mirror")]
    public void ACircuitThatCannotHoldIsRefused(string boundary, string words) =>
        Assert.Contains(words, Assert.Throws<CaseException>(() => Solve(Texts.Cavity("hexahedron", 2), "mhd={conductivity=1,field=[1,0,0]}", boundary)).Message);
}
