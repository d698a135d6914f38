using System.Runtime.InteropServices;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;

namespace Micropolar.Results;

/// <summary>Where one part of a checkpoint has the keys of a space's nodes. The values follow them.</summary>
internal readonly record struct StoredRun(int Part, long Offset, long Nodes);

/// <summary>
/// The stored nodes of one space, in all parts. Each rank reads an equal share of them, whatever ranks wrote them, and passes each
/// value to those that have its node. Collective.
/// </summary>
internal sealed class StoredNodes
{
    public const int KeyBytes = 16;

    private readonly ICommunicator ranks;
    private readonly Func<int, string> pathOf;
    private readonly List<(StoredRun Run, long First, int Count)> share = [];

    /// <summary>For each rank: the nodes here that it has read, and the places in this rank's share that it wants.</summary>
    private readonly int[][] nodesFrom, placesFor;

    /// <summary>Several nodes may have one key, as the two sides of a new cut do.</summary>
    public StoredNodes(IReadOnlyList<StoredRun> runs, Func<int, string> pathOf, UInt128[] keys, ICommunicator ranks)
    {
        this.ranks = ranks;
        this.pathOf = pathOf;
        long total = runs.Sum(run => run.Nodes);
        long from = total * ranks.Rank / ranks.Size, to = total * (ranks.Rank + 1) / ranks.Size;
        long start = 0;
        foreach (var run in runs)
        {
            long first = Math.Max(from, start), end = Math.Min(to, start + run.Nodes);
            if (first < end)
                share.Add((run, first - start, checked((int)(end - first))));
            start += run.Nodes;
        }

        var notes = Read<UInt128>(skippedPerNode: 0, width: 1).Select((key, place) => (Key: key, Reader: ranks.Rank, Place: place));
        var directory = ranks.Send([.. notes], note => ranks.HomeOf(note.Key))
            .ToDictionary(note => note.Key, note => (note.Reader, note.Place));
        var sources = ranks.Ask(
            keys, ranks.HomeOf, asked => Array.ConvertAll(asked, key => directory.GetValueOrDefault(key, (Reader: -1, Place: 0))));
        var byReader = Enumerable.Range(0, keys.Length).ToLookup(node => sources[node].Reader);
        nodesFrom = [.. Enumerable.Range(0, ranks.Size).Select(rank => byReader[rank].ToArray())];
        placesFor = ranks.Exchange(Array.ConvertAll(nodesFrom, nodes => Array.ConvertAll(nodes, node => sources[node].Place)));
    }

    public static int BytesPerNode(IEnumerable<Field> fields) => KeyBytes + sizeof(double) * fields.Sum(field => field.Width);

    /// <summary>The space's fields in the order that they were stored, ghosts included.</summary>
    public void Fill(Field[] fields)
    {
        foreach (var (f, field) in fields.Index())
        {
            int width = field.Width;
            double[] mine = Read<double>(BytesPerNode(fields[..f]), width);
            double[][] received = ranks.Exchange(Array.ConvertAll(placesFor, places => Pick(mine, places, width)));
            foreach (var (rank, nodes) in nodesFrom.Index())
            {
                for (int i = 0; i < nodes.Length; i++)
                    received[rank].AsSpan(i * width, width).CopyTo(field[nodes[i]]);
            }
        }
    }

    private static double[] Pick(double[] values, int[] places, int width)
    {
        double[] picked = new double[places.Length * width];
        for (int i = 0; i < places.Length; i++)
            values.AsSpan(places[i] * width, width).CopyTo(picked.AsSpan(i * width));
        return picked;
    }

    private T[] Read<T>(int skippedPerNode, int width) where T : unmanaged
    {
        var items = new T[share.Sum(stretch => stretch.Count) * width];
        int done = 0;
        foreach (var (run, first, count) in share)
        {
            var bytes = MemoryMarshal.AsBytes(items.AsSpan(done, count * width));
            using var file = File.OpenRead(pathOf(run.Part));
            file.Position = run.Offset + run.Nodes * skippedPerNode + first * (bytes.Length / count);
            file.ReadExactly(bytes);
            done += count * width;
        }

        return items;
    }
}
