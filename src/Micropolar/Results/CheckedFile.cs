using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.InteropServices;

namespace Micropolar.Results;

/// <summary>Takes the next bytes of a file.</summary>
internal delegate void Appender(ReadOnlySpan<byte> bytes);

/// <summary>A file that ends in the CRC-32C of what comes before, and is on the disk when it appears.</summary>
internal static class CheckedFile
{
    private const int BytesAtOnce = 1 << 20;

    public static void Write(string path, Action<Appender> content) => Storage.WriteWhole(path, file =>
    {
        uint crc = uint.MaxValue;
        content(bytes =>
        {
            crc = Update(crc, bytes);
            file.Write(bytes);
        });
        Span<byte> ending = stackalloc byte[sizeof(uint)];
        BinaryPrimitives.WriteUInt32LittleEndian(ending, ~crc);
        file.Write(ending);
    });

    /// <summary>Null if the file is missing or damaged.</summary>
    public static ReadOnlyMemory<byte>? Read(string path)
    {
        using var content = new MemoryStream();
        return Scan(path, content.Write) ? content.ToArray() : (ReadOnlyMemory<byte>?)null;
    }

    /// <summary>It keeps nothing of the file.</summary>
    public static bool IsWhole(string path) => Scan(path, _ => { });

    /// <summary>The checksum that it ends in, unchecked. 0 if it cannot be read.</summary>
    public static uint ChecksumOf(string path)
    {
        try
        {
            using var file = new BinaryReader(File.OpenRead(path));
            file.BaseStream.Seek(-sizeof(uint), SeekOrigin.End);
            return file.ReadUInt32();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return 0;
        }
    }

    private static bool Scan(string path, Appender take)
    {
        try
        {
            using var file = File.OpenRead(path);
            byte[] buffer = new byte[Math.Clamp(file.Length, sizeof(uint), BytesAtOnce)];
            uint crc = uint.MaxValue;
            for (long left = file.Length - sizeof(uint); left > 0; left -= buffer.Length)
            {
                var bytes = buffer.AsSpan(0, (int)Math.Min(left, buffer.Length));
                file.ReadExactly(bytes);
                crc = Update(crc, bytes);
                take(bytes);
            }

            file.ReadExactly(buffer, 0, sizeof(uint));
            return file.Length > sizeof(uint) && ~crc == BinaryPrimitives.ReadUInt32LittleEndian(buffer);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    private static uint Update(uint crc, ReadOnlySpan<byte> bytes)
    {
        foreach (ulong word in MemoryMarshal.Cast<byte, ulong>(bytes))
            crc = BitOperations.Crc32C(crc, word);
        foreach (byte rest in bytes[^(bytes.Length % sizeof(ulong))..])
            crc = BitOperations.Crc32C(crc, rest);
        return crc;
    }
}
