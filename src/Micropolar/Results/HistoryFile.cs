using System.Diagnostics;
using System.Globalization;
using System.Text;
using Micropolar.Fem;

namespace Micropolar.Results;

/// <summary>history.csv, which the first rank writes. Rows wait in memory until the next flush.</summary>
internal sealed class HistoryFile(string path, ICommunicator ranks)
{
    private readonly StringBuilder waiting = new();
    private long lastFlush = Stopwatch.GetTimestamp();

    /// <summary>Bytes in the file, on the first rank. A resumed run sets it, and later rows go.</summary>
    public long Length { get; set; }

    public bool IsFlushDue => Stopwatch.GetElapsedTime(lastFlush).TotalSeconds > 1;

    public void AddHeader(IEnumerable<string> names) => waiting.Append(Csv.Line(names));

    public void Add(ReadOnlySpan<double> row)
    {
        for (int i = 0; i < row.Length && ranks.Rank == 0; i++)
            waiting.Append(CultureInfo.InvariantCulture, $"{row[i] + 0.0:G12}").Append(i + 1 < row.Length ? ',' : '\n');
    }

    /// <summary>Collective.</summary>
    public void Flush(bool durable = false)
    {
        lastFlush = Stopwatch.GetTimestamp();
        ranks.OnFirst(() =>
        {
            using var file = new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
            file.SetLength(file.Position = Length);
            file.Write(Encoding.UTF8.GetBytes(waiting.ToString()));
            file.Flush(durable);
            Length = file.Length;
        });
        waiting.Clear();
    }
}
