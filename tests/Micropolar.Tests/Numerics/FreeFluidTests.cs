namespace Micropolar.Tests.Numerics;

/// <summary>Steady states of a fluid that nothing keeps from moving as a rigid body.</summary>
public class FreeFluidTests : InProcess
{
    private const string Oil = """
        material = { density = 1000, nu = 1e-4, nu_r = 0, j = 1e-8, c_0 = 0, c_a = 1e-10, c_d = 1e-10 }
        time.scheme = "steady"

        """;

    /// <summary>Kolmogorov's flow, u = 0.01 cos(k y + 0.3).</summary>
    private const string Periodic = Oil + """
        mesh = { shape = "quadrilateral", lower = [0, 0], upper = [0.01, 0.01], cells = [4, 12], periodic = ["x", "y"] }
        define = { k = "2 * pi / 0.01", net = 0 }
        source.force = ["0.01 * nu * k^2 * (cos(k * y + 0.3) + net)", 0]
        measure = [{ name = "miss", max = "abs(velocity_x / 0.01 - cos(k * y + 0.3)) + abs(velocity_y / 0.01)" }]
        """;

    /// <summary>The first guess has the angular momentum of 1 rad/s.</summary>
    private const string Dish = Oil + """
        mesh.file = "dish.geo"
        define = { X = "x - 0.3", Y = "y - 0.1", rate = "3 * (1 - (X^2 + Y^2) / 0.01^2)" }
        initial.velocity = ["-Y * rate", "X * rate"]
        boundary = [{ on = "wall", velocity = "slip", spin = "free" }]
        measure = [{ name = "rate", mean = "vorticity / 2" }]
        """;

    [Theory]
    [InlineData("mesh.grading=2")]
    [InlineData("mesh.shape=triangle")]
    [InlineData("space.degree=5")]
    [InlineData("solver.method=fieldsplit")]
    public void APeriodicFlowGainsNoDrift(string variant)
    {
        var summary = Solve(Periodic, variant);
        Assert.InRange(summary.One("measures.miss"), 0, 5e-3);
        Assert.Empty(summary["warnings"]!.AsArray());
    }

    [Fact]
    public void ASlipChannelKeepsItsMomentumOnTwoRanks()
    {
        Folder.Write("case.toml", Oil + """
            mesh = { shape = "quadrilateral", lower = [0, 0], upper = [0.02, 0.01], cells = [8, 4], periodic = ["x"] }
            initial.velocity = ["0.01 * (1 + cos(pi * y / 0.01))", 0]
            boundary = [{ on = ["ymin", "ymax"], velocity = "slip", spin = "free" }]
            measure = [{ name = "least", min = "velocity_x" }]
            """);
        Child.Micropolar(Folder, 0, "run", "case.toml", "--out", "out", "--ranks", "2", "--no-report");
        Assert.Equal(0.01, Folder.Json("out/summary.json").One("measures.least"), 1e-7);
    }

    [Fact]
    public void ASwirlKeepsItsAngularMomentum()
    {
        var summary = Solve(Oil + """
            mesh = { shape = "quadrilateral", lower = [0, 0], upper = [0.02, 0.01], cells = [8, 4], axis = "x", swirl = true }
            initial.velocity = [0, 0, "y * (1 + cos(pi * x / 0.02))"]
            boundary = [{ on = ["xmin", "xmax", "ymax"], velocity = "slip", spin = "free" }]
            measure = [{ name = "rate", mean = "velocity_z / y" }]
            """);
        Assert.Equal(1, summary.One("measures.rate"), 1e-5);
    }

    [Theory]
    [InlineData(1, 1, "material.nu_r=0")]
    [InlineData(1, 1, "material.nu_r=1e-4")]
    [InlineData(1.2, 0, "material.nu_r=0")]
    [InlineData(1, 0, "source.drag=1e-3")]
    [InlineData(1, 0, "material.nu_r=1e-4", "boundary.0.spin=0")]
    [InlineData(1, 2, "material.nu_r=1e-4", "source.torque=1e-4 * (2 - spin)")]
    public void ADishTurnsOnUnlessSomethingSetsItsRate(double aspect, double rate, params string[] overrides)
    {
        WriteDish(aspect);
        Assert.Equal(rate, Solve(Dish, overrides).One("measures.rate"), 2e-3);
    }

    [Fact]
    public void ABallKeepsItsAxis()
    {
        Folder.Write("ball.geo", """
            SetFactory("OpenCASCADE"); Sphere(1) = {0.3, 0, 0, 0.01};
            Physical Volume("fluid") = {1}; Physical Surface("wall") = {1};
            Mesh.MeshSizeMax = 0.005; Mesh.ElementOrder = 2;
            """);
        var summary = Solve(Oil + """
            mesh.file = "ball.geo"
            initial.velocity = ["-y", "x - 0.3 - 0.5 * z", "0.5 * y"]
            boundary = [{ on = "wall", velocity = "slip", spin = "free" }]
            measure = [{ name = "x", mean = "vorticity_x / 2" }, { name = "z", mean = "vorticity_z / 2" }]
            """);
        Assert.Equal(0.5, summary.One("measures.x"), 1e-3);
        Assert.Equal(1, summary.One("measures.z"), 1e-3);
    }

    [Fact]
    public void ANetForceOrTorqueLeavesNoSteadyState()
    {
        const string Finding = "no steady state: nothing keeps the fluid from moving as a whole";
        Assert.Contains(Finding, Attempt(Periodic, "define.net=0.01").Failure);
        WriteDish(aspect: 1);
        Assert.Contains(Finding, Attempt(Dish, "material.nu_r=1e-4", "source.torque=1e-4").Failure);
    }

    [Fact]
    public void ASlightNetForceIsLeftOutWithAWarning() =>
        Assert.Contains("0.14% of the body force", Assert.Single(Solve(Periodic, "define.net=1e-3")["warnings"]!.AsArray())!.ToString());

    /// <summary>A box with mirrors at the sides of one roll has the same state, and no freedom.</summary>
    [Fact]
    public void RollsBetweenSlipWallsAreThoseBetweenMirrors()
    {
        const string Layer = """
            mesh = { shape = "quadrilateral", lower = [0, 0], upper = [3, 1], cells = [16, 8], periodic = ["x"] }
            material = { nu = 1, nu_r = 0, j = 1, c_a = 1, c_d = 1 }
            time.scheme = "steady"
            heat = { diffusivity = 1, buoyancy = [0, 3000] }
            initial.temperature = "1 - y + 0.3 * sin(pi * y) * cos(pi * x / 1.5)"
            measure = [{ name = "carried", mean = "velocity_y * temperature" }]
            [[boundary]]
            on = ["ymin", "ymax"]
            velocity = "slip"
            spin = "free"
            temperature = "1 - y"

            """;
        const string Mirrors = "[[boundary]]\non = [\"xmin\", \"xmax\"]\nsymmetry = true";
        double expected = Solve(Layer + Mirrors, "mesh.periodic=[]", "mesh.upper=[1.5, 1]", "mesh.cells=[8, 8]").One("measures.carried");
        Assert.InRange(expected, 2, 3);
        Assert.Equal(expected, Solve(Layer).One("measures.carried"), 1e-5);
    }

    private void WriteDish(double aspect) => Folder.Write("dish.geo", FormattableString.Invariant($$"""
        SetFactory("OpenCASCADE"); Disk(1) = {0.3, 0.1, 0, 0.01 * {{aspect}}, 0.01};
        Physical Surface("fluid") = {1}; Physical Curve("wall") = {1};
        Mesh.MeshSizeMax = 0.003; Mesh.ElementOrder = 2;
        """));
}
