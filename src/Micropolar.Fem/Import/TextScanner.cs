using System.Buffers.Text;
using System.Text;
using Micropolar.Fem.Gmsh;
using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Import;

/// <summary>Reads the words and numbers of a text file.</summary>
/// <param name="window">At the start of its content.</param>
/// <param name="name">What messages call it.</param>
/// <param name="hasSyntax">Whether brackets and semicolons are words of their own, and comments are as in C.</param>
internal sealed class TextScanner(ByteWindow window, string name, bool hasSyntax)
{
    private const string Remedy = "Copy it, or export it again";
    private const int LongestNumber = 64, LongestLine = 1000, LongestShown = 30, LongestWord = 1 << 16;

    public bool IsAtEnd
    {
        get
        {
            SkipBlanks();
            return window.Left == 0;
        }
    }

    public string RestOfLine()
    {
        var ahead = window.Ahead(LongestLine);
        var start = ahead[..Math.Min(ahead.Length, LongestLine)];
        string line = Decode(start.IndexOf((byte)'\n') is >= 0 and int end ? start[..end] : start).Trim();
        SkipPast("\n"u8);
        return line;
    }

    public string Text() => Decode(Word());

    public bool Take(ReadOnlySpan<byte> word)
    {
        bool isThere = NextWord().SequenceEqual(word);
        window.Skip(isThere ? word.Length : 0);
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
    public int Count() => Int() is var count && count >= 0 && count <= window.Left / 2
        ? count
        : throw Damaged($"it announces {count} items, which the rest of it cannot hold");

    public Point Position() => new Point(Real(), Real(), Real()) is var point && MeshFile.IsPosition(point)
        ? point
        : throw Damaged("a node has no finite position");

    public MeshException Damaged(string cause) => new($"{name} is damaged near line {window.Line}: {cause}. {Remedy}");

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

    /// <summary>It lasts until the next call.</summary>
    private ReadOnlySpan<byte> Word()
    {
        var word = NextWord();
        window.Skip(word.Length);
        return word;
    }

    /// <summary>Without passing it.</summary>
    private ReadOnlySpan<byte> NextWord()
    {
        if (IsAtEnd)
            throw new MeshException($"{name} is truncated. {Remedy}");
        var ahead = window.Ahead(LongestWord);
        if (hasSyntax && ahead[0] == '"')
            return ahead[1..].IndexOf((byte)'"') is >= 0 and int inside ? ahead[..(inside + 2)] : ahead;
        int length = 1;
        while (!IsMark(ahead[0]) && length < ahead.Length && ahead[length] > ' ' && !IsMark(ahead[length]))
            length++;
        return ahead[..length];
    }

    private void SkipBlanks()
    {
        var preamble = Encoding.UTF8.Preamble;
        if (window.Position == 0 && window.Ahead(preamble.Length).StartsWith(preamble))
            window.Skip(preamble.Length);
        while (window.Ahead("//"u8.Length) is [var first, ..] rest)
        {
            if (first <= ' ')
                window.Skip(1);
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
        if (window.SkipTo(ending, out _))
            window.Skip(ending.Length);
    }
}
