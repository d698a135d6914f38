using System.Runtime.InteropServices;
using Micropolar.Fem;
using Micropolar.Fem.Gmsh;
using Micropolar.Fem.Import;
using Micropolar.Fem.Meshes;

namespace Micropolar.Tests.Meshes;

/// <summary>Nothing may depend on where the origin is, beyond the rounding of the positions themselves.</summary>
public sealed class FarOriginTests : CommandTest
{
    private const int Far = 10_000_000;

    [Theory]
    [InlineData("triangle")]
    [InlineData("tetrahedron")]
    public void ABoxGivesTheSameFlowAndPicturesAndResumesOnOtherRanks(string shape)
    {
        int dimension = Texts.IsSolid(shape) ? 3 : 2;
        string Vector(int origin, params double[] offsets) => $"[{string.Join(", ", offsets.Take(dimension).Select(offset => origin + offset))}]";
        string Case(int origin) => $$"""
            mesh = { shape = "{{shape}}", lower = {{Vector(origin, 0, 0, 0)}}, upper = {{Vector(origin, 1, 1, 1)}}, cells = {{Vector(3, 0, 0, 0)}} }
            material = { nu = 1, nu_r = 0.5, j = 1, c_0 = 1, c_a = 1, c_d = 1 }
            time = { scheme = "bdf1", step = 0.1, end = 0.2 }
            solver = { tolerance = 1e-9 }
            source = { force = ["y - {{origin}}", 0{{(dimension == 3 ? ", 0" : "")}}] }
            boundary = [{ on = {{Texts.Sides(shape)}}, velocity = {{Vector(0, 0, 0, 0)}}, spin = "free" }]
            probe = [{ name = "line", points = [{{Vector(origin, 0.3, 0.2, 0.4)}}, {{Vector(origin, 1, 0.7, 0.6)}}] }]
            """;
        Folder.Write("case.toml", Case(0));
        var near = Solve("near");
        Folder.Write("case.toml", Case(Far));
        Solve("far", ["--ranks", "2", .. Set("time.end=0.1")]);
        Values.AssertSameProbes(near, Solve("far", "--resume"), 1e-5);
        Values.AssertClose(Pixels("near"), Pixels("far"), 1e-5);
    }

    [Fact]
    public void ABoxMayHaveFineCells()
    {
        Folder.Write("case.toml", Texts.Manufactured("quadrilateral", 1));
        string[] box = Set($"mesh.lower=[{Far}, 0]", $"mesh.upper=[{Far + 1}, 1]", "mesh.cells=[2000, 1]");
        Assert.Contains("2000 quadrilateral", Micropolar(0, ["check", "case.toml", .. box]).Output);
    }

    [Fact]
    public void CurvedPeriodicCellsKeepTheirShapeAndArePointedInto()
    {
        string geometry = Gmsh.Square + """
            Point(5) = {0.5, 0.5, 0}; Point(6) = {0.3, 0.5, 0, 0.1}; Point(7) = {0.7, 0.5, 0, 0.1};
            Circle(5) = {6, 5, 7}; Circle(6) = {7, 5, 6}; Curve Loop(2) = {5, 6}; Plane Surface(2) = {1, 2};
            Periodic Curve {2} = {4} Translate {1, 0, 0}; Physical Curve("ends") = {2, 4}; Physical Surface(9) = {2};
            """;
        var file = MeshFiles.Read(Gmsh.Make(Folder, geometry, "-2 -order 3"));
        var near = GmshMesh.Build(file, []);
        Point shift = new(Far - 0.3, -Far, 0);
        foreach (long tag in file.Nodes.Keys.ToList())
            file.Nodes[tag] += shift;
        var far = GmshMesh.Build(file, []);

        Assert.Equal("periodic", far.OtherGroups["ends"]);
        Assert.Equal(near.Facets.Length, far.Facets.Length);
        Assert.Equal(near.Volume(), far.Volume(), 1e-8);
        Assert.Equal(MeshValidity.CheckJacobians(near), MeshValidity.CheckJacobians(far), 1e-6);
        Assert.Empty(new MeshSurvey(far).Warnings);
        Point[] round = [.. Enumerable.Range(0, 50).Select(i => shift + new Point(0.5 + 0.21 * Math.Cos(i), 0.5 + 0.21 * Math.Sin(i), 0))];
        Assert.All(far.Locate(round, new Alone()), place => Assert.True(place.Found));
        Assert.False(far.Locate([shift + new Point(0.5, 0.5, 0)], new Alone())[0].Found);
    }

    private double[] Pixels(string run) =>
        [.. from slice in Folder.Json($"{run}/slices.json")["slices"]!.AsArray()
            let bytes = Convert.FromBase64String((string)slice!["fields"]!["pressure"]![0]!)
            from pixel in MemoryMarshal.Cast<byte, float>(bytes).ToArray()
            select (double)pixel];
}
