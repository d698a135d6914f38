using Micropolar.Fem.Import;

namespace Micropolar.Tests.Commands;

/// <summary>Several ranks read a mesh file in shares, and must make of it what one does.</summary>
public class SharedFileTests : CommandTest
{
    private const string Start = """
        SetFactory("OpenCASCADE"); Mesh.MeshSizeMax = 0.07; Rectangle(1) = {0, 0, 0, 1, 1};

        """;

    private const string Case = """
        mesh.file = "mesh.msh"
        time = { scheme = "bdf1", step = 0.1, end = 0.2 }
        source.force = ["y^2", "x"]
        solver.tolerance = 1e-10
        probe = [{ name = "line", points = [[0.2, 0.48], [0.9, 0.53], [0.45, 0.9]] }]

        """;

    [Theory]
    [InlineData("-2 -format msh22")]
    [InlineData("-2 -order 2 -bin -format msh41")]
    [InlineData("-2 -order 2 -format unv")]
    public void WallsHolesAndZonesSurviveAndACheckpointMovesBetweenRankCounts(string options)
    {
        Gmsh.Make(Folder, Start + """
            Disk(2) = {0.7, 0.75, 0, 0.1}; BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
            Point(50) = {0.15, 0.5, 0}; Point(51) = {0.6, 0.5, 0}; Line(50) = {50, 51}; Curve{50} In Surface{3};
            Physical Curve("plate") = {50}; Physical Surface("fluid") = {3}; Physical Surface("again") = {3};
            """, options);
        Folder.Write("case.toml", Case + """
            boundary = [{ on = ["unnamed", "plate"], velocity = [0, 0], spin = 0 }]
            measure = [{ name = "area", integral = "1", on = "again" }]

            """ + Texts.Material);
        AssertSameOnAnyRanks();
    }

    /// <summary>The four corners are one node, which any of them could name.</summary>
    [Theory]
    [InlineData(0.08)]
    [InlineData(0.1)]
    public void AMeshWithTwoPeriodsKeepsItsNames(double size)
    {
        Gmsh.Make(Folder, Start + $$"""
            Periodic Curve {2} = {4} Translate {1, 0, 0}; Periodic Curve {3} = {1} Translate {0, 1, 0};
            Mesh.MeshSizeMax = {{size}}; Physical Surface("fluid") = {1};
            """);
        Folder.Write("case.toml", Case + "measure = [{ name = \"area\", integral = \"1\" }]\n" + Texts.Material);
        AssertSameOnAnyRanks();
    }

    /// <summary>A third of a disk, with a node on the axis. The file's nodes are out of order, and one comes twice.</summary>
    [Fact]
    public void ASectorGivesTheSameRing()
    {
        string path = Gmsh.Make(Folder, """
            Point(1) = {0.5, 0.5, 0}; Point(2) = {1, 0.5, 0}; Point(3) = {0.25, 0.5 + Sqrt(3) / 4, 0}; Mesh.MeshSizeMax = 0.06;
            Line(1) = {1, 2}; Circle(2) = {2, 1, 3}; Line(3) = {1, 3}; Curve Loop(1) = {1, 2, -3}; Plane Surface(1) = {1};
            Periodic Curve {3} = {1} Rotate {{0, 0, 1}, {0.5, 0.5, 0}, 2 * Pi / 3};
            Physical Curve("rim") = {2}; Physical Curve("cuts") = {1, 3}; Physical Surface("fluid") = {1};
            """, "-2 -order 2 -format msh22");
        string[] lines = File.ReadAllLines(path);
        int first = Array.IndexOf(lines, "$Nodes") + 2, end = Array.IndexOf(lines, "$EndNodes");
        string[] nodes = [lines[end - 1], .. lines[first..end].Reverse()];
        File.WriteAllLines(path, [.. lines[..(first - 1)], $"{nodes.Length}", .. nodes, .. lines[end..]]);
        Folder.Write("case.toml", Case + """
            boundary = [{ on = "rim", velocity = [0, 0], spin = 0 }]
            measure = [{ name = "area", integral = "1" }]

            """ + Texts.Material);
        Assert.Equal(Math.PI / 4, AssertSameOnAnyRanks().One("measures.area"), 1e-6);
    }

    [Fact]
    public void APolyMeshKeepsItsShapesZonesAndPeriod()
    {
        PolyMesh.WriteChannel(Folder, "polyMesh", 10);
        Folder.Write("case.toml", Case.Replace("mesh.msh", "polyMesh") + """
            boundary = [{ on = "walls", velocity = [0, 0], spin = 0 }]
            measure = [{ name = "moment", integral = "x", on = "right" }]

            """ + Texts.Material);
        Assert.Equal(0.375, AssertSameOnAnyRanks().One("measures.moment"), 1e-12);
    }

    [Theory]
    [InlineData("Disk(2) = {0.5, 0.5, 0, 0.1};", "overlap")]
    [InlineData("Rectangle(2) = {1, 0, 0, 1, 1};", "touch but share no nodes")]
    public void FaultsOfTheDrawingAreFound(string more, string warning)
    {
        Gmsh.Make(Folder, Start + more);
        Folder.Write("case.toml", Case + "boundary = [{ on = \"unnamed\", velocity = [0, 0], spin = 0 }]\n" + Texts.Material);
        var (output, errors) = CheckOnRanks();
        Assert.Contains(warning, errors);
        Assert.Contains("2 separate pieces", output);
    }

    [Fact]
    public void ATangledCellIsRefusedOnce()
    {
        string[] lines = File.ReadAllLines(Gmsh.Make(Folder, Start, "-2 -format msh22"));
        int last = Array.IndexOf(lines, "$EndNodes") - 1;
        lines[last] = $"{lines[last].Split(' ')[0]} 0.5 0.5 0";
        File.WriteAllLines(Folder["mesh.msh"], lines);
        Folder.Write("case.toml", Case + Texts.Material);
        Assert.Single(Micropolar(2, "run", "case.toml", "--ranks", "3").Errors.Split('\n'), line => line.Contains("is tangled"));
    }

    [Theory]
    [InlineData("msh41", 0.005)]
    [InlineData("unv", 0.008)]
    public void SharesOfALongFileAddUpToIt(string format, double size)
    {
        string path = Gmsh.Make(Folder, Start + $"Mesh.MeshSizeMax = {size};", $"-2 -format {format}");
        Assert.InRange(new FileInfo(path).Length, 3 << 20, long.MaxValue);
        var whole = MeshFiles.Read(path);
        var shares = Enumerable.Range(0, 4).Select(rank => MeshFiles.ReadShare(path, new(rank, 4))).ToList();
        Assert.Equal(whole.Nodes.OrderBy(node => node.Key), shares.SelectMany(share => share.Nodes).OrderBy(node => node.Key));
        Assert.Equal(whole.Cells[0].Count, shares.Sum(share => share.Cells[0].Count));
        Assert.All(shares, share => Assert.InRange(4.0 * share.Cells[0].Count / whole.Cells[0].Count, 0.9, 1.1));
    }

    private JsonNode AssertSameOnAnyRanks()
    {
        var whole = Solve("whole", Set("time.end=0.4"));
        Solve("parts", "--ranks", "3");
        Solve("parts", ["--resume", .. Set("time.end=0.3")]);
        var parts = Solve("parts", ["--resume", "--ranks", "2", .. Set("time.end=0.4")]);
        Values.AssertSameProbes(whole, parts, 1e-7);
        string[] keys = whole["boundaries"]!.AsObject().Count > 0 ? ["boundaries", "measures", "unknowns"] : ["measures", "unknowns"];
        Assert.All(keys, key => Values.AssertClose(whole.All(key), parts.All(key), 1e-7));
        Assert.Equal(1, (int)JsonNode.Parse(CheckOnRanks("--json").Output)!["pieces"]!);
        return parts;
    }

    private (string Output, string Errors) CheckOnRanks(params string[] options) =>
        Child.Run(Folder.Path, 0, ["env", "TERM=dumb", .. Child.Mpiexec, "-n", "3", Child.Program, "check", "case.toml", .. options]);
}
