namespace Micropolar.Tests.Support;

internal static class Gmsh
{
    public const string Disk = """
        SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 1}; Mesh.MeshSizeMax = 0.35;
        Physical Curve("the wall") = {1}; Physical Surface("fluid") = {1};

        """;

    public const string Square = """
        Point(1) = {0, 0, 0, 0.4}; Point(2) = {1, 0, 0, 0.4}; Point(3) = {1, 1, 0, 0.4}; Point(4) = {0, 1, 0, 0.4};
        Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {4, 3}; Line(4) = {1, 4}; Curve Loop(1) = {1, 2, -3, -4}; Plane Surface(1) = {1};

        """;

    /// <summary>Writes mesh.msh, and returns its path.</summary>
    public static string Make(Folder folder, string geometry, string options = "-2")
    {
        Child.Run(folder.Path, 0, ["gmsh", folder.Write("mesh.geo", geometry + "\n"), "-v", "1", "-o", "mesh.msh", .. options.Split(' ')]);
        return folder["mesh.msh"];
    }
}
