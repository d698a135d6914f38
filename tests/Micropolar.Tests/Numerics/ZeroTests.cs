namespace Micropolar.Tests.Numerics;

/// <summary>Constants and hydrostatic pressures, which must change nothing.</summary>
public class ZeroTests : InProcess
{
    private const string TwoBoxes = """
        SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {2, 0, 0, 1, 1}; Mesh.MeshSizeMax = 0.3;
        Physical Curve("walls") = {1:6, 8}; Physical Curve("top") = {7}; Physical Surface(1) = {1, 2};
        """;

    private static readonly string[] Insulated = ["heat.diffusivity=1e-3", "boundary.0.temperature={flux=0}"];

    [Fact]
    public void StirringKeepsTheTotalHeat()
    {
        // Simpson's rule on the nodes integrates the elements exactly.
        int[] weights = [1, 4, 2, 4, 2, 4, 2, 4, 1];
        string points = string.Join(',', from i in Enumerable.Range(0, 9) from j in Enumerable.Range(0, 9) select $"[{i / 8.0},{j / 8.0}]");
        var summary = Solve(Texts.Cavity(cells: 4), [.. Insulated, "initial.temperature=300 + x * y^2", "time.end=3", "solver.tolerance=1e-10", $"probe.0.points=[{points}]"]);
        double mean = summary.All("probes.line.temperature").Select((value, i) => weights[i / 9] * weights[i % 9] * value).Sum() / (24 * 24);
        Assert.Equal(300 + 1.0 / 6, mean, 1e-8);
    }

    [Fact]
    public void StirringKeepsAUniformMagnetization()
    {
        var summary = Solve(
            Texts.Cavity(cells: 4), "material.nu_r=0", "time.end=3", "initial.magnetization=[3,4]",
            "magnetic={mu_0=1e-12,susceptibility=1,relaxation_time=1e3,field=\"applied\",applied=[3,4]}");
        Values.AssertClose([3, 4, 3, 4, 3, 4], summary.All("probes.line.magnetization"), 1e-9);
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("fieldsplit")]
    public void BalancedFluxesKeepTheMeanOfTheFirstGuess(string method)
    {
        var summary = Solve(
            Texts.Cavity(cells: 4), "time.scheme=steady", "boundary.0.velocity.0=0", "heat.diffusivity=2", "initial.temperature=300", $"solver.method={method}",
            "boundary.0.temperature={flux=\"(x == 1) - (x == 0)\"}");
        Assert.Empty(summary["warnings"]!.AsArray());
        Values.AssertClose([300, 299.85, 300.1], summary.All("probes.line.temperature"), 1e-9);
    }

    [Theory]
    [InlineData("time.scheme=steady")]
    [InlineData("time.tolerance=1e-5")]
    [InlineData("time.splitting=projection")]
    public void WaterRestsInACurvedVesselAndItsWallBearsTheWeight(string setting)
    {
        Gmsh.Make(Folder, Gmsh.Disk, "-2 -order 2");
        var summary = Solve(
            Texts.Cavity(), "mesh={file=\"mesh.msh\"}", "material={density=1000,nu=1e-6,nu_r=0,j=1e-10,c_a=1e-16,c_d=1e-16}", "source.force=[0,-9.81]",
            "heat={diffusivity=1e-7,buoyancy=[0,2e-3],reference=293}", "initial.temperature=298", "probe.0.points=[[0,0.5],[0.3,-0.5]]",
            "boundary=[{on=\"the wall\",velocity=[0,0],spin=0,temperature=298}]", setting);
        Assert.All(History("kinetic_energy"), energy => Assert.InRange(energy, 0, 1e-40));
        Values.AssertClose([-4900, 4900], summary.All("probes.line.pressure"), 1e-9);
        Values.AssertClose([0, -9800 * Math.PI], summary.All("boundaries.the wall.force"), 1e-4);
    }

    [Theory]
    [InlineData("solver.method=auto")]
    [InlineData("solver.method=fieldsplit")]
    [InlineData("time.splitting=projection")]
    public void EachPieceHasItsOwnPressure(string setting)
    {
        Gmsh.Make(Folder, TwoBoxes);
        var summary = Solve(
            Texts.Cavity(), "mesh={file=\"mesh.msh\"}", "source.force=[0,\"if(x < 1.5, -1, -3)\"]", "probe.0.points=[[0.5,0.25],[2.5,0.25]]",
            "boundary=[{on=\"walls\",velocity=[0,0],spin=0},{on=\"top\",velocity={pressure=100},spin=0}]", setting);
        Values.AssertClose([0.25, 102.25], summary.All("probes.line.pressure"), 1e-10);
    }

    [Fact]
    public void AClosedPieceMustBalanceThoughAnotherIsOpen()
    {
        Gmsh.Make(Folder, TwoBoxes);
        string boundary = "boundary=[{on=\"walls\",velocity=[\"(x < 0.5) * y * (1 - y)\",0],spin=0},{on=\"top\",velocity=\"open\",spin=0}]";
        Assert.Contains("net inflow of 0.1667", Assert.Throws<CaseException>(() => Solve(Texts.Cavity(), "mesh={file=\"mesh.msh\"}", boundary)).Message);
    }
}
