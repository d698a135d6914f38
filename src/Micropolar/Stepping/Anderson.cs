using Micropolar.Cases;
using Micropolar.Fem;
using Micropolar.Fem.Elements;
using Micropolar.Physics;

namespace Micropolar.Stepping;

/// <summary>Accelerates the iteration x → g(x): the next x is the mix of recent g whose mixed change g − x is least. Collective.</summary>
internal sealed class Anderson(Discretization fem, int depth)
{
    /// <summary>The pressure does not feed back, so its change says nothing.</summary>
    private readonly Quantity[] judged = [.. fem.Case.Quantities.Except([Quantity.Pressure])];
    private readonly List<(Level Image, Level Change)> differences = [];
    private readonly Level latest = new(fem), image = new(fem), change = new(fem);

    /// <summary>[field][column, column] of the differences of changes.</summary>
    private readonly double[][] products = [.. fem.Case.Quantities.Skip(1).Select(_ => new double[depth * depth])];
    private readonly double[] sizes = new double[fem.Case.Quantities.Count - 1];
    private int rounds;

    /// <summary>The x that was last remembered.</summary>
    public Level Start { get; } = new(fem);

    public void Restart()
    {
        rounds = 0;
        Array.Clear(sizes);
    }

    public void Remember(Level x) => Start.CopyFrom(x);

    /// <summary><paramref name="level"/> holds g of the remembered x. Returns the largest change of a field, as a share of its size.</summary>
    public double Compare(Level level)
    {
        latest.Combine(1, level, -1, Start);
        Span<double> squares = stackalloc double[2 * judged.Length];
        for (int f = 0; f < judged.Length; f++)
            (squares[2 * f], squares[2 * f + 1]) = (Arrays.Dot(level[judged[f]].Owned, level[judged[f]].Owned), Arrays.Dot(latest[judged[f]].Owned, latest[judged[f]].Owned));
        fem.Ranks.Sum(squares);
        if (Array.IndexOf(judged, Quantity.Temperature) is int heat and >= 0)
            squares[2 * heat] = fem.Velocity.Space.GlobalCount * Math.Pow(fem.SizeOf(Quantity.Temperature, level[Quantity.Temperature]), 2);
        double worst = 0, magnetic = fem.Case.Magnetism is { } constants ? constants.Mu0 / fem.Case.Material.Density / constants.Susceptibility * squares[^2] : 0;
        for (int f = 0; f < judged.Length; f++)
        {
            // Each field counts relative to the largest it has been, so one that dies away stops counting.
            // In a ferrofluid, motion with far less energy than the magnetization may be noise, and counts for that much less.
            double floor = judged[f] switch { Quantity.Velocity => magnetic, Quantity.Spin => magnetic / fem.Case.Material.J, _ => 0 };
            sizes[f] = Math.Max(sizes[f], Math.Max(squares[2 * f], floor));
            worst = squares[2 * f + 1] == 0 ? worst : Math.Max(worst, squares[2 * f + 1] / Math.Max(squares[2 * f], 1e-6 * floor));
        }

        return Math.Sqrt(worst);
    }

    /// <summary>After <see cref="Compare"/>, puts the next x in <paramref name="level"/>.</summary>
    public void Mix(Level level)
    {
        int columns = Math.Min(rounds, depth), newest = (rounds + depth - 1) % depth;
        if (rounds++ > 0)
        {
            if (newest == differences.Count)
                differences.Add((new(fem), new(fem)));
            differences[newest].Image.Combine(1, level, -1, image);
            differences[newest].Change.Combine(1, latest, -1, change);
        }

        image.CopyFrom(level);
        change.CopyFrom(latest);
        if (columns == 0)
            return;
        foreach (var (column, share) in Shares(columns, newest).Index())
            level.Combine(1, level, -share, differences[column].Image);
    }

    private double[] Shares(int columns, int newest)
    {
        double[] matrix = new double[columns * columns], right = new double[columns], sums = new double[2 * columns];
        foreach (var (f, quantity) in judged.Index())
        {
            for (int i = 0; i < columns; i++)
            {
                sums[i] = Arrays.Dot(differences[i].Change[quantity].Owned, differences[newest].Change[quantity].Owned);
                sums[columns + i] = Arrays.Dot(differences[i].Change[quantity].Owned, change[quantity].Owned);
            }

            fem.Ranks.Sum(sums);
            for (int i = 0; i < columns; i++)
                products[f][i * depth + newest] = products[f][newest * depth + i] = sums[i];
            for (int i = 0; i < columns && sizes[f] > 0; i++)
            {
                right[i] += sums[columns + i] / sizes[f];
                for (int j = 0; j < columns; j++)
                    matrix[i * columns + j] += products[f][i * depth + j] / sizes[f];
            }
        }

        for (int i = 0; i < columns; i++)
            matrix[i * (columns + 1)] = matrix[i * (columns + 1)] * (1 + 1e-9) + 1e-200;
        DenseMatrix.Solve(matrix, columns, right);
        return right;
    }
}
