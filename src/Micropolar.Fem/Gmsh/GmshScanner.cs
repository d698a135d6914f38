using System.Buffers.Text;
using System.Runtime.InteropServices;
using System.Text;
using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Gmsh;

/// <summary>Reads the words and numbers of a .msh file, as text or as binary.</summary>
internal sealed class GmshScanner(byte[] data)
{
    private int position = data.AsSpan().StartsWith(Encoding.UTF8.Preamble) ? 3 : 0;

    /// <summary>Whether numbers are binary at this point of the file.</summary>
    public bool Binary { get; set; }

    /// <summary>The width of counts, and of tags in format 4.1.</summary>
    public int SizeBytes { get; set; } = 8;

    public string Section { get; private set; } = "";

    /// <summary>Moves past the next "$Name" line; false at the end of the file.</summary>
    public bool OpenSection()
    {
        while (position < data.Length)
        {
            string line = RestOfLine();
            if (line.StartsWith('$') && !line.StartsWith("$End", StringComparison.Ordinal))
            {
                Section = line[1..];
                return true;
            }
        }

        return false;
    }

    /// <summary>Moves past "$EndName", which must come next unless the section is being skipped.</summary>
    public void CloseSection(bool skipping)
    {
        int gap = data.AsSpan(position).IndexOf(Encoding.UTF8.GetBytes("$End" + Section));
        if (gap < 0)
            throw Truncated();
        if (!skipping && data.AsSpan(position, gap).ContainsAnyExcept(" \t\r\n"u8))
            throw Damaged("it holds more than its counts announce");
        position += gap;
        RestOfLine();
    }

    public string RestOfLine()
    {
        int length = data.AsSpan(position).IndexOf((byte)'\n') is int end and >= 0 ? end + 1 : data.Length - position;
        var line = data.AsSpan(position, Math.Min(length, 1000));
        position += length;
        return (System.Text.Unicode.Utf8.IsValid(line) ? Encoding.UTF8 : Encoding.Latin1).GetString(line).Trim();
    }

    public bool Take(ReadOnlySpan<byte> word)
    {
        int before = position;
        if (Word().SequenceEqual(word))
            return true;
        position = before;
        return false;
    }

    public int Int() => Binary ? Raw<int>() : Whole() is var value and >= -int.MaxValue and <= int.MaxValue ? (int)value : throw Damaged("a number is too large");

    public long Size() => !Binary ? Whole() : SizeBytes == 4 ? Raw<int>() : Raw<long>();

    public double Real()
    {
        if (Binary)
            return Raw<double>();
        var word = Word();
        return Utf8Parser.TryParse(word, out double value, out int used) && used == word.Length ? value : throw NotANumber(word);
    }

    public void SkipReals(int count)
    {
        for (int i = 0; i < count; i++)
            Real();
    }

    /// <summary>A count is trusted only as far as the rest of the file could hold it.</summary>
    public int Count(long count, int leastBytesEach = 2) =>
        count < 0 ? throw Damaged("a count is negative")
        : count <= (data.Length - position) / leastBytesEach ? (int)count
        : throw new MeshException($"${Section} announces {count} items, more than the rest of the file can hold: the file is truncated or damaged. Copy it or save it from Gmsh again");

    public MeshException Damaged(string cause)
    {
        string place = Binary ? $"byte {position}" : $"line {data.AsSpan(0, position).Count((byte)'\n') + 1}";
        return new($"${Section} is damaged near {place}: {cause}. Save the mesh from Gmsh again");
    }

    private MeshException Truncated() => new($"the file is truncated: it ends inside ${Section}. Copy it or save it from Gmsh again");

    private MeshException NotANumber(ReadOnlySpan<byte> word) =>
        position == data.Length ? Truncated()
        : Damaged(word.Contains((byte)',') ? "a number has a decimal comma instead of a point" : $"'{Printable(word)}' stands where a number should");

    private static string Printable(ReadOnlySpan<byte> word) => string.Concat(word[..Math.Min(word.Length, 30)].ToArray().Select(c => c is >= 32 and < 127 ? (char)c : '?'));

    private long Whole()
    {
        var word = Word();
        return Utf8Parser.TryParse(word, out long value, out int used) && used == word.Length ? value : throw NotANumber(word);
    }

    private ReadOnlySpan<byte> Word()
    {
        while (position < data.Length && data[position] <= ' ')
            position++;
        int start = position;
        while (position < data.Length && data[position] > ' ')
            position++;
        return start < position ? data.AsSpan(start, position - start) : throw Truncated();
    }

    private unsafe T Raw<T>() where T : unmanaged
    {
        if (!MemoryMarshal.TryRead(data.AsSpan(position), out T value))
            throw Truncated();
        position += sizeof(T);
        return value;
    }
}
