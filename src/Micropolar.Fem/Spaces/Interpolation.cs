namespace Micropolar.Fem.Spaces;

/// <summary>
/// The values of one space's functions at the nodes of another on the same mesh, ghosts included, as compressed rows.
/// They are short only from degree 1.
/// </summary>
internal sealed class Interpolation
{
    /// <summary>A smaller weight is the rounding of a zero.</summary>
    private const double Negligible = 1e-12;

    public Interpolation(Space from, Space to)
    {
        (From, To) = (from, to);
        int[] blocks = new int[to.Local], places = new int[to.Local];
        for (int b = 0; b < to.CellNodes.Length; b++)
        {
            for (int i = 0; i < to.CellNodes[b].Length; i++)
                (blocks[to.CellNodes[b][i]], places[to.CellNodes[b][i]]) = (b, i);
        }

        double[][][] bases = [.. to.Elements.Select((element, b) => Array.ConvertAll(element.Nodes, from.Elements[b].Values))];
        List<int> columns = [];
        List<double> weights = [];
        Starts = new int[to.Local + 1];
        for (int row = 0; row < to.Local; row++)
        {
            var (cell, node) = Math.DivRem(places[row], to.Elements[blocks[row]].Count);
            double[] basis = bases[blocks[row]][node];
            for (int a = 0; a < basis.Length; a++)
            {
                if (Math.Abs(basis[a]) <= Negligible)
                    continue;
                columns.Add(from.NodesOf(blocks[row], cell)[a]);
                weights.Add(basis[a]);
            }

            Starts[row + 1] = columns.Count;
        }

        Columns = [.. columns];
        Weights = [.. weights];
    }

    public Space From { get; }

    public Space To { get; }

    public int[] Starts { get; }

    public int[] Columns { get; }

    public double[] Weights { get; }

    /// <summary>Takes a load on <see cref="To"/> to one on <see cref="From"/>.</summary>
    public void AddTransposed(Field load, Field sums)
    {
        for (int row = 0, width = load.Width; row < To.Local; row++)
        {
            for (int i = Starts[row]; i < Starts[row + 1]; i++)
            {
                for (int c = 0; c < width; c++)
                    sums.Values[Columns[i] * width + c] += Weights[i] * load.Values[row * width + c];
            }
        }
    }

    public void Apply(Field source, Field target)
    {
        target.Clear();
        for (int row = 0, width = source.Width; row < To.Local; row++)
        {
            for (int i = Starts[row]; i < Starts[row + 1]; i++)
            {
                for (int c = 0; c < width; c++)
                    target.Values[row * width + c] += Weights[i] * source.Values[Columns[i] * width + c];
            }
        }
    }
}
