using System.Text;
using Micropolar.Fem.Gmsh;
using Micropolar.Fem.Import;
using Micropolar.Fem.Meshes;

namespace Micropolar.Tests.Meshes;

/// <summary>Slips in drawing and saving a mesh are named, and sound meshes that resemble them are not.</summary>
public sealed class MeshFaultTests : CommandTest
{
    private const string Squares = "Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {1, 0, 0, 1, 1};";
    private const string Cubes = "Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {1, 0, 0, 1, 1, 1};";
    private const string Ring = "Disk(1) = {0, 0, 0, 2}; Disk(2) = {0, 0, 0, 1}; BooleanDifference { Surface{1}; Delete; } { Surface{2}; Delete; }";
    private const string Core = Ring + "Disk(5) = {0, 0, 0, 1}; inner() = Boundary { Surface{5}; };";

    private const string Sector = """
        Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {2, 0, 0}; Point(4) = {0, 2, 0}; Point(5) = {0, 1, 0};
        Line(1) = {2, 3}; Circle(2) = {3, 1, 4}; Line(3) = {5, 4}; Circle(4) = {2, 1, 5};
        Curve Loop(1) = {1, 2, -3, -4}; Plane Surface(1) = {1}; Periodic Curve {3} = {1} Rotate {{0, 0, 1}, {0, 0, 0}, Pi / 2};
        Physical Curve("walls") = {2, 4}; Physical Curve("cuts") = {1, 3}; Physical Surface(9) = {1};
        """;

    [Theory]
    [InlineData(Squares, "-2", 2, "Coherence")]
    [InlineData(Squares + "Transfinite Curve {2} = 8;", "-2 -setnumber Mesh.RecombineAll 1", 2, "Coherence")]
    [InlineData(Squares + "Translate {1e7, 1e7, 0} { Surface{:}; }", "-2", 2, "Coherence")]
    [InlineData(Cubes, "-3", 2, "Coherence")]
    [InlineData("Box(1) = {0, 0, 0, 1, 1, 1}; Cylinder(2) = {1, 0.5, 0.5, 1, 0, 0, 0.3};", "-3 -order 2", 2, "Coherence")]
    [InlineData(Core + "Transfinite Curve {inner()} = 24;", "-2", 2, "Coherence")]
    [InlineData(Core + "Transfinite Curve {inner()} = 9;", "-2", 2, "Coherence")]
    [InlineData(Core + "Transfinite Curve {inner()} = 24;", "-2 -order 2", 2, "Coherence")]
    [InlineData("Rectangle(1) = {0, 0, 0, 2, 1}; Disk(2) = {1, 0.5, 0, 0.2};", "-2 -order 2", 2, "overlap")]
    [InlineData("Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {0, 0, 0, 1, 1};", "-2", 2, "overlap")]
    [InlineData("Box(1) = {0, 0, 0, 1, 1, 1}; Sphere(2) = {1, 0.5, 0.5, 0.3};", "-3", 2, "overlap")]
    [InlineData(Squares + "Coherence;", "-2", 1, null)]
    [InlineData(Cubes + "Coherence;", "-3 -order 2", 1, null)]
    [InlineData(Squares + "Physical Curve(1) = {2, 8}; Physical Surface(2) = {1, 2};", "-2", 2, null)]
    [InlineData("Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {1.01, 0, 0, 1, 1};", "-2", 2, null)]
    [InlineData(Ring + "Disk(5) = {0, 0, 0, 0.8};", "-2 -order 2", 2, null)]
    [InlineData("Box(1) = {0, 0, 0, 1, 1, 0.001};", "-3", 1, null)]
    [InlineData("Disk(1) = {0, 0, 0, 2}; Disk(2) = {0, 0, 0, 1, 0.01}; BooleanDifference { Surface{1}; Delete; } { Surface{2}; Delete; }", "-2", 1, null)]
    public void PiecesAreCountedAndOnlyFaultsAreWarnedOf(string geometry, string options, int pieces, string? warning)
    {
        string path = Gmsh.Make(Folder, "SetFactory(\"OpenCASCADE\"); Mesh.MeshSizeMax = 0.4;" + geometry, options);
        var survey = new MeshSurvey(GmshMesh.Build(MeshFiles.Read(path), []));
        Assert.Equal(pieces, survey.Pieces);
        if (warning is null)
            Assert.Empty(survey.Warnings);
        else
            Assert.Contains(warning, Assert.Single(survey.Warnings));
    }

    [Fact]
    public void CheckRunAndMeshReportUnjoinedPieces()
    {
        Gmsh.Make(Folder, $"SetFactory(\"OpenCASCADE\"); {Squares} Physical Curve(\"walls\") = {{1, 3:7}}; Physical Surface(9) = {{1, 2}};");
        Assert.Contains("Coherence", Check(2, "walls").Errors);
        var check = Check(0, "walls", "unnamed");
        Assert.Contains("Coherence", check.Errors);
        Assert.Contains("2 separate pieces", check.Output);
        Assert.Contains("Coherence", Solve("out", "--ranks", "2")["warnings"]!.ToJsonString());
        var mesh = Micropolar(0, "mesh", "mesh.msh", "--json");
        Assert.Contains("Coherence", mesh.Errors);
        Assert.Equal(2, JsonNode.Parse(mesh.Output)!.One("pieces"));
    }

    [Theory]
    [InlineData("\"walls\"", "walls")]
    [InlineData("7", "7")]
    public void GroupsLostToSaveAllAreExplained(string group, string name)
    {
        string geometry = Gmsh.Square + $"Physical Curve({group}) = {{1:4}}; Physical Surface(9) = {{1}};";
        Gmsh.Make(Folder, geometry, "-2 -save_all -format msh22");
        Assert.Contains("Mesh.SaveAll", Check(2, name).Errors);
        Gmsh.Make(Folder, geometry, "-2 -save_all -format msh41");
        Assert.Empty(Check(0, name).Errors);
    }

    [Fact]
    public void ARotationCompletesItsRingUnlessItsSidesHaveConditions()
    {
        var file = MeshFiles.Read(Gmsh.Make(Folder, Sector));
        Mesh ring = GmshMesh.Build(file, ["walls"]), sector = GmshMesh.Build(file, ["walls", "cuts"]);
        Assert.Equal(4 * sector.Volume(), ring.Volume(), 1e-9);
        Assert.Equal(["walls"], ring.Boundaries.Select(boundary => boundary.Name));
        Assert.Empty(Check(0, "walls").Errors + Check(0, "walls", "cuts").Errors);
    }

    [Theory]
    [InlineData("msh1", "MSH 1")]
    [InlineData("inp", "Abaqus")]
    [InlineData("vtk", "legacy VTK")]
    [InlineData("mesh", "Medit")]
    [InlineData("bdf", "Nastran")]
    [InlineData("su2", "SU2")]
    [InlineData("stl", "STL")]
    public void GmshsOtherFormatsAreNamed(string format, string name) =>
        Assert.Contains(name, Assert.Throws<MeshException>(() => MeshFiles.Read(Gmsh.Make(Folder, Gmsh.Square, "-2 -format " + format))).Message);

    [Theory]
    [InlineData("(0 \"grid\")\n(2 3)\n", "Fluent")]
    [InlineData("CDF\u0002\0\0", "Exodus")]
    [InlineData("\u0089HDF\r\n", "HDF5")]
    [InlineData("<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\">", "VTU")]
    [InlineData("BZh9", "compressed")]
    [InlineData(Gmsh.Square, "geometry (.geo)")]
    [InlineData("", "empty")]
    [InlineData("anything else", "no $MeshFormat")]
    public void ForeignFilesAreNamed(string head, string name) =>
        Assert.Contains(name, Assert.Throws<MeshException>(() => MeshFiles.Parse(Encoding.Latin1.GetBytes(head))).Message);

    [Fact]
    public void AFolderIsNamed() => Assert.Contains("folder", Assert.Throws<MeshException>(() => MeshFiles.Read(Folder.Path)).Message);

    [Fact]
    public void DamagedFilesWithAPlateGiveAMeshOrAMessage()
    {
        string geometry = Gmsh.Square + """
            Point(5) = {0.3, 0.5, 0, 0.2}; Point(6) = {0.7, 0.5, 0, 0.2}; Line(5) = {5, 6}; Curve {5} In Surface {1};
            Periodic Curve {2} = {4} Translate {1, 0, 0}; Physical Curve("walls") = {1, 3, 5}; Physical Surface(9) = {1};
            """;
        byte[] original = File.ReadAllBytes(Gmsh.Make(Folder, geometry, "-2 -format msh22"));
        Mutator.AssertReadOrRefused<MeshException>(
            Mutator.Of(original, 1, 1500), bytes => new MeshSurvey(GmshMesh.Build(MeshFiles.Parse(bytes), ["walls"]).Refine()));
    }

    private (string Output, string Errors) Check(int status, params string[] walls)
    {
        Folder.Write("case.toml", $$"""
            mesh = { file = "mesh.msh" }
            material = { nu = 1, nu_r = 0, j = 1, c_a = 1, c_d = 1 }
            time = { scheme = "steady" }
            boundary = [{ on = ["{{string.Join("\", \"", walls)}}"], velocity = [0, 0], spin = 0 }]
            """);
        return Micropolar(status, "check", "case.toml");
    }
}
