using System.Buffers.Text;
using System.Runtime.InteropServices;
using System.Text;
using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Gmsh;

/// <summary>Reads the words and numbers of a .msh file, as text or as binary.</summary>
internal sealed class GmshScanner(ByteWindow window)
{
    private const int LongestLine = 1000, LongestWord = 1000, LongestShown = 30;

    /// <summary>Whether numbers are binary at this point of the file.</summary>
    public bool Binary { get; set; }

    /// <summary>The width of counts, and of tags in format 4.1.</summary>
    public int SizeBytes { get; set; } = 8;

    public string Section { get; private set; } = "";

    /// <summary>Moves past the next "$Name" line; false at the end of the file.</summary>
    public bool OpenSection()
    {
        if (window.Position == 0 && window.Ahead(LongestWord).StartsWith(Encoding.UTF8.Preamble))
            window.Skip(Encoding.UTF8.Preamble.Length);
        while (window.Left > 0)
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
        if (!window.SkipTo(Encoding.UTF8.GetBytes("$End" + Section), out bool wasBlank))
            throw Truncated();
        if (!skipping && !wasBlank)
            throw Damaged("it holds more than its counts announce");
        RestOfLine();
    }

    public string RestOfLine()
    {
        var ahead = window.Ahead(LongestLine);
        var line = ahead[..Math.Min(ahead.IndexOf((byte)'\n') is int end and >= 0 ? end : ahead.Length, LongestLine)];
        string text = (System.Text.Unicode.Utf8.IsValid(line) ? Encoding.UTF8 : Encoding.Latin1).GetString(line).Trim();
        if (window.SkipTo("\n"u8, out _))
            window.Skip(1);
        return text;
    }

    public bool Take(ReadOnlySpan<byte> word)
    {
        bool isNext = NextWord().SequenceEqual(word);
        window.Skip(isNext ? word.Length : 0);
        return isNext;
    }

    public int Int()
    {
        if (Binary)
            return Raw<int>();
        long value = Whole();
        return value is >= -int.MaxValue and <= int.MaxValue ? (int)value : throw Damaged("a number is too large");
    }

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
        : count <= Math.Min(window.Left / leastBytesEach, int.MaxValue) ? (int)count
        : throw new MeshException($"${Section} announces {count} items, more than the rest of the file can hold: "
            + "the file is truncated or damaged. Copy it or save it from Gmsh again");

    public MeshException Damaged(string cause)
    {
        string place = Binary ? $"byte {window.Position}" : $"line {window.Line}";
        return new($"${Section} is damaged near {place}: {cause}. Save the mesh from Gmsh again");
    }

    private MeshException Truncated() =>
        new($"the file is truncated: it ends inside ${Section}. Copy it or save it from Gmsh again");

    private MeshException NotANumber(ReadOnlySpan<byte> word) =>
        window.Left == 0 ? Truncated()
        : word.Contains((byte)',') ? Damaged("a number has a decimal comma instead of a point")
        : Damaged($"'{Printable(word)}' stands where a number should");

    private static string Printable(ReadOnlySpan<byte> word) =>
        string.Concat(word.ToArray().Take(LongestShown).Select(c => (char)c is >= ' ' and <= '~' ? (char)c : '?'));

    private long Whole()
    {
        var word = Word();
        return Utf8Parser.TryParse(word, out long value, out int used) && used == word.Length ? value : throw NotANumber(word);
    }

    private ReadOnlySpan<byte> Word()
    {
        var word = NextWord();
        window.Skip(word.Length);
        return word;
    }

    /// <summary>Moves to its start.</summary>
    private ReadOnlySpan<byte> NextWord()
    {
        while (true)
        {
            var ahead = window.Ahead(2 * LongestWord);
            int start = 0;
            while (start < ahead.Length && start < LongestWord && ahead[start] <= ' ')
                start++;
            int end = start;
            while (end < ahead.Length && end - start < LongestWord && ahead[end] > ' ')
                end++;
            window.Skip(start);
            if (end > start)
                return ahead[start..end];
            if (window.Left == 0)
                throw Truncated();
        }
    }

    private unsafe T Raw<T>() where T : unmanaged
    {
        if (!MemoryMarshal.TryRead(window.Ahead(sizeof(T)), out T value))
            throw Truncated();
        window.Skip(sizeof(T));
        return value;
    }
}
