using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Elements;

namespace Micropolar.Stepping;

/// <summary>Accelerates the iteration x → g(x): the next x is the mix of recent g whose mixed change g − x is least. Collective.</summary>
internal sealed class Anderson(Discretization fem, int depth)
{
    /// <summary>A share of the diagonal, and a least value for it. They keep the system regular when changes repeat or vanish.</summary>
    private const double Ridge = 1e-9, Tiny = 1e-200;

    /// <summary>The pressure does not feed back, so its change says nothing.</summary>
    private readonly Quantity[] judged = [.. fem.Case.Evolving];

    /// <summary>Those, and then the other causes of noise.</summary>
    private readonly Quantity[] measured = [.. fem.Case.Evolving.Union(fem.Case.Noises.Select(noise => noise.Cause))];
    private readonly List<(Level Image, Level Change)> differences = [];
    private readonly Level latest = new(fem), image = new(fem), change = new(fem);

    /// <summary>[field][column, column] of the differences of changes.</summary>
    private readonly double[][] products = [.. fem.Case.Equations.Select(_ => new double[depth * depth])];
    private readonly double[] sizes = new double[fem.Case.Equations.Count];
    private int rounds;

    /// <summary>The x that was last remembered.</summary>
    public Level Start { get; } = new(fem);

    public void Restart()
    {
        rounds = 0;
        Array.Clear(sizes);
    }

    public void Remember(Level x) => Start.CopyFrom(x);

    /// <summary>
    /// <paramref name="level"/> holds g of the remembered x. Returns the largest change of a field, as a share of its size.
    /// </summary>
    public double Compare(Level level)
    {
        // Motion far below its noise floor is not judged against itself.
        const double FarBelow = 1e-6;
        latest.Combine(1, level, -1, Start);
        double[] squares = [.. measured.Select(quantity => Arrays.Dot(level[quantity].Owned, level[quantity].Owned))];
        double[] changes = [.. judged.Select(quantity => Arrays.Dot(latest[quantity].Owned, latest[quantity].Owned))];
        fem.Ranks.Sum(squares);
        fem.Ranks.Sum(changes);
        double worst = 0;
        foreach (var (f, quantity) in judged.Index())
        {
            if (quantity.HasArbitraryZero)
                squares[f] = level[quantity].Space.GlobalCount * Math.Pow(fem.SizeOf(quantity, level[quantity]), 2);
            double floor = fem.Case.Noises.Where(noise => noise.Field == quantity)
                .Sum(noise => noise.Ratio * squares[Array.IndexOf(measured, noise.Cause)]);

            // Each field counts relative to the largest it has been, so one that dies away stops counting.
            sizes[f] = Math.Max(sizes[f], Math.Max(squares[f], floor));
            if (changes[f] > 0)
                worst = Math.Max(worst, changes[f] / Math.Max(squares[f], FarBelow * floor));
        }

        return Math.Sqrt(worst);
    }

    /// <summary>A strong field turns the solver's noise into torques that no residual can get below, though they move nothing.</summary>
    public bool IsNoise(double change, double tolerance) => change <= tolerance && fem.Case.Noises.Count > 0;

    /// <summary>After <see cref="Compare"/>, puts the next x in <paramref name="level"/>.</summary>
    public void Mix(Level level)
    {
        int columns = Math.Min(rounds, depth);
        int newest = (rounds + depth - 1) % depth;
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
            if (!(sizes[f] > 0))
                continue;
            for (int i = 0; i < columns; i++)
            {
                right[i] += sums[columns + i] / sizes[f];
                for (int j = 0; j < columns; j++)
                    matrix[i * columns + j] += products[f][i * depth + j] / sizes[f];
            }
        }

        for (int i = 0; i < columns; i++)
            matrix[i * columns + i] = matrix[i * columns + i] * (1 + Ridge) + Tiny;
        DenseMatrix.Solve(matrix, columns, right);
        return right;
    }
}
