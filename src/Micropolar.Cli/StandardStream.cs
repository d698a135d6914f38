using System.Runtime.InteropServices;
using System.Text;

namespace Micropolar.Cli;

/// <summary>Standard output or error, for text that a run can do without: a closed or full stream costs only that text.</summary>
internal sealed partial class StandardStream
{
    private const int GetFlags = 1, BufferBytes = 4096;

    private readonly Stream? stream;

    /// <summary>
    /// An inherited descriptor has no flags. If it came closed, the runtime may have reused its number
    /// for a pipe of its own, with the flag close-on-exec, and that must not be written to.
    /// </summary>
    private StandardStream(int descriptor, Func<Stream> open) => stream = Control(descriptor, GetFlags) == 0 ? open() : null;

    public static StandardStream Output { get; } = new(1, Console.OpenStandardOutput);

    /// <summary>Console.Error would set up the terminal, and write escape codes to it.</summary>
    public static StandardStream Error { get; } = new(2, Console.OpenStandardError);

    public bool TryWrite(string text) => TryWrite(Encoding.UTF8.GetBytes(text));

    /// <summary>Passes on what a child writes, until it ends.</summary>
    public Thread Relay(Stream source)
    {
        var thread = new Thread(() =>
        {
            byte[] buffer = new byte[BufferBytes];
            while (source.Read(buffer) is > 0 and int count)
                TryWrite(buffer.AsSpan(0, count));
        });
        thread.IsBackground = true;
        thread.Start();
        return thread;
    }

    [LibraryImport("libc", EntryPoint = "fcntl")]
    private static partial int Control(int descriptor, int command);

    private bool TryWrite(ReadOnlySpan<byte> bytes)
    {
        try
        {
            stream?.Write(bytes);
            return stream is not null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return false;
        }
    }
}
