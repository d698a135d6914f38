namespace Micropolar.Tests.Numerics;

public class ResolutionTests : InProcess
{
    private const string Layer = """
        mesh = { shape = "quadrilateral", lower = [0, 0], upper = [1, 1], cells = [8, 8] }
        material = { nu = 1, nu_r = 0, j = 1, c_a = 1, c_d = 1 }
        time.scheme = "steady"
        heat.diffusivity = 1
        source.heat = "1e6 * (x - 0.69) * exp(-((x - 0.69)^2 + (y - 0.31)^2) / 0.04^2)"
        boundary = [{ on = ["xmin", "xmax", "ymin", "ymax"], velocity = [1, 0], spin = 0, temperature = 300 }]
        """;

    [Theory]
    [InlineData("triangle", 2, 8)]
    [InlineData("triangle", 3, 6)]
    [InlineData("quadrilateral", 2, 8)]
    [InlineData("quadrilateral", 3, 6)]
    [InlineData("tetrahedron", 2, 4)]
    [InlineData("tetrahedron", 3, 3)]
    [InlineData("hexahedron", 2, 4)]
    [InlineData("hexahedron", 3, 3)]
    [InlineData("prism", 2, 4)]
    public void TheEstimateIsWithinAFactorOfThree(string shape, int degree, int cells)
    {
        string Square(string name) => string.Join(" + ", "xyz".Select(axis => $"diff({name}, {axis})^2"));
        string[] axes = Texts.IsSolid(shape) ? ["_x", "_y", "_z"] : ["_x", "_y"];
        string velocity = string.Join(" + ", axes.Select(axis => Square($"velocity{axis}")));
        string spin = Texts.IsSolid(shape) ? string.Join(" + ", axes.Select(axis => Square($"spin{axis}"))) : Square("spin");
        string measures = $$"""measure=[{name="velocity",integral="{{velocity}}"},{name="spin",integral="{{spin}}"}]""";
        var summary = Solve(Texts.Standing(shape, cells), $"space.degree={degree}", "time={scheme=\"steady\"}", "mesh.grading=1.5", measures);
        foreach (string field in new[] { "velocity", "spin" })
        {
            double error = summary.One($"errors.{field}_l2_h1") / Math.Sqrt(summary.One($"measures.{field}"));
            Assert.InRange(summary.One($"resolution.{field}") / error, 1 / 3.0, 3);
        }
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(30, 0)]
    public void ASpeciesThatIsUsedUpNeedsNoFinerMesh(double end, int warnings)
    {
        var summary = Solve($$"""
            mesh = { shape = "quadrilateral", lower = [0, 0], upper = [1, 1], cells = [4, 4], periodic = ["x", "y"] }
            material = { nu = 1, nu_r = 0, j = 1, c_a = 1, c_d = 1 }
            time = { scheme = "bdf1", step = 0.1, end = {{end}} }
            species = [{ name = "dye", diffusivity = 1e-9 }]
            source.dye = "(t < 1) * exp(-((x - 0.4)^2 + (y - 0.4)^2) / 0.08^2) - dye"
            """);
        Assert.Equal(warnings, summary["warnings"]!.AsArray().Count(warning => ((string)warning!).Contains("too coarse for the dye")));
    }

    [Fact]
    public void AnExactVelocityDoesNotVouchForTheTemperature() =>
        Assert.Contains("too coarse for the temperature", Solve(Layer, "exact.velocity=[1,0]")["warnings"]!.ToJsonString());

    [Theory]
    [InlineData(-1, 0)]
    [InlineData(1, 1)]
    public void AHeatedLayerAtRestWarnsOnlyThatItMayTurnOver(double heating, int warnings)
    {
        // Cooling from within is unstable too, so the stable layer has a warm lid instead.
        string[] layering = heating > 0 ? ["source.heat=1"] : ["source.heat=-1", "boundary.0.temperature=300 + y + y^2 / 2"];
        var summary = Solve(
            Layer, ["mesh.shape=triangle", "mesh.periodic=[\"x\"]", "boundary.0.on=[\"ymin\",\"ymax\"]", "boundary.0.velocity=[0,0]", "heat.buoyancy=[0,1e5]", .. layering]);
        Assert.Equal(Enumerable.Repeat(true, warnings), summary["warnings"]!.AsArray().Select(warning => ((string)warning!).Contains("heavy fluid")));
    }

    [Fact]
    public void SaysWhereToRefineAndTakesNoNoiseForError()
    {
        var coarse = Solve(Layer);
        Assert.Matches(@"too coarse for the temperature.* near \(0\.6875, 0\.3125\)", (string?)Assert.Single(coarse["warnings"]!.AsArray()));
        Assert.InRange(coarse.One("resolution.velocity"), 0, 0.02);
        Assert.Contains("estimated_error", File.ReadAllText(Folder["out/slices.json"]));
        Assert.Empty(Solve(Layer, "mesh.refine=2")["warnings"]!.AsArray());
    }
}
