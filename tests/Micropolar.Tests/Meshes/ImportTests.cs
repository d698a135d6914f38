using System.IO.Compression;
using System.Text;
using Micropolar.Fem.Gmsh;
using Micropolar.Fem.Import;
using Micropolar.Fem.Meshes;

namespace Micropolar.Tests.Meshes;

public sealed class ImportTests : CommandTest
{
    private const string Solid = """
        SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 1}; Mesh.MeshSizeMax = 0.5; RECOMBINE
        Extrude {0, 0, 1} { Surface{1}; LAYERS }
        Physical Surface("side") = {2}; Physical Surface("ends") = {1, 3}; Physical Volume("fluid") = {1};
        """;

    /// <summary>A cube and a prism side by side, one layer thick.</summary>
    private static readonly Dictionary<string, string> Foam = new()
    {
        ["points"] = "FoamFile { format ascii; note \"a; b\"; } /* ten */ 10 ((0 0 0) (1 0 0) (1 1 0) (0 1 0) (2 0 0) (0 0 3) (1 0 3) (1 1 3) (0 1 3) (2 0 3))",
        ["faces"] = "10 (4(1 2 7 6) 4(0 5 8 3) 4(0 1 6 5) 4(3 8 7 2) 4(1 4 9 6) 4(4 2 7 9) 4(0 3 2 1) 4(5 6 7 8) 3(1 2 4) 3(6 9 7))",
        ["owner"] = "10 (0 0 0 0 1 1 0 0 1 1) // the end",
        ["neighbour"] = "1{1}",
        ["boundary"] = "3 (inlet { type patch; nFaces 1; startFace 1; } walls { type wall; inGroups List<word> 1(wall); nFaces 4; startFace 2; } "
            + "sides { type empty; nFaces 4; startFace 6; })",
        ["cellZones"] = "1 (tip { type cellZone; cellLabels List<label> 1(1); })",
    };

    [Theory]
    [InlineData("", "", "-3 -order 2")]
    [InlineData("", "Layers{2}; Recombine;", "-3")]
    [InlineData("Mesh.SecondOrderIncomplete = 1;", "Layers{2}; Recombine;", "-3 -order 2")]
    [InlineData("Recombine Surface{1}; Mesh.SecondOrderIncomplete = 1;", "Layers{2}; Recombine;", "-3 -order 2")]
    public void AUnvFileIsTheMeshOfItsGmshFile(string recombine, string layers, string options)
    {
        string geometry = Solid.Replace("RECOMBINE", recombine).Replace("LAYERS", layers);
        Mesh As(string format) => GmshMesh.Build(MeshFiles.Read(Gmsh.Make(Folder, geometry, $"{options} -format {format}")), []);
        Mesh expected = As("msh41"), found = As("unv");
        Assert.Equal(expected.Volume(), found.Volume(), 1e-9);
        Assert.Equal(Areas(expected), Areas(found));
        Assert.Equal("fluid", Assert.Single(found.CellGroups).Name);
    }

    [Theory]
    [InlineData("empty", 2, 1.5, "inlet 1, walls 4.414214")]
    [InlineData("wall", 3, 4.5, "inlet 3, sides 3, walls 13.242641")]
    public void APolyMeshHasItsCellsAndPatches(string sides, int dimension, double volume, string areas)
    {
        var mesh = ReadFoam("boundary", Encoding.UTF8.GetBytes(Foam["boundary"].Replace("empty", sides)));
        Assert.Equal((dimension, 2, areas), (mesh.Dimension, mesh.CellCount, Areas(mesh)));
        Assert.Equal(volume, mesh.Volume(), 1e-12);
        Assert.Equal("tip", Assert.Single(mesh.CellGroups).Name);
    }

    [Theory]
    [InlineData("points", "ascii", "binary", "foamFormatConvert")]
    [InlineData("boundary", "wall;", "processor;", "reconstructParMesh")]
    [InlineData("faces", "3(1 2 4)", "5(1 2 4 0 3)", "polygons with 5 corners")]
    public void APolyMeshThatCannotBeUsedSaysWhy(string file, string from, string to, string words) =>
        Assert.Contains(words, Assert.Throws<MeshException>(() => ReadFoam(file, Encoding.UTF8.GetBytes(Foam[file].Replace(from, to)))).Message);

    [Fact]
    public void CompactFacesAreReadAndCounted()
    {
        static Mesh WithLabels(int count) => ReadFoam("faces", Encoding.UTF8.GetBytes(
            "FoamFile { class faceCompactList; } 11 (0 4 8 12 16 20 24 28 32 35 38) "
            + $"{count} (1 2 7 6  0 5 8 3  0 1 6 5  3 8 7 2  1 4 9 6  4 2 7 9  0 3 2 1  5 6 7 8  1 2 4  6 9 7)"));
        Assert.Equal(1.5, WithLabels(38).Volume(), 1e-12);
        Assert.Contains("announces 39 items and has 38", Assert.Throws<MeshException>(() => WithLabels(39)).Message);
    }

    [Fact]
    public void GzippedFilesAreRead()
    {
        Directory.CreateDirectory(Folder["constant/polyMesh"]);
        foreach (var (name, text) in Foam)
            File.WriteAllBytes(Folder[$"constant/polyMesh/{name}.gz"], Packed(Encoding.UTF8.GetBytes(text)));
        Assert.Equal(2, GmshMesh.Build(MeshFiles.Read(Folder.Path), []).CellCount);
        File.WriteAllBytes(Folder["mesh.msh.gz"], Packed(File.ReadAllBytes(Gmsh.Make(Folder, Gmsh.Square))));
        Assert.Equal(1, GmshMesh.Build(MeshFiles.Read(Folder["mesh.msh.gz"]), []).Volume(), 1e-12);
    }

    [Fact]
    public void DamagedFilesGiveAMeshOrAMessage()
    {
        byte[] unv = File.ReadAllBytes(Gmsh.Make(Folder, Gmsh.Disk, "-2 -format unv"));
        byte[] sector = File.ReadAllBytes(Gmsh.Make(Folder, Gmsh.Square + "Periodic Curve {4} = {1} Rotate {{0, 0, 1}, {0, 0, 0}, Pi/2};"));
        Func<Mesh>[] reads = [
            .. new[] { unv, sector }.SelectMany(file => Mutator.Of(file, 1, 1000)).Select(bytes => (Func<Mesh>)(() => GmshMesh.Build(MeshFiles.Parse(bytes), []))),
            .. Mutator.Of(Packed(unv), 2, 300).Select(bytes => (Func<Mesh>)(() => GmshMesh.Build(MeshFiles.Parse(bytes), []))),
            .. from file in Foam
               from sides in (string[])["empty", "wall"]
               from bytes in Mutator.Of(Encoding.UTF8.GetBytes(file.Value), sides.Length, 400)
               select (Func<Mesh>)(() => ReadFoam(file.Key, bytes, sides)),
        ];
        Mutator.AssertReadOrRefused<MeshException>(reads.Select(read => (Func<object>)(() => read().Refine().Volume())));
    }

    [Theory]
    [InlineData("side = 1;", "side", "sets 'side' itself")]
    [InlineData("DefineConstant[side = 1];", "size", "no parameter 'size'")]
    [InlineData("DefineConstant[side = 1]; Nonsense(;", "side", "gmsh could not mesh it")]
    public void AParameterThatGmshWouldPassOverIsRefused(string start, string name, string words)
    {
        Folder.Write("shape.geo", start + "\nSetFactory(\"OpenCASCADE\"); Rectangle(1) = {0, 0, 0, side, 1};\n");
        Folder.Write("case.toml", $"mesh = {{ file = \"shape.geo\", parameters = {{ {name} = 2 }} }}\ntime.scheme = \"steady\"\n{Texts.Material}");
        Assert.Contains(words, Micropolar(2, "check", "case.toml").Errors);
    }

    private static string Areas(Mesh mesh) => string.Join(", ", mesh.Boundaries.OrderBy(boundary => boundary.Name)
        .Select(boundary => $"{boundary.Name} {Math.Round(mesh.Area([.. mesh.Facets.Where(facet => boundary.Patches.Contains(facet.Patch))]), 6)}"));

    private static Mesh ReadFoam(string changed, byte[] content, string sides = "empty")
    {
        ByteSource Find(string name) => ByteSource.Of(name == changed ? content : Encoding.UTF8.GetBytes(Foam[name].Replace("empty", sides)));
        return GmshMesh.Build(new FoamMesh(Find, RankShare.Whole), []);
    }

    private static byte[] Packed(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
            gzip.Write(bytes);
        return packed.ToArray();
    }
}
