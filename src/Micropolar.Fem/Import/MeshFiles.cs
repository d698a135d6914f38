using System.IO.Compression;
using Micropolar.Fem.Gmsh;
using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Import;

/// <summary>Reads a mesh of any format that needs no other program, gzipped or not. The content tells the format.</summary>
internal static class MeshFiles
{
    /// <summary>Of a file that is taken into memory, as all but Gmsh's are.</summary>
    private const long MaxBytes = 2_000_000_000;

    public static MeshFile Read(string path) => Directory.Exists(path)
        ? FoamMesh.Read(path)
        : ReadShare(path, RankShare.Whole) ?? new UnvFile(BytesOf(path));

    /// <summary>Null for a format that can only be read whole.</summary>
    public static MeshFile? ReadShare(string path, RankShare share) => Directory.Exists(path) ? null : Open(path, (stream, length) =>
    {
        var window = new ByteWindow(stream, length);
        return UnvFile.Begins(window.Ahead(ByteWindow.MostAhead)) ? null : new GmshFile(window, share);
    });

    /// <summary>Unpacked.</summary>
    public static byte[] BytesOf(string path) => Open(path, ReadAll);

    public static MeshFile Parse(byte[] data)
    {
        byte[] plain = Unpacked(() => new MemoryStream(data), ReadAll);
        return UnvFile.Begins(plain)
            ? new UnvFile(plain)
            : new GmshFile(new(new MemoryStream(plain), plain.Length), RankShare.Whole);
    }

    private static T Open<T>(string path, Func<Stream, long, T> read)
    {
        try
        {
            // A device or a pipe has no length, and might never end.
            return new FileInfo(path).Length == 0 ? read(Stream.Null, 0) : Unpacked(() => File.OpenRead(path), read);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new MeshException(error is FileNotFoundException or DirectoryNotFoundException
                ? "there is no such file. Check the path, or name a .geo file to have it meshed"
                : $"the file cannot be read: {error.Message}");
        }
    }

    /// <summary>A packed file is measured first, so that the counts in it can be checked.</summary>
    private static T Unpacked<T>(Func<Stream> open, Func<Stream, long, T> read)
    {
        using var file = open();
        bool isPacked = file.ReadByte() == 0x1F && file.ReadByte() == 0x8B;
        file.Position = 0;
        if (!isPacked)
            return read(file, file.Length);
        try
        {
            long length = 0;
            byte[] buffer = new byte[1 << 16];
            using var measured = new GZipStream(open(), CompressionMode.Decompress);
            for (int count; (count = measured.Read(buffer)) > 0;)
                length += count;
            using var unpacked = new GZipStream(file, CompressionMode.Decompress);
            return read(unpacked, length);
        }
        catch (InvalidDataException)
        {
            throw new MeshException("the gzipped file is damaged. Copy it or pack it again");
        }
    }

    private static byte[] ReadAll(Stream stream, long length)
    {
        if (length > MaxBytes)
            throw new MeshException(
                $"the limit for this format is {MaxBytes} bytes, and the file has {length}. Save it as .msh, which has none");
        byte[] data = new byte[length];
        stream.ReadExactly(data);
        return data;
    }
}
