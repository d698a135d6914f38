using System.Runtime.CompilerServices;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;

namespace Micropolar.Algebra;

/// <summary>Means of a space's fields over each separate piece of the mesh. Lists are [piece, component].</summary>
internal sealed class Means
{
    private readonly Space space;

    /// <summary>∫v for each owned test function, and a one for each.</summary>
    private readonly double[] integrals, ones;

    /// <summary>Collective.</summary>
    public Means(Space space, Pieces pieces, double[] integrals)
    {
        this.space = space;
        this.integrals = integrals;
        ones = [.. integrals.Select(_ => 1.0)];
        Pieces = pieces;
        PieceOf = pieces.OfNodes(space);
        Volumes = Sums(ones, integrals, width: 1);
    }

    public Pieces Pieces { get; }

    public int Count => Pieces.Count;

    /// <summary>For each node, ghosts included.</summary>
    public int[] PieceOf { get; }

    public double[] Volumes { get; }

    /// <summary>Collective.</summary>
    public double[] Of(Field field) => PerVolume(Sums(integrals, field.Values, field.Width));

    /// <summary>Collective: the mean of the density that a load vector integrates.</summary>
    public double[] OfLoad(Field load) => PerVolume(Sums(ones, load.Values, load.Width));

    /// <summary>Collective: the mean of density · field, for the density that a scalar load vector integrates.</summary>
    public double[] OfProduct(Field load, Field field) => PerVolume(Sums(load.Values, field.Values, field.Width));

    /// <summary>Collective: whether any of some nodes lies in each piece.</summary>
    public bool[] Holds(IEnumerable<int> nodes)
    {
        double[] found = new double[Count];
        foreach (int node in nodes)
            found[PieceOf[node]] = 1;
        space.Ranks.Max(found);
        return Array.ConvertAll(found, flag => flag > 0);
    }

    /// <summary>Collective: one node of each piece, among the owned nodes of the rank that has it.</summary>
    public int[] FirstNodes()
    {
        double[] first = [.. Volumes.Select(_ => double.MaxValue)];
        for (int node = 0; node < space.Owned; node++)
            first[PieceOf[node]] = Math.Min(first[PieceOf[node]], space.GlobalNumbers[node]);
        space.Ranks.Min(first);
        return [.. Enumerable.Range(0, space.Owned).Where(node => space.GlobalNumbers[node] == first[PieceOf[node]])];
    }

    /// <summary>field −= constants, ghosts included.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Subtract(Field field, double[] constants)
    {
        double[] values = field.Values;
        if (constants is [double only])
        {
            Arrays.Shift(values.AsSpan(0, PieceOf.Length), -only);
            return;
        }

        for (int c = 0, width = field.Width; c < width; c++)
        {
            for (int node = 0; node < PieceOf.Length; node++)
                values[node * width + c] -= constants[PieceOf[node] * width + c];
        }
    }

    /// <summary>load −= (densities, v)</summary>
    public void SubtractFromLoad(Field load, double[] densities) => SubtractFromLoad(load, densities, integrals);

    /// <summary>load −= factors · a weight for each owned node.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SubtractFromLoad(Field load, double[] factors, double[] weights)
    {
        if (factors is [double only])
        {
            Arrays.Combine(load.Owned, 1, load.Values, -only, weights);
            return;
        }

        double[] values = load.Values;
        for (int c = 0, width = load.Width; c < width; c++)
        {
            for (int node = 0; node < integrals.Length; node++)
                values[node * width + c] -= weights[node] * factors[PieceOf[node] * width + c];
        }
    }

    private double[] PerVolume(double[] sums)
    {
        int width = sums.Length / Count;
        for (int i = 0; i < sums.Length; i++)
            sums[i] = Volumes[i / width] > 0 ? sums[i] / Volumes[i / width] : 0;
        return sums;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] Sums(double[] weights, double[] values, int width)
    {
        double[] sums = new double[Count * width];
        if (sums.Length == 1)
            return [space.Ranks.Sum(Arrays.Dot(weights.AsSpan(0, space.Owned), values))];
        for (int c = 0; c < width; c++)
        {
            // Neighbouring nodes mostly share a piece, so the sum can stay in a register.
            for (int node = 0; node < space.Owned;)
            {
                int piece = PieceOf[node];
                double sum = 0;
                for (; node < space.Owned && PieceOf[node] == piece; node++)
                    sum += weights[node] * values[node * width + c];
                sums[piece * width + c] += sum;
            }
        }

        space.Ranks.Sum(sums);
        return sums;
    }
}
