namespace Micropolar.Tests.Numerics;

/// <summary>Degrees above 3, and the path without matrices.</summary>
public class HighOrderTests : InProcess
{
    [Theory]
    [InlineData("quadrilateral", 4, 3)]
    [InlineData("quadrilateral", 5, 3)]
    [InlineData("quadrilateral", 6, 2)]
    [InlineData("quadrilateral", 7, 2)]
    [InlineData("quadrilateral", 8, 2)]
    [InlineData("triangle", 4, 4)]
    [InlineData("triangle", 5, 3)]
    [InlineData("hexahedron", 4, 1)]
    [InlineData("hexahedron", 5, 1)]
    [InlineData("hexahedron", 6, 1)]
    [InlineData("hexahedron", 7, 1)]
    [InlineData("hexahedron", 8, 1)]
    [InlineData("tetrahedron", 4, 2)]
    [InlineData("tetrahedron", 5, 2)]
    [InlineData("prism", 4, 2)]
    [InlineData("prism", 5, 2)]
    public void EveryDegreeReachesItsOrder(string shape, int degree, int cells)
    {
        // The derivatives of exponentials have no zeros, so a single cell already shows the order.
        string[] fields = !Texts.IsSolid(shape) ? [] :
        [
            """exact.velocity=["exp(y - z)", "exp(z + x)", "exp(x - y)"]""",
            "exact.pressure=exp((x + y - z)/2)",
            """exact.spin=["exp(x + y)", "exp(y - z)", "exp(z - x)"]""",
        ];
        string[] settings = [$"space.degree={degree}", "time.step=0.5", "time.end=1", $"solver.tolerance={(degree > 5 ? 1e-14 : 1e-10)}", .. fields];
        JsonNode At(int count) => Solve(Texts.Standing(shape, count), settings);
        AssertOrders(At(cells), At(2 * cells), OrdersOfDegree(degree), slack: 0.35);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(5)]
    public void AMeshThatLeavesThePressureUndeterminedIsNeverCompleted(int degree)
    {
        foreach (string method in new[] { "auto", "fieldsplit" })
        {
            string[] settings = [$"space.degree={degree}", $"solver.method={method}", .. Texts.RealTime];
            Assert.Equal(Runs.RunStatus.Failed, Attempt(Texts.Standing("tetrahedron", cells: 1), settings).Status);
        }

        // In time the Krylov solver may break down before the pressure is looked at, so only a steady solve is sure to name the cause.
        var steady = Attempt(Texts.Standing("tetrahedron", cells: 1), $"space.degree={degree}", "time.scheme=steady");
        Assert.Contains("leaves the pressure undetermined", steady.Failure);
    }

    [Fact]
    public void ErrorsOnCurvedCellsFallWithEachDegree()
    {
        Gmsh.Make(Folder, Gmsh.Disk, "-2 -order 3 -setnumber Mesh.RecombineAll 1 -setnumber Mesh.SubdivisionAlgorithm 1");
        double ErrorAt(int degree) => Solve(
            Texts.Standing("quadrilateral", 1),
            ["mesh={file=\"mesh.msh\"}", "boundary.0.on=the wall", $"space.degree={degree}", "solver.tolerance=1e-12", .. Texts.RealTime])
            .One("errors.velocity_l2_h1");
        double[] errors = [.. Enumerable.Range(3, 4).Select(ErrorAt)];
        Assert.All(errors.Zip(errors.Skip(1)), pair => Assert.InRange(pair.Second, 0, pair.First / 4));
    }

    [Theory]
    [InlineData("time.scheme=bdf2")]
    [InlineData("time.scheme=bdf3")]
    [InlineData("time.scheme=steady")]
    [InlineData("time.splitting=projection")]
    [InlineData("space.stabilize=true")]
    public void EveryModelGivesWithoutMatricesWhatItGivesWithThem(string setting)
    {
        JsonNode By(string method) => Solve(
            Texts.Everything(3), [.. Texts.Mixture, "space.degree=4", "time.end=0.15", "solver.tolerance=1e-9", $"solver.method={method}", setting]);
        JsonNode stored = By("direct"), cellwise = By("fieldsplit");
        Assert.Equal("cellwise", (string)cellwise["preconditioners"]!["heat"]!["kind"]!);
        Values.AssertSameProbes(stored, cellwise, 1e-3);
    }

    [Theory]
    [InlineData("quadrilateral", 4, 16)]
    [InlineData("hexahedron", 2, 4)]
    public void IterationsHardlyGrowWithTheDegreeOrTheMesh(string shape, int few, int many)
    {
        double IterationsAt(int degree, int cells)
        {
            var summary = Solve(
                Texts.Cavity(shape, cells),
                [$"space.degree={degree}", "material.nu=1", "material.nu_r=0", "time.step=1", "time.end=1", "solver.method=fieldsplit"]);
            Assert.Equal("cellwise", (string)summary["preconditioners"]!["flow"]!["kind"]!);
            return summary.One("iterations.flow");
        }

        double least = IterationsAt(4, few);
        Assert.InRange(IterationsAt(4, many), 1, 1.5 * least);
        Assert.InRange(IterationsAt(8, few), 1, 2 * least);
    }

    [Fact]
    public void StiffWallsTakeHardlyMoreIterationsThanSoftOnes()
    {
        JsonNode With(double stiffness) => Solve(
            Texts.Cavity(cells: 4),
            "space.degree=6", "solver.method=fieldsplit", "material.nu_r=0", "time.step=0.01", "time.end=0.1", "source.force=[\"y - 0.5\",0]",
            "heat.diffusivity=0.01", "initial.temperature=300 + 10 * x * y", $"boundary.0.velocity={{slip_length={0.01 / stiffness}}}",
            $"boundary.0.temperature={{flux=\"{stiffness} * (temperature - 290)\"}}");
        JsonNode soft = With(0.1), stiff = With(1000);
        foreach (string equation in new[] { "flow", "heat" })
        {
            Assert.Equal("cellwise", (string)stiff["preconditioners"]![equation]!["kind"]!);
            Assert.InRange(stiff.One($"iterations.{equation}"), 1, 1.5 * soft.One($"iterations.{equation}"));
        }
    }

    [Fact]
    public void SlipWallsNeedNoMatrix()
    {
        var summary = Solve(
            Texts.Cavity("hexahedron", 2),
            [
                "space.degree=6", "material.nu_r=0", "material.nu=0.1", "boundary.0.velocity=slip", "time.scheme=bdf3", "time.step=0.025",
                """initial.velocity=["sin(pi*x) * cos(pi*y)", "-cos(pi*x) * sin(pi*y)", 0]""",
            ]);
        Assert.Equal("cellwise", (string)summary["preconditioners"]!["flow"]!["kind"]!);
        Values.AssertClose([0.25 * Math.Exp(-4 * 0.1 * Math.PI * Math.PI * 0.5)], [History("kinetic_energy")[^1]], 1e-3);
    }

    [Fact]
    public void OnlyASpinThatSomethingTurnsIsSolvedFor()
    {
        var idle = Solve(Texts.Cavity(), "material.nu_r=0");
        Assert.Equal(0, idle.One("iterations.spin"));
        Assert.All(idle.All("probes.line.spin"), value => Assert.Equal(0, value));
        foreach (string cause in new[] { "source.torque=x", "initial.spin=x*y", "boundary.0.spin=y" })
        {
            var turned = Solve(Texts.Cavity(), "material.nu_r=0", cause);
            Assert.All(turned.All("probes.line.spin"), value => Assert.NotEqual(0, value));
            Values.AssertClose(idle.All("probes.line.velocity"), turned.All("probes.line.velocity"), 1e-6);
        }
    }
}
