namespace Micropolar.Tests.Numerics;

public class BoundaryTests : InProcess
{
    private static readonly string[] Steady = ["time.scheme=steady", "mesh.cells=[3,24]", "define.drop=3", "probe.0={name=\"line\",points=[[1,0.1],[2,0.3],[1,0.45]]}"];

    /// <summary>Eringen's solution for the channel example, with the walls at y = ±1/2.</summary>
    private static double ChannelSpeed(double y)
    {
        const double Nu = 0.1, NuR = 0.05, C1 = 0.002;
        double k = Math.Sqrt(4 * Nu * NuR / (Nu + NuR) / C1), s = y - 0.5;
        return (0.25 - s * s) / (2 * Nu) - NuR / (2 * Nu * (Nu + NuR) * k) * (Math.Cosh(k / 2) - Math.Cosh(k * s)) / Math.Sinh(k / 2);
    }

    [Theory]
    [InlineData("time.scheme=steady")]
    [InlineData("time={scheme=\"bdf2\",splitting=\"projection\",step=0.04,end=16}")]
    public void APressureDropGivesEringensProfileAndTheWallsBearIt(string time)
    {
        var summary = Solve(Texts.Example("channel"), [.. Steady, time]);
        Values.AssertClose([ChannelSpeed(0.1), ChannelSpeed(0.3), ChannelSpeed(0.45)], summary.All("probes.line.velocity.*.0"), 1e-5);
        Assert.Equal(1.5, summary.One("boundaries.ymin.force.0"), 1e-4);
        Assert.Equal(-3, summary.One("boundaries.xmin.force.0"), 1e-4);
    }

    [Fact]
    public void EringensConstantsAndDensityGiveTheSameFlow()
    {
        var plain = Solve(Texts.Example("channel"), Steady);
        var heavy = Solve(Texts.Example("channel"), [.. Steady, "material={density=1000,mu=50,kappa=100,j=0.01,gamma=2}", "define.drop=3000"]);
        Values.AssertClose(plain.All("probes.line.velocity"), heavy.All("probes.line.velocity"), 1e-7);
        foreach (string path in new[] { "probes.line.pressure", "boundaries.ymax.force", "boundaries.ymax.torque" })
            Values.AssertClose([.. plain.All(path).Select(value => 1000 * value)], heavy.All(path), 1e-6, path);
    }

    /// <summary>A viscosity that is a formula gets the whole stress, with no shortcut for planes.</summary>
    [Theory]
    [InlineData("triangle", 2)]
    [InlineData("hexahedron", 3)]
    public void PlaneSlipWallsFeelTheWholeStress(string shape, int degree)
    {
        string rest = Texts.IsSolid(shape) ? ", 0" : "", spin = Texts.IsSolid(shape) ? "[0, 0, 1]" : "1";
        string[] settings =
        [
            $"space.degree={degree}", "solver.tolerance=1e-10", "time.end=0.1", "material.c_a=0.1", $"source.force=[\"y^2\", \"x\"{rest}]",
            $"boundary=[{{on={Texts.Sides(shape)}, velocity=\"slip\", spin={spin}}}]",
        ];
        var constant = Solve(Texts.Cavity(shape, 3), settings);
        var varying = Solve(Texts.Cavity(shape, 3), [.. settings, "material.nu=0.02 + 1e-13 * x"]);
        Values.AssertSameProbes(varying, constant, 1e-7);
        Values.AssertClose(varying.All("boundaries.xmin.force"), constant.All("boundaries.xmin.force"), 1e-7);
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("fieldsplit")]
    public void SlipWorksAtAnyAngleBetweenPeriodicEnds(string method)
    {
        var (c, s) = (Math.Cos(0.5), Math.Sin(0.5));
        Gmsh.Make(Folder, Gmsh.Square + $$"""
            Dilate { {0, 0, 0}, 0.5 } { Surface{1}; } Rotate { {0, 0, 1}, {0, 0, 0}, 0.5 } { Surface{1}; } Mesh.MeshSizeMax = 0.04;
            Periodic Curve {2} = {4} Translate { {{c / 2}}, {{s / 2}}, 0 }; Physical Curve("wall") = {1}; Physical Curve("middle") = {3}; Physical Surface(1) = {1};
            """);
        var summary = Solve(
            Texts.Example("channel"), "mesh={file=\"mesh.msh\"}", "time.scheme=steady", $"solver.method={method}", $"source.force=[{c},{s}]",
            "boundary=[{on=\"wall\",velocity=[0,0],spin=0},{on=\"middle\",velocity=\"slip\",spin=0}]", $"probe.0={{name=\"line\",points=[[{0.2 * c - 0.4 * s},{0.2 * s + 0.4 * c}]]}}");
        Values.AssertClose([c * ChannelSpeed(0.4), s * ChannelSpeed(0.4)], summary.All("probes.line.velocity"), 1e-4);
    }

    [Theory]
    [InlineData("""SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 1}; Mesh.MeshSizeMax = 0.3;""", "-2", "", "1")]
    [InlineData("""SetFactory("OpenCASCADE"); Cylinder(1) = {0, 0, 0, 0, 0, 0.5, 1}; Mesh.MeshSizeMax = 0.35;""", "-3", ",0", "[0,0,1]")]
    public void ARigidRotationSlidesOnAlongACurvedWall(string geometry, string dimension, string z, string spin)
    {
        Gmsh.Make(Folder, geometry, dimension + " -order 2");
        Solve(Texts.Material, "mesh.file=mesh.msh", "time={scheme=\"bdf2\",step=0.05,end=0.5}", $"initial={{velocity=[\"-y\",\"x\"{z}],spin={spin}}}", "boundary=[{on=\"unnamed\",velocity=\"slip\",spin=\"free\"}]");
        Assert.Equal(z == "" ? Math.PI / 4 : Math.PI / 8, History("kinetic_energy")[^1], 1e-3);
    }

    [Theory]
    [InlineData("quadrilateral", 8)]
    [InlineData("hexahedron", 4)]
    public void ForcesAndTorquesBalanceTheSources(string shape, int cells)
    {
        bool solid = Texts.IsSolid(shape);
        var summary = Solve(
            Texts.Cavity(shape, cells), "time.scheme=steady", "boundary.0.velocity.0=0", "material.nu=30", "material.nu_r=20", "material.c_d=2", "material.c_a=0.5",
            solid ? "source={force=[\"y\",0,0],torque=[0,1,\"4*x\"]}" : "source={force=[\"y\",0],torque=\"4*x\"}");
        double[] Total(string name) => [.. summary["boundaries"]!.AsObject().Select(pair => pair.Value!.All(name)).Aggregate((a, b) => [.. a.Zip(b, (x, y) => x + y)])];
        Values.AssertClose(solid ? [0.5, 0, 0] : [0.5, 0], Total("force"), 1e-5);
        Values.AssertClose(solid ? [0, 1.25, 2 - 1.0 / 3] : [2 - 1.0 / 3], Total("torque"), 1e-5);
    }

    [Fact]
    public void HalfTheVorticityAtTheWallGivesANewtonianFlow()
    {
        var summary = Solve(Texts.Example("channel"), [.. Steady, "boundary.0.spin={vorticity=0.5}"]);
        Values.AssertClose([0.45, 1.05, 1.2375], summary.All("probes.line.velocity.*.0"), 1e-6);
    }

    [Fact]
    public void ASmallNetFluxIsAbsorbedAndALargeOneRefused()
    {
        string[] Outflow(double factor) => [.. Steady, "boundary.1.velocity=[\"6*y*(1 - y)\",0]", $"boundary.2.velocity=[\"{6 * factor}*y*(1 - y)\",0]"];
        Assert.Contains("net outflow of 0.01", Solve(Texts.Example("channel"), Outflow(1.01))["warnings"]!.ToJsonString());
        Assert.Contains("net inflow of 0.5", Assert.Throws<CaseException>(() => Solve(Texts.Example("channel"), Outflow(0.5))).Message);
    }
}
