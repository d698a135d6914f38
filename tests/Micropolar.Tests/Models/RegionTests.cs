namespace Micropolar.Tests.Models;

public class RegionTests : InProcess
{
    /// <summary>A channel above y = 0 on a plate below it.</summary>
    private const string Plate = """
        SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {0, -0.5, 0, 1, 0.5}; Coherence; Mesh.MeshSizeMax = 0.3; e = 1e-6;
        Physical Surface("water") = {1}; Physical Surface("copper") = {2};
        Physical Curve("bed") = Curve In BoundingBox {-e, -e, -e, 1 + e, e, e}; Physical Curve("top") = Curve In BoundingBox {-e, 1 - e, -e, 1 + e, 1 + e, e};
        Physical Curve("base") = Curve In BoundingBox {-e, -0.5 - e, -e, 1 + e, -0.5 + e, e};
        """;

    private const string OnPlate = """
        mesh = { file = "mesh.msh" }
        material = { nu = 0.5, nu_r = 0, j = 1, c_a = 1, c_d = 1 }
        time = { scheme = "steady" }
        heat = { diffusivity = 1 }
        region = [{ on = "copper", solid = true, heat.diffusivity = 4 }]
        boundary = [
            { on = "unnamed", velocity = "open", spin = 0, temperature = { flux = 0 } },
            { on = "top", velocity = [1, 0], spin = 0, temperature = 300 },
            { on = "base", temperature = 309 },
        ]
        probe = [{ name = "line", points = [[0.5, -0.25], [0.5, 0], [0.5, 0.5]] }]
        measure = [{ name = "plate", mean = "temperature", on = "copper" }, { name = "shear", mean = "wall_shear_stress", on = "bed" }, { name = "size", integral = 1 }]
        """;

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void HeatPassesFromASolidIntoTheFlowAboveIt(int ranks)
    {
        Gmsh.Make(Folder, Plate);
        Folder.Write("case.toml", OnPlate);
        Child.Micropolar(Folder, 0, "run", "case.toml", "--out", "out", "--ranks", $"{ranks}", "--no-report", "--set", "mesh.refine=1");
        var summary = Folder.Json("out/summary.json");
        Assert.Empty(summary["warnings"]!.AsArray());
        Values.AssertClose([308.5, 308, 304], summary.All("probes.line.temperature"), 1e-9);
        Values.AssertClose([0, 0, 0, 0, 0.5, 0], summary.All("probes.line.velocity"), 1e-7);
        Assert.Null(summary["probes"]!["line"]!["pressure"]![0]);
        Values.AssertClose([308.5, 0.5, 1], summary.All("measures"), 1e-8);
        Values.AssertClose([-8, -8, 8], [summary.One("boundaries.base.heat_flux"), summary.One("boundaries.bed.heat_flux"), summary.One("boundaries.top.heat_flux")], 1e-6);
        Assert.Equal(0.5, summary.One("boundaries.bed.force.0"), 1e-6);
        Assert.Null(summary["boundaries"]!["interface"]);
    }

    [Fact]
    public void ANamedWallOfASolidTakesAConditionAndStillPassesHeat()
    {
        Gmsh.Make(Folder, Plate);
        var summary = Solve(OnPlate, "boundary.1={on=[\"top\",\"bed\"],velocity=[1,0],spin=0}", "boundary.0={on=[\"unnamed\",\"top\"],velocity=\"open\",spin=0,temperature={flux=\"-8 * (y > 0.9999)\"}}");
        Values.AssertClose([309.5, 310, 314], summary.All("probes.line.temperature"), 1e-8);
        Assert.Equal(1, summary.One("probes.line.velocity.2.0"), 1e-7);
    }

    [Theory]
    [InlineData("quadrilateral", 4 * 9 * 5 + 5 * 3 + 9 * 4)]
    [InlineData("hexahedron", 7 * 81 * 5 + 25 * 3 + 81 * 4)]
    public void ASolidHasNoFlowUnknownsAndStoresItsOwnHeat(string shape, int unknowns)
    {
        var summary = Solve(
            Texts.Cavity(shape, 4), "boundary.0.velocity.0=0", "heat.diffusivity=0.1", "boundary.0.temperature={flux=0}", "solver.tolerance=1e-10",
            "region=[{name=\"block\",where=\"y < 0.5\",solid=true,heat.capacity=3,source.heat=8}]",
            "measure=[{name=\"fluid\",integral=\"temperature\"},{name=\"solid\",integral=\"3 * temperature\",on=\"block\"}]");
        Assert.Equal(unknowns, summary.One("unknowns"));
        Assert.Equal(4 * 0.5, summary.All("measures").Sum(), 1e-8);
        Assert.Equal(1, summary.One("boundaries.interface.area"), 1e-12);
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("fieldsplit")]
    public void TheStressPassesBetweenLayersOfOtherViscosities(string method)
    {
        var summary = Solve(
            Texts.Cavity(), "time.scheme=steady", "mesh.periodic=[\"x\"]", "material.nu_r=0", $"solver.method={method}", "region=[{where=\"y < 0.5\",material.nu=\"999 * nu\"}]",
            "boundary=[{on=[\"ymin\",\"ymax\"],velocity=[\"y\",0],spin=0}]", "measure=[{name=\"most\",max=\"nu * shear_rate\"},{name=\"least\",min=\"nu * shear_rate\"}]");
        Values.AssertClose([0.8002, 0.4006, 0.0008], summary.All("probes.line.velocity.*.0"), 1e-6);
        Values.AssertClose([0.03996, 0.03996], summary.All("measures"), 1e-4);
    }

    [Fact]
    public void ReachesItsOrderWithASolid()
    {
        JsonNode At(int cells) => Solve(
            Texts.Standing("triangle", cells), "time.scheme=steady", "heat={diffusivity=0.4,buoyancy=[1,2]}", "region=[{where=\"x < 0.25\",solid=true,heat.diffusivity=2}]",
            "exact.temperature=if(x < 0.25, 0.2, 1) * sin(3*x - 0.75) * cos(y)", "boundary.0.temperature=exact", "boundary.0.on=[\"xmin\",\"xmax\",\"ymin\",\"ymax\",\"interface\"]");
        AssertOrders(At(8), At(16), OrdersOfDegree(2));
    }

    [Theory]
    [InlineData("region=[{where=\"x > 2\"}]", "has no cells")]
    [InlineData("region=[{where=1,solid=true}]", "no cell to the fluid")]
    [InlineData("region=[{on=\"wall\"}]", "no groups of cells")]
    [InlineData("region=[{where=\"x < 0.5\",solid=true,material.nu=1}]", "a solid has no flow")]
    [InlineData("region=[{where=\"x < 0.5\",material.c_d=0,material.c_a=0}]", "c_a + c_d is 0 at")]
    [InlineData("region=[{where=\"x < 0.5\",material.nuu=1}]", "did you mean 'nu'")]
    public void NamesAMistake(string setting, string cause) =>
        Assert.Contains(cause, Assert.Throws<CaseException>(() => Solve(Texts.Cavity(cells: 2), setting)).Message);

    [Theory]
    [InlineData("[{on=[\"xmin\",\"ymin\"],velocity=[0,0],spin=0}]", "'ymax' has no condition for velocity")]
    [InlineData("[{on=[\"xmin\",\"ymin\",\"ymax\"],velocity=[0,0],spin=0},{on=\"xmax\",velocity=[0,1]}]", "touches no fluid")]
    public void OnlyTheFluidsBoundaryTakesFlowConditions(string boundary, string cause) => Assert.Contains(
        cause, Assert.Throws<CaseException>(() => Solve(Texts.Cavity(cells: 2), "region=[{where=\"x > 0.5\",solid=true}]", $"boundary={boundary}")).Message);
}
