namespace Micropolar.Tests.Models;

public class AxisTests : InProcess
{
    private const string Scalars = """
        temperature = "cos(2*x + y^2)"
        magnetization = MAGNETIZATION
        potential = "0.2 * sin(x + y^2)"
        [heat]
        diffusivity = 0.4
        buoyancy = [1, 0]
        [magnetic]
        mu_0 = 0.3
        susceptibility = "1 + 0.3 * temperature"
        relaxation_time = 0.2
        diffusion = 0.1
        field = "full"
        applied = [1, 0]
        [mhd]
        conductivity = "2 + x"
        field = ["1 + 2*x", "-y"]

        """;

    private static string Manufactured(string shape, int cells, bool hasSwirl) => Texts.Box(shape, cells) + $"""
        axis = "x"
        swirl = {(hasSwirl ? "true" : "false")}
        {Texts.Material}
        [time]
        scheme = "bdf2"
        step = 0.25
        end = 1
        [[boundary]]
        on = ["xmin", "xmax", "ymax"]
        velocity = "exact"
        spin = "exact"
        [exact]
        manufacture = true
        velocity = ["sin(2*x) * (cos(y^2) - y^2 * sin(y^2))", "-y * cos(2*x) * cos(y^2)"{(hasSwirl ? ", \"y * cos(2*x + y^2)\"" : "")}]
        pressure = "sin(2*x + y^2)"
        spin = {(hasSwirl ? """["cos(x + y^2)", "y * sin(2*x)", "y * cos(2*x - y^2)"]""" : "\"y * cos(2*x - y^2)\"")}

        """;

    [Theory]
    [InlineData("quadrilateral", false, 2)]
    [InlineData("triangle", true, 2)]
    [InlineData("quadrilateral", true, 3)]
    public void HasTheFullOrders(string shape, bool hasSwirl, int degree) => AssertOrders(
        Solve(Manufactured(shape, 6, hasSwirl), $"space.degree={degree}", "solver.tolerance=1e-9"),
        Solve(Manufactured(shape, 12, hasSwirl), $"space.degree={degree}", "solver.tolerance=1e-9"),
        OrdersOfDegree(degree));

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void HasTheFullOrdersWithEveryModel(bool hasSwirl)
    {
        string magnetization = $"[\"cos(x - y^2)\", \"y * sin(x + 1)\"{(hasSwirl ? ", \"y * x\"" : "")}]";
        string[] voltage = hasSwirl ? ["exact.voltage=sin(2*x - y^2)", "boundary.0.voltage=exact"] : [];
        JsonNode On(int cells) => Solve(
            Manufactured("quadrilateral", cells, hasSwirl) + Scalars.Replace("MAGNETIZATION", magnetization),
            ["time.scheme=steady", "boundary.0.temperature=exact", .. voltage]);
        AssertOrders(On(8), On(16), OrdersOfDegree(2));
    }

    [Fact]
    public void GivesTheTorqueOfCouetteFlowOnTheWholeCylinder()
    {
        var summary = Solve("""
            mesh = { shape = "quadrilateral", lower = [1, 0], upper = [2, 3], cells = [12, 2], periodic = ["y"], axis = "y", swirl = true }
            material = { nu = 0.5, nu_r = 0, j = 1, c_0 = 1, c_a = 1, c_d = 1, density = 2 }
            time.scheme = "steady"
            boundary = [{ on = "xmin", velocity = [0, 0, -1], spin = 0 }, { on = "xmax", velocity = [0, 0], spin = 0 }]
            """);
        Values.AssertClose([0, -4 * Math.PI * 3 * 4 / 3, 0], summary.All("boundaries.xmin.torque"), 1e-5);
        Assert.Equal(6 * Math.PI, summary.One("boundaries.xmin.area"), 1e-12);
    }

    [Fact]
    public void RefusesAMeshThatCrossesItsAxis() => Assert.Contains(
        "crosses its axis", Assert.Throws<CaseException>(() => Solve(Manufactured("triangle", 2, hasSwirl: false), "mesh.lower=[0,-1]")).Message);

    [Fact]
    public void AMirrorGivesHalfOfTheWholeDuct()
    {
        const string Duct = """
            mesh = { shape = "hexahedron", lower = [0, -1, -1], upper = [1, 1, 1], cells = [1, 6, 6], periodic = ["x"] }
            mhd = { conductivity = 1, field = [0, 3, 0] }
            source.force = [1, 0, 0]
            time.scheme = "steady"
            probe = [{ name = "line", points = [[0.5, 0.2, 0.3], [0.5, 0.7, 0.1]] }]
            boundary = [{ on = ["ymin", "ymax", "zmin", "zmax"], velocity = [0, 0, 0], spin = [0, 0, 0] }]

            """ + Texts.Material;
        string[] quarter = [
            "mesh.lower=[0,0,0]", "mesh.cells=[1,3,3]",
            """boundary=[{on=["ymin","zmin"],symmetry=true},{on=["ymax","zmax"],velocity=[0,0,0],spin=[0,0,0]}]""",
        ];
        JsonNode whole = Solve(Duct), part = Solve(Duct, quarter);
        Assert.All(["velocity", "spin", "voltage"], field => Values.AssertClose(whole.All($"probes.line.{field}"), part.All($"probes.line.{field}"), 1e-6, field));
    }
}
