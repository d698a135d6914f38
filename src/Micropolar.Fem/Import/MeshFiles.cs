using System.IO.Compression;
using Micropolar.Fem.Gmsh;
using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Import;

/// <summary>Reads a mesh of any format that needs no other program, gzipped or not. The content tells the format.</summary>
internal static class MeshFiles
{
    public const long MaxBytes = 2_000_000_000;

    public static MeshFile Read(string path) => Directory.Exists(path) ? FoamMesh.Read(path) : Parse(BytesOf(path));

    public static MeshFile Parse(byte[] data) => UnvFile.Begins(data) ? new UnvFile(data) : new GmshFile(data);

    /// <summary>Unpacked.</summary>
    public static byte[] BytesOf(string path)
    {
        try
        {
            long length = new FileInfo(path).Length;
            byte[] data = length > MaxBytes ? throw TooLarge($"{length} bytes") : length == 0 ? [] : File.ReadAllBytes(path);
            return data is [0x1F, 0x8B, ..] ? Unpack(data) : data;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new MeshException(error is FileNotFoundException or DirectoryNotFoundException
                ? "there is no such file. Check the path, or name a .geo file to have it meshed"
                : $"the file cannot be read: {error.Message}");
        }
    }

    /// <summary>It is measured first, so that a small file cannot take much memory.</summary>
    public static byte[] Unpack(byte[] packed)
    {
        GZipStream Open() => new(new MemoryStream(packed), CompressionMode.Decompress);
        try
        {
            long length = 0;
            byte[] buffer = new byte[1 << 16];
            using (var measured = Open())
            {
                for (int read; (read = measured.Read(buffer)) > 0;)
                    length = length + read <= MaxBytes ? length + read : throw TooLarge("more when unpacked");
            }

            byte[] data = new byte[length];
            using var stream = Open();
            stream.ReadExactly(data);
            return data;
        }
        catch (InvalidDataException)
        {
            throw new MeshException("the gzipped file is damaged. Copy it or pack it again");
        }
    }

    private static MeshException TooLarge(string size) =>
        new($"the limit is {MaxBytes} bytes, and the file has {size}. Save a coarser mesh and use refine in [mesh]");
}
