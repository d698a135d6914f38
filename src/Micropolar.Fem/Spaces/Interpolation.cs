namespace Micropolar.Fem.Spaces;

/// <summary>The values of one space's functions at the owned nodes of another on the same mesh, as compressed rows.</summary>
internal sealed class Interpolation
{
    public Interpolation(Space from, Space to)
    {
        (From, To) = (from, to);
        var homes = new (int Block, int Cell, int Node)[to.Local];
        foreach (var (b, nodes) in to.CellNodes.Index())
        {
            for (int i = 0, count = to.Elements[b].Count; i < nodes.Length; i++)
                homes[nodes[i]] = (b, i / count, i % count);
        }

        double[][][] bases = [.. to.Elements.Select((element, b) => Array.ConvertAll(element.Nodes, from.Elements[b].Values))];
        Starts = new int[to.Owned + 1];
        for (int row = 0; row < to.Owned; row++)
        {
            var (block, cell, node) = homes[row];
            foreach (var (a, weight) in bases[block][node].Index().Where(pair => Math.Abs(pair.Item) > 1e-12))
                Entries.Add((from.NodesOf(block, cell)[a], weight));
            Starts[row + 1] = Entries.Count;
        }
    }

    public Space From { get; }

    public Space To { get; }

    public int[] Starts { get; }

    public List<(int Column, double Weight)> Entries { get; } = [];

    /// <summary>Collective.</summary>
    public void Apply(Field source, Field target)
    {
        target.Clear();
        for (int row = 0, width = source.Width; row < To.Owned; row++)
        {
            for (int i = Starts[row]; i < Starts[row + 1]; i++)
            {
                for (int c = 0; c < width; c++)
                    target.Values[row * width + c] += Entries[i].Weight * source.Values[Entries[i].Column * width + c];
            }
        }

        target.UpdateGhosts();
    }
}
