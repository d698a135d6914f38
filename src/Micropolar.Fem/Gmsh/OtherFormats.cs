using System.Text;
using System.Text.RegularExpressions;

namespace Micropolar.Fem.Gmsh;

/// <summary>Says what a file without $MeshFormat is, from its first bytes, and how to get a mesh from it.</summary>
internal static partial class OtherFormats
{
    private const int HeadBytes = 8192;
    private const string Resave = "Convert it with: gmsh FILE -save -format msh41 -o mesh.msh";
    private const string Meshio = "Convert it with: meshio convert FILE mesh.msh --output-format gmsh22, and check its groups";
    private const string Export = "Export it from its program as UNV";
    private const string Generate = "Make the mesh with: gmsh -2 FILE (or -3)";
    private const string Fill = "Mesh its volume in Gmsh, and save that as .msh";
    private const string Rename = "Unpack it if it is packed, give it the ending .geo, and it is meshed for you";

    /// <summary>The first that fits counts.</summary>
    private static readonly Format[] Known =
    [
        new("empty", Generate, head => head.Length == 0),
        new("compressed", "Unpack it first; only gzip is read as it is", Begins("PK\x03\x04", "BZh", "\u00fd7zXZ", "(\xb5/\xfd")),
        new("text in UTF-16", "Save it as ASCII, or from Gmsh again", Begins("\xff\xfe", "\xfe\xff")),
        new("a Git LFS pointer", "Fetch the mesh with: git lfs pull", Begins("version https://git-lfs")),
        new("an Exodus (netCDF) mesh", Meshio, Begins("CDF\x01", "CDF\x02", "CDF\x05")),
        new("an HDF5 file, such as Exodus, CGNS, MED or Fluent's .msh.h5", Export, Begins("\u0089HDF")),
        new("a CGNS mesh", Resave, Holds("ADF Database Version")),
        new("a Gmsh mesh of the old format MSH 1", Resave, Begins("$NOD", "$NOE")),
        new("a VTK XML file (VTU)", Meshio, Holds("<VTKFile")),
        new("a legacy VTK file", Resave, Begins("# vtk DataFile")),
        new("an XDMF or DOLFIN mesh", Meshio, Holds("<Xdmf", "<dolfin")),
        new("a web page", "Download the raw file", Holds("<!DOCTYPE html", "<html")),
        new("an OpenFOAM file", "Name its polyMesh folder instead", Holds("FoamFile")),
        new("a Gambit neutral file", Export, Holds("GAMBIT NEUTRAL FILE")),
        new("an MFEM mesh", Export, Begins("MFEM ")),
        new("a COMSOL mesh", Export, Holds("Created by COMSOL")),
        new("a Medit mesh", Resave, Holds("MeshVersionFormatted")),
        new("an SU2 mesh", Meshio, Holds("NDIME=")),
        new("a CAD model (STEP or BREP)", Generate, Holds("ISO-10303-21", "CASCADE Topology")),
        new("a surface (STL or PLY)", Fill, Begins("solid", "ply\n", "ply\r", "Created by Gmsh")),
        new("a Fluent mesh, which shares the ending .msh with Gmsh's", Meshio, FluentSection().IsMatch),
        new("an Abaqus input file", Meshio, AbaqusKeyword().IsMatch),
        new("a Nastran file", Resave, NastranCard().IsMatch),
        new("a Gmsh geometry (.geo)", Rename, GeometryCommand().IsMatch),
    ];

    public static string Explain(ReadOnlySpan<byte> data)
    {
        if (data.StartsWith(Encoding.UTF8.Preamble))
            data = data[Encoding.UTF8.Preamble.Length..];
        string head = Encoding.Latin1.GetString(data[..Math.Min(data.Length, HeadBytes)]).TrimStart(' ', '\t', '\r', '\n');
        return Array.Find(Known, format => format.Fits(head)) is { } found
            ? $"the file is {found.Name}, which is not read. {found.Remedy}"
            : "this is not a Gmsh mesh of format 2.2, 4.0 or 4.1: it has no $MeshFormat. "
                + "Make one from a .geo file with: gmsh -2 FILE.geo (or -3)";
    }

    private static Func<string, bool> Begins(params string[] marks) =>
        head => marks.Any(mark => head.StartsWith(mark, StringComparison.Ordinal));

    private static Func<string, bool> Holds(params string[] marks) =>
        head => marks.Any(mark => head.Contains(mark, StringComparison.OrdinalIgnoreCase));

    [GeneratedRegex(@"\A\(\s*\d+[\s(""]")]
    private static partial Regex FluentSection();

    [GeneratedRegex(@"^\*(heading|node|part)\b", RegexOptions.Multiline | RegexOptions.IgnoreCase)]
    private static partial Regex AbaqusKeyword();

    [GeneratedRegex(@"^(BEGIN BULK|GRID[ ,*])", RegexOptions.Multiline)]
    private static partial Regex NastranCard();

    [GeneratedRegex(@"\b(SetFactory|Point|Rectangle|Disk|Box|Cylinder) ?\(|\bMerge """)]
    private static partial Regex GeometryCommand();

    private sealed record Format(string Name, string Remedy, Func<string, bool> Fits);
}
