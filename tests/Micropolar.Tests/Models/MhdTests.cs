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

    [Fact]
    public void APlaneCaseHasNoVoltage() => Assert.Contains(
        "at no voltage", Assert.Throws<CaseException>(() => Solve(Texts.Cavity(), "mhd={conductivity=1,field=[0,1]}", "boundary.0.voltage=1")).Message);
}
