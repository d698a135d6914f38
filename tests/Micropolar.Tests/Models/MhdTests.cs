namespace Micropolar.Tests.Models;

public class MhdTests : InProcess
{
    private const string Duct = """
        mesh = { shape = "hexahedron", lower = [0, -1, -1], upper = [1, 1, 1], cells = [1, 20, 16], periodic = ["x"], grading = [1, 3000, 60] }
        material = { nu = 1, nu_r = 0, j = 1, c_0 = 1, c_a = 1, c_d = 1 }
        mhd = { conductivity = 1, field = [0, 1000, 0] }
        source.force = [1, 0, 0]
        time.scheme = "steady"
        boundary = [{ on = ["ymin", "ymax", "zmin", "zmax"], velocity = [0, 0, 0], spin = [0, 0, 0] }]
        measure = [{ name = "mean", mean = "velocity_x" }, { name = "joule", integral = "joule_heating" }, { name = "friction", integral = "shear_rate^2" }]

        """;

    [Fact]
    public void HasTheFullOrdersIn3D()
    {
        string[] conducting = [
            """mhd={conductivity="2+x*y",field=["1+y",2,"x"]}""", "exact.voltage=sin(2*x-y)*cos(z)", "boundary.0.voltage=exact", "time.step=0.25", "time.end=1",
        ];
        AssertOrders(
            Solve(Texts.Standing("hexahedron", 3), conducting),
            Solve(Texts.Standing("hexahedron", 6), conducting),
            OrdersOfDegree(2));
    }

    /// <summary>Shercliff's mean velocity is (1 − 0.852/√Ha − 1/Ha)/Ha for large Ha.</summary>
    [Theory]
    [InlineData("steady")]
    [InlineData("bdf1")]
    public void ConvergesAtHartmannNumber1000(string scheme)
    {
        var summary = Solve(Duct, $"time.scheme={scheme}", "time.step=1", "time.end=3");
        double mean = summary.One("measures.mean");
        Values.AssertClose([(1 - 0.852 / Math.Sqrt(1000) - 1e-3) / 1000], [mean], 0.002);
        Values.AssertClose([4 * mean], [summary.One("measures.joule") + summary.One("measures.friction")], 1e-4, "the power");
        Values.AssertClose([4 * mean], History("dissipation")[^1..], 1e-4, "the dissipation");
    }

    [Fact]
    public void ElectrodesPassOhmsCurrentThroughAWallAndTheFluid()
    {
        var summary = Solve(
            Duct, "mesh.grading=1", "mesh.cells=[1,2,4]", "mhd.field=[0,0,1]", "source.force=[0,0,0]", "material.density=1000",
            """region=[{where="z < -0.5",solid=true,mhd.conductivity=0.25}]""",
            """boundary=[{on=["ymin","ymax","zmin","zmax"],velocity=[0,0,0],spin=[0,0,0]},{on="zmin",voltage=307},{on="zmax",voltage=300}]""");
        double current = 2 * 7 / (0.5 / 0.25 + 1.5);
        Values.AssertClose([current, -current], [summary.One("boundaries.zmax.current"), summary.One("boundaries.zmin.current")], 1e-6);
    }

    [Fact]
    public void TheIterativeSolverAgreesWithAFactorization()
    {
        string[] mild = ["mesh.grading=2", "mesh.cells=[1,6,6]", "mhd.field=[0,10,3]"];
        var split = Solve(Duct, [.. mild, "solver.method=fieldsplit"]);
        Values.AssertClose(Solve(Duct, [.. mild, "solver.method=direct"]).All("measures"), split.All("measures"), 1e-6);
    }

    /// <summary>GaInSn in a closed tube. The pressure that balances J × B is linear, and so not one of the curved cells' own.</summary>
    [Theory]
    [InlineData("time={scheme=\"steady\"}")]
    [InlineData("time={scheme=\"bdf3\",step=0.1,end=1}")]
    [InlineData("time={scheme=\"bdf2\",step=0.1,end=1,tolerance=1e-3}")]
    public void AUniformLorentzForceLeavesATubeAtRest(string time)
    {
        Gmsh.Make(Folder, """
            SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 0.01}; Mesh.MeshSizeMin = 0.007; Mesh.MeshSizeMax = 0.007; Mesh.ElementOrder = 2;
            tube[] = Extrude {0, 0, 0.02} { Surface{1}; Layers{2}; Recombine; };
            Physical Volume("fluid") = {tube[1]}; Physical Surface("wall") = {tube[2]}; Physical Surface("ends") = {1, tube[0]};
            """, "-3");
        var summary = Solve(
            """
            mesh.file = "mesh.msh"
            material = { density = 6360, nu = 3.4e-7, nu_r = 0, j = 1, c_0 = 1, c_a = 1, c_d = 1 }
            mhd = { conductivity = 3.46e6, field = [0.1, 0, 0] }
            boundary = [{ on = ["wall", "ends"], velocity = [0, 0, 0], spin = [0, 0, 0] }, { on = "ends", voltage = "5e-4 * z" }]
            measure = [{ name = "fastest", max = "speed" }, { name = "rise", mean = "diff(pressure, y)" }]
            """,
            time);

        // As a share of the speed at which the induced voltage would match the applied one.
        const double Gradient = 5e-4, Induction = 0.1;
        Assert.InRange(History("fastest").Max() / (Gradient / Induction), 0, 1e-3);
        Assert.Equal(-1, summary.One("measures.rise") / (3.46e6 * Gradient * Induction), 1e-4);
    }

    [Fact]
    public void APlaneCaseHasNoVoltage() => Assert.Contains(
        "at no voltage", Assert.Throws<CaseException>(() => Solve(Texts.Cavity(), "mhd={conductivity=1,field=[0,1]}", "boundary.0.voltage=1")).Message);
}
