using Micropolar.Fem.Gmsh;

namespace Micropolar.Fem.Import;

/// <summary>Reads a mesh of any format that needs no other program, gzipped or not. The content tells the format.</summary>
internal static class MeshFiles
{
    public static MeshFile Read(string path) => ReadShare(path, RankShare.Whole);

    public static MeshFile ReadShare(string path, RankShare share) =>
        Directory.Exists(path) ? FoamMesh.Read(path, share) : Read(ByteSource.Of(path), share);

    public static MeshFile Parse(byte[] data) => Read(ByteSource.Of(data), RankShare.Whole);

    private static MeshFile Read(ByteSource source, RankShare share) => source.Scan<MeshFile>(window =>
        UnvFile.Begins(window.Ahead(ByteWindow.MostAhead)) ? new UnvFile(source, share) : new GmshFile(window, share));
}
