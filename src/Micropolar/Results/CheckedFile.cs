using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.InteropServices;

namespace Micropolar.Results;

/// <summary>A file that ends in the CRC-32C of what comes before, and is on the disk when it appears.</summary>
internal static class CheckedFile
{
    public static void Write(string path, ReadOnlyMemory<byte> content) => Storage.WriteWhole(
        path,
        file =>
        {
            Span<byte> ending = stackalloc byte[sizeof(uint)];
            BinaryPrimitives.WriteUInt32LittleEndian(ending, Checksum(content.Span));
            file.Write(content.Span);
            file.Write(ending);
        });

    /// <summary>Null if the file is missing or damaged.</summary>
    public static ReadOnlyMemory<byte>? Read(string path)
    {
        try
        {
            byte[] bytes = File.ReadAllBytes(path);
            if (bytes.Length > sizeof(uint) && Checksum(bytes.AsSpan(..^sizeof(uint))) == BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(^sizeof(uint)..)))
                return bytes.AsMemory(..^sizeof(uint));
            return null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    private static uint Checksum(ReadOnlySpan<byte> bytes)
    {
        uint crc = uint.MaxValue;
        foreach (ulong word in MemoryMarshal.Cast<byte, ulong>(bytes))
            crc = BitOperations.Crc32C(crc, word);
        foreach (byte rest in bytes[(bytes.Length / 8 * 8)..])
            crc = BitOperations.Crc32C(crc, rest);
        return ~crc;
    }
}
