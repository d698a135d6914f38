using System.Text.RegularExpressions;

namespace Micropolar.Tests.Commands;

public class RankTests : CommandTest
{
    [Theory]
    [InlineData("everything", "mesh.shape=triangle")]
    [InlineData("everything", "space.degree=4")]
    [InlineData("solid", "space.degree=3")]
    [InlineData("periodic", "space.degree=6")]
    [InlineData("two cells", "space.degree=5")]
    [InlineData("disk", "mesh.refine=1")]
    [InlineData("periodic", "time.splitting=projection")]
    [InlineData("two cells", "solver.method=direct")]
    [InlineData("two cells", "material.nu=100")]
    public void AnyRankCountGivesTheSameAnswer(string kind, string setting)
    {
        Folder.Write("case.toml", kind == "everything" ? Texts.Everything() : kind == "solid" ? Texts.Cavity("tetrahedron", 2) : Texts.Cavity());
        string[] settings = kind switch
        {
            "disk" => [$"mesh={{file=\"{Gmsh.Make(Folder, Gmsh.Disk, "-2 -order 2")}\"}}", "boundary=[{on=\"the wall\",velocity=\"slip\",spin={vorticity=0.2}}]", "source.force=[\"y^2\",\"x\"]", "probe.0.points=[[0.1,0.5],[0.6,0]]"],
            "periodic" => ["mesh.periodic=[\"x\"]", "boundary.0.on=[\"ymin\",\"ymax\"]"],
            "two cells" =>
            [
                "mesh.cells=[2,1]",
                """boundary=[{on=["ymax","ymin","xmin"],velocity=["y*x*t",0],spin=0},{on="xmax",velocity="open",spin="free"}]""",
            ],
            _ => [],
        };
        var runs = Enumerable.Range(1, 3).Select(ranks => Solve($"on{ranks}", ["--ranks", $"{ranks}", .. Set([.. settings, setting, "time.end=0.2", "solver.tolerance=1e-10"])])).ToList();
        foreach (var run in runs[1..])
        {
            Assert.Equal(runs[0].One("unknowns"), run.One("unknowns"));
            Values.AssertSameProbes(runs[0], run, 1e-6);
            Values.AssertClose(runs[0].All("boundaries"), run.All("boundaries"), 1e-6);
        }

        Values.AssertClose(Folder.Column("on1/history.csv", "dissipation"), Folder.Column("on3/history.csv", "dissipation"), 1e-6);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void AFieldWithoutDiffusionMayDecayAtAVaryingRate(int ranks)
    {
        Folder.Write("case.toml", """
            mesh = { shape = "quadrilateral", lower = [0, 0], upper = [1, 1], cells = [3, 3], periodic = ["x", "y"] }
            material = { nu = 1, nu_r = 1, j = 1, c_a = 1, c_d = 1 }
            time = { scheme = "bdf3", step = 0.02, end = 1 }
            magnetic = { mu_0 = 1, susceptibility = 1, relaxation_time = "1 + t", field = "applied", applied = [0, 1] }
            initial.magnetization = [0, 0]
            measure = [{ name = "m", mean = "magnetization_y" }]
            """);

        // m' = (1 − m) / (1 + t) gives m = t / (1 + t).
        Assert.Equal(0.5, Solve("out", ["--ranks", $"{ranks}"]).One("measures.m"), 1e-4);
    }

    [Fact]
    public void MultigridIsAsGoodOnSeveralRanks()
    {
        Folder.Write("case.toml", Texts.Cavity("hexahedron", 6));
        string[] viscous = Set(["solver.method=fieldsplit", "material.nu=10", "material.c_d=1", "time.end=0.1"]);
        JsonNode one = Solve("one", viscous), three = Solve("three", ["--ranks", "3", .. viscous]);
        Assert.Equal("relaxed_multigrid", (string)three["preconditioners"]!["flow"]!["kind"]!);
        Assert.All(["flow", "spin"], name => Assert.InRange(three.One($"iterations.{name}"), 1, 1.3 * one.One($"iterations.{name}") + 3));
        Values.AssertSameProbes(one, three, 1e-5);
    }

    [Fact]
    public void ASecondRankCostsMultigridFewIterations()
    {
        string[] viscous = Set(["mesh.cells=[8,8,8]", "material.nu=1", "time.scheme=bdf1", "time.step=10", "time.end=30"]);
        Folder.Write("case.toml", File.ReadAllText(Folder.InProject("bench/cases/cavity-3d.toml")));
        JsonNode one = Solve("one", viscous), two = Solve("two", ["--ranks", "2", .. viscous]);
        Assert.InRange(two.One("iterations.flow"), 1, 1.15 * one.One("iterations.flow"));
    }

    [Fact]
    public void AFailureOnOneRankEndsAllWithOneMessage()
    {
        Folder.Write("case.toml", Texts.Cavity());
        string[] rank = ["-n", "1", Child.Program, "run", "case.toml", "--out", "out"];
        using var run = new Child(Folder.Path, [.. Child.Mpiexec, .. rank, ":", .. rank, "--", "-spin_ksp_type", "nonsense"]);
        Assert.Equal(3, run.Wait());
        Assert.Contains("nonsense", Assert.Single(Regex.Matches(run.Errors, "(?m)^error: on rank 1: PETSc.*")).Value);
        Assert.Equal("failed", (string)Folder.Json("out/summary.json")["status"]!);
    }

    [Fact]
    public void ALoneTaskOfSlurmRunsWithoutAProcessManager()
    {
        using var run = new Child(Folder.Path, [Child.Program, "run", Folder.InProject("examples/channel.toml"), "--out", "out", "--set", "time.end=0.04", "--no-report"],
            ("SLURM_JOBID", "1"), ("SLURM_NODELIST", "localhost"), ("SLURM_STEP_ID", "0"), ("SLURM_STEP_NUM_TASKS", "1"));
        Assert.Equal(0, run.Wait());
        Assert.Equal("completed", (string)Folder.Json("out/summary.json")["status"]!);
    }

    [Fact]
    public void AUserWithoutAHomeCanStartRanks()
    {
        string[] nameless = ["env", "-u", "HOME", "unshare", "--map-user=54321"];
        Child.SkipUnlessAllowed(Folder, [.. nameless, "true"]);
        Child.Run(Folder.Path, 0, [.. nameless, Child.Program, "run", Folder.InProject("examples/channel.toml"), "--out", "out", "--ranks", "2", "--set", "time.end=0.04", "--no-report"]);
        Assert.Equal(2, (int)Folder.Json("out/summary.json")["ranks"]!);
    }

    [Theory]
    [InlineData("triangle", 2, 3)]
    [InlineData("triangle", 3, 1)]
    [InlineData("quadrilateral", 2, 1)]
    [InlineData("quadrilateral", 3, 1)]
    [InlineData("tetrahedron", 2, 1)]
    [InlineData("tetrahedron", 3, 1)]
    [InlineData("hexahedron", 2, 2)]
    [InlineData("hexahedron", 3, 1)]
    [InlineData("prism", 2, 1)]
    [InlineData("prism", 3, 1)]
    [InlineData("triangle", 5, 1)]
    [InlineData("quadrilateral", 8, 2)]
    [InlineData("tetrahedron", 4, 1)]
    [InlineData("tetrahedron", 5, 1)]
    [InlineData("hexahedron", 5, 2)]
    [InlineData("prism", 5, 1)]
    public void VtkFindsTheFieldsInsideTheCells(string shape, int degree, int ranks)
    {
        Folder.Write("case.toml", Texts.Manufactured(shape, 2));
        Solve("out", ["--ranks", $"{ranks}", .. Set([.. Texts.Quadratic(shape, "1"), $"space.degree={degree}", "mesh.grading=s^2", "output.every=1", "solver.tolerance=1e-10"])]);
        var read = JsonNode.Parse(Child.Run(Folder.Path, 0, "/usr/bin/python3", Folder.InProject("tests/read_fields.py"), "out/fields.pvd").Output)!;
        Assert.Equal([0, 0.002, 0.004], read.All("times"));
        Assert.Equal(shape switch { "quadrilateral" => 4, "tetrahedron" => 48, "prism" => 16, _ => 8 }, read["samples"]!.AsArray().Count);
        Assert.Equal(read["samples"]!.AsArray().Count, read.One("meshio_cells"));
        Assert.Equal(JsonNode.Parse(Texts.Sides(shape))!.ToJsonString(), read["boundaries"]!.ToJsonString());
        Assert.All(read.All("xmax"), x => Assert.Equal(1, x, 1e-12));
        foreach (var sample in read["samples"]!.AsArray())
        {
            var (x, y, z) = (sample!.One("point.0"), sample!.One("point.1"), sample!.One("point.2"));
            Values.AssertClose(Texts.IsSolid(shape) ? [y * y + z * x, z * z - x, x * y - z * z / 2] : [x * x + y * y, x - 2 * x * y, 0], sample!.All("velocity"), 1e-7);
            Values.AssertClose(Texts.IsSolid(shape) ? [x - 2 * z, x - y, -1 - 2 * y] : [1 - 4 * y], sample!.All("vorticity"), 1e-7);
        }
    }
}
