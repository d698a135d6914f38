using System.Buffers.Text;
using System.Text;
using Micropolar.Fem.Gmsh;
using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Import;

/// <summary>Reads the words and numbers of a text file.</summary>
/// <param name="data">Its content.</param>
/// <param name="name">What messages call it.</param>
/// <param name="hasSyntax">Whether brackets and semicolons are words of their own, and comments are as in C.</param>
internal sealed class TextScanner(byte[] data, string name, bool hasSyntax)
{
    private const string Remedy = "Copy it, or export it again";
    private const int LongestNumber = 64, LongestLine = 1000, LongestShown = 30;

    private int position = data.AsSpan().StartsWith(Encoding.UTF8.Preamble) ? Encoding.UTF8.Preamble.Length : 0;

    public bool IsAtEnd
    {
        get
        {
            SkipBlanks();
            return position == data.Length;
        }
    }

    public string RestOfLine()
    {
        int start = position;
        SkipPast("\n"u8);
        var line = data.AsSpan(start, Math.Min(position - start, LongestLine));
        return Decode(line).Trim();
    }

    public string Text() => Decode(Word());

    public bool Take(ReadOnlySpan<byte> word)
    {
        int before = position;
        bool isThere = Word().SequenceEqual(word);
        position = isThere ? position : before;
        return isThere;
    }

    public void Expect(ReadOnlySpan<byte> word)
    {
        if (!Take(word))
            throw Unexpected(Word(), $"'{Decode(word)}'");
    }

    public int Int() => Word() is var word && Utf8Parser.TryParse(word, out int value, out int used) && used == word.Length
        ? value
        : throw Unexpected(word, "a whole number");

    /// <summary>A count is trusted only as far as the rest of the file could hold it.</summary>
    public int Count() => Int() is var count && count >= 0 && count <= (data.Length - position) / 2
        ? count
        : throw Damaged($"it announces {count} items, which the rest of it cannot hold");

    public Point Position() => new Point(Real(), Real(), Real()) is var point && MeshFile.IsPosition(point)
        ? point
        : throw Damaged("a node has no finite position");

    public MeshException Damaged(string cause) =>
        new($"{name} is damaged near line {data.AsSpan(0, position).Count((byte)'\n') + 1}: {cause}. {Remedy}");

    private static string Decode(ReadOnlySpan<byte> bytes) =>
        (System.Text.Unicode.Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1).GetString(bytes);

    /// <summary>Fortran writes D before the exponent.</summary>
    private double Real()
    {
        var word = Word();
        Span<byte> plain = stackalloc byte[Math.Min(word.Length, LongestNumber)];
        word[..plain.Length].Replace(plain, (byte)'D', (byte)'E');
        plain.Replace((byte)'d', (byte)'E');
        return Utf8Parser.TryParse(plain, out double value, out int used) && used == word.Length
            ? value
            : throw Unexpected(word, "a number");
    }

    private MeshException Unexpected(ReadOnlySpan<byte> word, string wanted)
    {
        var shown = Decode(word[..Math.Min(word.Length, LongestShown)]).Select(c => char.IsControl(c) ? '?' : c);
        return Damaged($"'{string.Concat(shown)}' stands where {wanted} should");
    }

    private bool IsMark(byte c) => hasSyntax && "(){};"u8.Contains(c);

    private ReadOnlySpan<byte> Word()
    {
        if (IsAtEnd)
            throw new MeshException($"{name} is truncated. {Remedy}");
        int start = position++;
        if (hasSyntax && data[start] == '"')
        {
            SkipPast("\""u8);
        }
        else if (!IsMark(data[start]))
        {
            while (position < data.Length && data[position] > ' ' && !IsMark(data[position]))
                position++;
        }

        return data.AsSpan(start, position - start);
    }

    private void SkipBlanks()
    {
        while (position < data.Length)
        {
            var rest = data.AsSpan(position);
            if (rest[0] <= ' ')
                position++;
            else if (hasSyntax && rest.StartsWith("//"u8))
                SkipPast("\n"u8);
            else if (hasSyntax && rest.StartsWith("/*"u8))
                SkipPast("*/"u8);
            else
                return;
        }
    }

    /// <summary>Or else to the end.</summary>
    private void SkipPast(ReadOnlySpan<byte> ending)
    {
        int found = data.AsSpan(position).IndexOf(ending);
        position = found < 0 ? data.Length : position + found + ending.Length;
    }
}
