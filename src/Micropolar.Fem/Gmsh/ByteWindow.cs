namespace Micropolar.Fem.Gmsh;

/// <summary>Looks ahead in a stream of known length, of which it holds only a little.</summary>
internal sealed class ByteWindow(Stream stream, long length)
{
    public const int MostAhead = 1 << 20;

    private readonly byte[] buffer = new byte[Math.Min(length, 2 * MostAhead)];
    private int start, end;
    private long dropped, droppedLines;

    public long Position => dropped + start;

    public long Left => length - Position;

    public long Line => droppedLines + buffer.AsSpan(0, start).Count((byte)'\n') + 1;

    /// <summary>At least so many of the next bytes, unless the stream ends sooner. They last until the next call.</summary>
    public ReadOnlySpan<byte> Ahead(int least)
    {
        if (end - start < least && end - start < Left)
            Refill();
        return buffer.AsSpan(start, end - start);
    }

    /// <summary>Of those that <see cref="Ahead"/> gave.</summary>
    public void Skip(int count) => start += count;

    /// <summary>Moves to the next such bytes, or else to the end. Tells whether they were found, and only blanks passed.</summary>
    public bool SkipTo(ReadOnlySpan<byte> mark, out bool wasBlank)
    {
        wasBlank = true;
        while (true)
        {
            var ahead = Ahead(2 * mark.Length);
            int found = ahead.IndexOf(mark);
            int surelyBefore = ahead.Length == Left ? ahead.Length : ahead.Length - mark.Length + 1;
            int passed = found >= 0 ? found : surelyBefore;
            wasBlank &= !ahead[..passed].ContainsAnyExcept(" \t\r\n"u8);
            Skip(passed);
            if (found >= 0 || Left == 0)
                return found >= 0;
        }
    }

    private void Refill()
    {
        droppedLines = Line - 1;
        dropped += start;
        buffer.AsSpan(start, end - start).CopyTo(buffer);
        end -= start;
        start = 0;
        int count = (int)Math.Min(buffer.Length - end, Left - end);
        stream.ReadExactly(buffer, end, count);
        end += count;
    }
}
