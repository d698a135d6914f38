namespace Micropolar.Tests.Numerics;

/// <summary>On cells far too coarse for the diffusion.</summary>
public class StabilizationTests : InProcess
{
    private const string Manufactured = """
        mesh = { shape = "triangle", lower = [0, 0], upper = [1, 1], cells = [6, 6] }
        space.stabilize = true
        material = { nu = 1e-3, nu_r = 1e-4, j = 1, c_a = 1e-4, c_d = 1e-4 }
        heat.diffusivity = 1e-4
        species = [{ name = "salt", diffusivity = "1e-4 * (1 + x)", drift = [0.3, "-x"] }]
        time = { scheme = "bdf2", step = 0.004, end = 0.2 }
        initial.method = "l2"
        boundary = [{ on = ["xmin", "xmax", "ymin", "ymax"], velocity = "exact", spin = "exact", temperature = "exact", salt = "exact" }]
        [exact]
        manufacture = true
        velocity = ["1 + sin(2*x + t) * sin(2*y)", "cos(2*x + t) * cos(2*y)"]
        pressure = "sin(x - y + t)"
        spin = "sin(2*x + y - t)"
        temperature = "300 + cos(3*x - y + t)"
        salt = "2 + sin(x + 2*y - t)"
        """;

    /// <summary>Where convection rules, theory gives degree + ½ for the values and so one less for the whole gradients.</summary>
    [Theory]
    [InlineData("triangle")]
    [InlineData("quadrilateral")]
    public void ASmoothSolutionKeepsItsOrders(string shape) => AssertOrders(
        Solve(Manufactured, $"mesh.shape={shape}"),
        Solve(Manufactured, $"mesh.shape={shape}", "mesh.refine=1", "time.step=0.001"),
        OrdersOfDegree(1.5));

    [Theory]
    [InlineData("triangle", 2)]
    [InlineData("quadrilateral", 3)]
    public void ALayerAtTheOutletLeavesTheInteriorAlone(string shape, int degree)
    {
        var summary = Solve(
            File.ReadAllText(Folder.InProject("tests/cases/hard/outflow-layer.toml")),
            $"mesh.shape={shape}", $"space.degree={degree}", "boundary.1.temperature=301", "boundary.2.temperature=300");
        Assert.All(summary.All("probes.line.temperature"), value => Assert.Equal(301, value, 0.02));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AFlowThatOscillatesNamesTheKeyThatCalmsIt(bool stabilize)
    {
        var summary = Solve(
            Texts.Cavity("triangle"),
            "material.nu=1e-5", "material.nu_r=0", "time.step=0.1", "time.end=6", "boundary.0.velocity.0=0", $"space.stabilize={(stabilize ? "true" : "false")}",
            "initial.velocity=[\"sin(pi*x)^2 * sin(2*pi*y)\", \"-sin(2*pi*x) * sin(pi*y)^2\"]");
        Assert.Equal(!stabilize, summary["warnings"]!.ToJsonString().Contains("space.stabilize", StringComparison.Ordinal));
    }

    [Fact]
    public void AResolvedFlowIsThePapersScheme()
    {
        JsonNode Run(string stabilize) => Solve(Texts.Cavity(), "material.nu=0.1", $"space.stabilize={stabilize}");
        Values.AssertSameProbes(Run("false"), Run("true"), 1e-9);
    }
}
