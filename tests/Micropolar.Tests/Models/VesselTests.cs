using System.Text;
using Micropolar.Reading;

namespace Micropolar.Tests.Models;

public class VesselTests : InProcess
{
    private const string Channel = """
        mesh = { shape = "quadrilateral", lower = [0, 0], upper = [2, 1], cells = [4, 4] }
        material = { nu = 0.5, nu_r = 0, j = 1, c_a = 1, c_d = 1, density = 4 }
        time.scheme = "steady"
        boundary = [
            { on = "xmin", velocity = { pressure = 100 }, spin = "free" },
            { on = "xmax", velocity = { resistance = 1 }, spin = "free" },
            { on = ["ymin", "ymax"], velocity = [0, 0], spin = 0 },
        ]
        measure = [{ name = "outlet", mean = "pressure", on = "xmax" }]

        """;

    /// <summary>12 μ L / H³</summary>
    private const double OwnResistance = 48;

    [Theory]
    [InlineData(1e-3, "steady")]
    [InlineData(1e3, "steady")]
    [InlineData(1e9, "steady")]
    [InlineData(1e9, "bdf2")]
    public void AnyResistanceAddsToThatOfTheChannel(double resistance, string scheme) => Values.AssertClose(
        [100 / (OwnResistance + resistance)],
        Solve(Channel, $"boundary.1.velocity.resistance={resistance}", $"time={{scheme=\"{scheme}\",step=1,end=30}}").All("boundaries.xmax.flux"),
        1e-4);

    [Fact]
    public void AWindkesselFillsAtItsRate()
    {
        Solve(
            Channel, "boundary.0.velocity={flow_rate=0.5}", "boundary.1.velocity={pressure=10,resistance=30,compliance=0.01,distal_resistance=200}",
            "time={scheme=\"bdf2\",step=0.02,end=2}");
        Values.AssertClose([10 + 15 + 100 * (1 - Math.Exp(-1))], History("outlet")[^1..], 1e-3);
        Assert.All(History("xmin.flux"), flux => Assert.Equal(-0.5, flux, 1e-11));
    }

    [Fact]
    public void WithAResistanceBdf2SolvesTheCoupledSystemInFull()
    {
        double[] Flux(string splitting)
        {
            Solve(Channel, "solver.tolerance=1e-12", $"time={{scheme=\"bdf2\",splitting=\"{splitting}\",step=0.05,end=1}}", "solver.method=fieldsplit");
            return History("xmax.flux");
        }

        Values.AssertClose(Flux("none"), Flux("projection"), 1e-9);
    }

    [Fact]
    public void AFlowRateHasTheProfileOfASquareDuct()
    {
        const double PeakOverMean = 2.0962;
        var summary = Solve(Texts.Box("hexahedron", 6) + Texts.Material + """
            [time]
            scheme = "steady"
            [[boundary]]
            on = ["xmin", "xmax", "zmin", "zmax", "ymin"]
            velocity = [0, 0, 0]
            spin = "free"
            [[boundary]]
            on = "ymax"
            velocity = { flow_rate = 0.01 }
            spin = "free"
            [[boundary]]
            on = "ymin"
            velocity = "open"
            [[probe]]
            name = "line"
            points = [[0.5, 1, 0.5]]
            """, "mesh.cells=[6,1,6]");
        Values.AssertClose([0, -0.01 * PeakOverMean, 0], summary.All("probes.line.velocity"), 1e-3);
    }

    [Fact]
    public void APipeWithASlipLengthCarriesMore()
    {
        var summary = Solve(
            Channel, "mesh.axis=x", "boundary.1.velocity=open", "boundary.2={on=\"ymax\",velocity={slip_length=0.1},spin=0}");
        Values.AssertClose([Math.PI * 50 / (8 * 2) * (1 + 4 * 0.1)], summary.All("boundaries.xmax.flux"), 1e-6);
    }

    [Theory]
    [InlineData("time,flow\n0,1\n0.5,2.5\n")]
    [InlineData("\uFEFFsep=;\r\nZeit;Fluß\r\n0;1\r\n0,5;2,5\r\n;\r\n")]
    [InlineData("# measured\n0\t1\tnote\n5E-1\t2.5\t\n")]
    [InlineData("\"t\",\"q\"\r\"0,5\",\"2,5\"\r\"0\",\"1\"")]
    [InlineData("  0   1\n  0.5 2.5")]
    public void ATableIsReadAsPeopleSaveIt(string text)
    {
        var (arguments, values) = TwoColumns.Read(Folder.Write("table.csv", text));
        Assert.Equal([0, 0.5, 1, 2.5], [.. arguments, .. values]);
        File.WriteAllBytes(Folder["table.csv"], [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(text.TrimStart('\uFEFF'))]);
        Assert.Equal(values, TwoColumns.Read(Folder["table.csv"]).Values);
    }

    [Theory]
    [InlineData("t,q\n0,1\n0,5,2,5\n", "too many commas")]
    [InlineData("0,1\n2,3\n1,4\n", "Sort the rows")]
    [InlineData("0,1\n1,n/a\n2,3\n", "line 2")]
    [InlineData("t,q\n0,1\n", "two rows or more")]
    public void ADoubtfulTableIsRefused(string text, string words) =>
        Assert.Contains(words, Assert.Throws<FormatException>(() => TwoColumns.Read(Folder.Write("table.csv", text))).Message);

    [Fact]
    public void AStabilizedFlowThatCrossesManyCellsInAStepIsNotFedByItsScheme()
    {
        var summary = Solve(
            Channel, "mesh.cells=[24,8]", "material.nu=2e-4", "space.stabilize=true", "time={scheme=\"bdf2\",step=1,end=80}",
            "boundary.0.velocity={flow_rate=\"tanh(t/5)\"}", "boundary.1.velocity={backflow=true}",
            """region=[{where="(abs(x - 0.55) < 0.08) * (y < 0.25)",solid=true}]""");
        Assert.DoesNotContain("scheme itself", summary["warnings"]!.ToJsonString());
        Assert.InRange(History("kinetic_energy").Max(), 1, 3);
    }
}
