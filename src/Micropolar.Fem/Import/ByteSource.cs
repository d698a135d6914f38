using System.IO.Compression;
using Micropolar.Fem.Gmsh;
using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Import;

/// <summary>The content of a file, gzipped or not, which can be streamed any number of times.</summary>
internal sealed class ByteSource(Func<Stream> open)
{
    /// <summary>Of a file that is taken into memory.</summary>
    private const long MaxBytes = 2_000_000_000;

    private long? unpackedLength;

    /// <summary>A device or a pipe has no length, and might never end.</summary>
    public static ByteSource Of(string path) => new(() => new FileInfo(path).Length == 0 ? Stream.Null : File.OpenRead(path));

    public static ByteSource Of(byte[] data) => new(() => new MemoryStream(data));

    public T Scan<T>(Func<ByteWindow, T> scan) => Read((stream, length) => scan(new(stream, length)));

    public byte[] ReadAll() => Read((stream, length) =>
    {
        if (length > MaxBytes)
            throw new MeshException($"the limit for such a file is {MaxBytes} bytes, and it has {length}. Name a mesh in its place");
        byte[] data = new byte[length];
        stream.ReadExactly(data);
        return data;
    });

    private T Read<T>(Func<Stream, long, T> read)
    {
        try
        {
            using var file = open();
            bool isPacked = file.ReadByte() == 0x1F && file.ReadByte() == 0x8B;
            file.Position = 0;
            if (!isPacked)
                return read(file, file.Length);
            using var unpacked = new GZipStream(file, CompressionMode.Decompress);
            return read(unpacked, unpackedLength ??= MeasureUnpacked());
        }
        catch (InvalidDataException)
        {
            throw new MeshException("the gzipped file is damaged. Copy it or pack it again");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new MeshException(error is FileNotFoundException or DirectoryNotFoundException
                ? "there is no such file. Check the path, or name a .geo file to have it meshed"
                : $"the file cannot be read: {error.Message}");
        }
    }

    /// <summary>So that the counts in it can be checked.</summary>
    private long MeasureUnpacked()
    {
        long length = 0;
        byte[] buffer = new byte[1 << 16];
        using var unpacked = new GZipStream(open(), CompressionMode.Decompress);
        for (int count; (count = unpacked.Read(buffer)) > 0;)
            length += count;
        return length;
    }
}
