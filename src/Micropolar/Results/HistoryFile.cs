using System.Diagnostics;
using System.Globalization;
using System.Text;
using Micropolar.Fem;

namespace Micropolar.Results;

/// <summary>A file with a row for each step, which the first rank writes. Rows wait in memory until the next flush.</summary>
internal sealed class HistoryFile(string path, string[] columns, ICommunicator ranks)
{
    private const double SecondsBetweenFlushes = 1;

    private readonly StringBuilder waiting = new();
    private long lastFlush = Stopwatch.GetTimestamp();
    private int addedStep, flushedStep;

    /// <summary>Until it has been repaired, an earlier run's file must not be taken for a new one.</summary>
    private bool isInherited;

    public string Path => path;

    public string[] Columns => columns;

    /// <summary>Bytes in the file as we left it, on the first rank.</summary>
    public long Length { get; private set; }

    /// <summary>Told on the first rank of rows that others have removed or spoilt.</summary>
    public Action<string> Warn { get; set; } = _ => { };

    public bool IsFlushDue => Stopwatch.GetElapsedTime(lastFlush).TotalSeconds > SecondsBetweenFlushes;

    /// <summary>Begins a new file.</summary>
    public void Start() => waiting.Append(Csv.Line(columns));

    /// <summary>Collective. Goes on after the step of a checkpoint, which holds that step's row. Later rows go.</summary>
    public void Resume(int step, double[] row)
    {
        if (step > 0)
            Add(row);
        flushedStep = Math.Max(0, step - 1);
        isInherited = true;
        Flush();
    }

    /// <summary>Collective. Begins a new file with a checkpoint's row, and keeps the one that is there under another name.</summary>
    public void StartAnew(string reason, double[] row)
    {
        ranks.OnFirst(() =>
        {
            if (!File.Exists(path))
                return;
            string kept = HistoryRepair.FreeName(path, "earlier");
            File.Move(path, kept);
            Warn($"{path}: {reason}, so its history begins anew at step {row[0]}. The rows so far are in {kept}");
        });
        Start();
        Add(row);
        Flush();
    }

    /// <summary>A row starts with its step.</summary>
    public void Add(ReadOnlySpan<double> row)
    {
        addedStep = (int)row[0];
        if (ranks.Rank != 0)
            return;
        for (int i = 0; i < row.Length; i++)
            waiting.Append(CultureInfo.InvariantCulture, $"{row[i] + 0.0:G12}").Append(i + 1 < row.Length ? ',' : '\n');
    }

    /// <summary>Collective.</summary>
    public void Flush(bool durable = false)
    {
        ranks.OnFirst(() =>
        {
            bool wasChanged = Length > 0 && (!File.Exists(path) || new FileInfo(path).Length != Length);
            if (isInherited || wasChanged)
                Repair(waiting.ToString());
            else if (Length + waiting.Length > 0)
                Append(durable);
        });
        MarkFlushed();
    }

    private void Append(bool durable)
    {
        using var file = new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
        file.Position = Length;
        file.SetLength(Length);
        try
        {
            file.Write(Encoding.UTF8.GetBytes(waiting.ToString()));
            file.Flush(durable);
        }
        catch
        {
            // A full disk must leave neither half a row nor a file without its header.
            file.SetLength(Length);
            if (Length == 0)
                File.Delete(path);
            throw;
        }

        Length = file.Length;
    }

    private void Repair(string newRows)
    {
        new HistoryRepair(path, columns, flushedStep).Rewrite(newRows, Warn);
        Length = new FileInfo(path).Length;
    }

    private void MarkFlushed()
    {
        lastFlush = Stopwatch.GetTimestamp();
        flushedStep = addedStep;
        isInherited = false;
        waiting.Clear();
    }
}
