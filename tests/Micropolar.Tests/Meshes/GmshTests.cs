using System.Text;
using Micropolar.Fem.Gmsh;
using Micropolar.Fem.Import;
using Micropolar.Fem.Meshes;

namespace Micropolar.Tests.Meshes;

public sealed class GmshTests : IDisposable
{
    private const string Hexahedra = Gmsh.Square + "Transfinite Curve {1:4} = 3; Transfinite Surface {1}; Recombine Surface {1}; Extrude {0, 0, 1} { Surface{1}; Layers{2}; Recombine; }\n";

    private const string TwoTriangles = """
        $MeshFormat
        2.2 0 8
        $EndMeshFormat
        $Remarks
        anything $at all
        $EndRemarks
        $Nodes
        5
        70 1 1 5
        3 0 0 5
        900 9 9 5
        12 1 0 5
        41 0 1 5
        $EndNodes
        $Elements
        5
        1 2 2 1 1 3 12 70
        2 2 2 1 1 3 41 70
        3 1 2 7 1 3 12
        4 1 2 8 1 3 12
        5 1 2 9 2 3 70
        $EndElements

        """;

    private readonly Folder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("-format msh22 -order 2", 2e-4)]
    [InlineData("-format msh22 -bin -order 3", 2e-5)]
    [InlineData("-format msh40 -order 2", 2e-4)]
    [InlineData("-format msh41 -bin -order 2 -save_parametric", 2e-4)]
    [InlineData("-format msh41 -order 1", 0.08)]
    [InlineData("-order 2 -setnumber Mesh.RecombineAll 1 -setnumber Mesh.SecondOrderIncomplete 1", 2e-4)]
    [InlineData("-order 3 -setnumber Mesh.RecombineAll 1 -setnumber Mesh.RecombinationAlgorithm 0", 2e-5)]
    public void ReadsADiskInEveryFormat(string options, double tolerance)
    {
        var mesh = Read(File.ReadAllBytes(Gmsh.Make(folder, Gmsh.Disk, "-2 " + options)));
        Assert.Equal(Math.PI, mesh.Volume(), tolerance);
        Assert.Equal(mesh.Volume(), mesh.Refine().Volume(), 1e-10);
        Assert.Equal("the wall", Assert.Single(mesh.Boundaries).Name);
    }

    [Theory]
    [InlineData(Hexahedra, "-3 -order 2 -setnumber Mesh.SecondOrderIncomplete 1", "hexahedron")]
    [InlineData(Hexahedra, "-3 -order 3 -bin", "hexahedron")]
    [InlineData(Gmsh.Square + "Extrude {0, 0, 1} { Surface{1}; }", "-3 -order 3", "tetrahedron")]
    [InlineData(Gmsh.Square + "e() = Extrude {0, 0, 0.2} { Surface{1}; Layers{2}; Recombine; }; Extrude {0, 0, 0.8} { Surface{e(0)}; }", "-3 -order 2", "prism tetrahedron")]
    public void ReadsACubeOfAnyCells(string geometry, string options, string shapes)
    {
        var mesh = Read(File.ReadAllBytes(Gmsh.Make(folder, geometry, options)));
        Assert.Equal(shapes, string.Join(' ', mesh.Blocks.Select(block => block.Shape.Name).Order()));
        Assert.Equal(1, mesh.Volume(), 1e-9);
        Assert.Equal(6, mesh.Area(mesh.Facets), 1e-9);
        Assert.Equal(Boundary.Unnamed, Assert.Single(mesh.Boundaries).Name);
    }

    [Fact]
    public void ReadsFilesAsTheyCome()
    {
        var mesh = Read(Encoding.ASCII.GetBytes(TwoTriangles.ReplaceLineEndings("\r\n")));
        Assert.Equal((2, 2), (mesh.Dimension, mesh.CellCount));
        Assert.Equal(1, mesh.Volume(), 1e-14);
        Assert.Equal(["7", "8", Boundary.Unnamed], mesh.Boundaries.Select(boundary => boundary.Name));
        Assert.Equal("interior", mesh.OtherGroups["9"]);
    }

    [Theory]
    [InlineData("2 2 2 1 1 3 41 70", "2 7 2 1 1 3 12 70 41 900", "pyramid")]
    [InlineData("41 0 1 5", "41 0 1 6", "surface")]
    [InlineData("41 0 1 5", "41 2 0.5 5", "tangled")]
    [InlineData("5 1 2 9 2 3 70\n$EndElements\n", "5 1 2", "truncated")]
    [InlineData("$Nodes\n5", "$Nodes\n2000000000", "truncated")]
    public void RefusesByCause(string from, string to, string cause) =>
        Assert.Contains(cause, Assert.Throws<MeshException>(() => Read(Encoding.ASCII.GetBytes(TwoTriangles.Replace(from, to, StringComparison.Ordinal)))).Message);

    [Fact]
    public void RefusesAFileWithOnlyItsBoundary() =>
        Assert.Contains("Physical Surface", Assert.Throws<MeshException>(() => Read(File.ReadAllBytes(Gmsh.Make(folder, Gmsh.Square + "Physical Curve(1) = {1:4};")))).Message);

    [Theory]
    [InlineData("-2 -format msh22")]
    [InlineData("-2 -format msh22 -bin")]
    [InlineData("-2 -format msh41 -order 2")]
    [InlineData("-2 -format msh41 -bin")]
    public void DamagedFilesGiveAMeshOrAMessage(string options)
    {
        byte[] original = File.ReadAllBytes(Gmsh.Make(folder, Gmsh.Square + "Periodic Curve {2} = {4} Translate {1, 0, 0}; Physical Curve(\"a\") = {1, 3}; Physical Surface(5) = {1};", options));
        Mutator.AssertReadOrRefused<MeshException>(Mutator.Of(original, options.Length, 1500), bytes => Read(bytes).Refine().Volume());
    }

    private static Mesh Read(byte[] bytes) => GmshMesh.Build(MeshFiles.Parse(bytes), []);
}
