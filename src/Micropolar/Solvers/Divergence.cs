using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;

namespace Micropolar.Solvers;

/// <summary>B = −(div u, q), and what the boundary means for the pressure.</summary>
internal sealed class Divergence
{
    /// <summary>∫q for each owned pressure node, over the volume.</summary>
    private readonly Field shares;

    /// <summary>Collective. The nodes on open boundaries are this rank's own.</summary>
    public Divergence(Operators velocity, Operators pressure, int[] openNodes, Region[] boundary)
    {
        (Pressure, OpenNodes, Boundary) = (pressure, openNodes, boundary);
        IsClosed = !pressure.Ranks.Any(openNodes.Length > 0);
        // With the ghost rows too, Bᵀp is complete at owned velocity nodes.
        Pattern = new(pressure.Space, velocity.Space, pressure.Space.Local);
        Values = new Forms(Pattern).NegativeDivergence(velocity.Cells, Pattern.NewValues(velocity.Space.Mesh.Dimension));
        Field ones = new(pressure.Space, 1);
        Array.Fill(ones.Values, 1);
        Sparse.AddProduct(pressure.Pattern, pressure.Mass, 1 / pressure.Volume, ones, shares = ones.Blank());
    }

    public Operators Pressure { get; }

    public Pattern Pattern { get; }

    public double[] Values { get; }

    public int[] OpenNodes { get; }

    public Region[] Boundary { get; }

    public bool IsClosed { get; }

    /// <summary>momentum += Bᵀ p and continuity = B u</summary>
    public void AddProducts(Field u, Field p, Field momentum, Field continuity) => Sparse.AddSaddleProducts(Pattern, Values, u, p, momentum, continuity);

    /// <summary>Collective. In a closed domain, spreads the net flux in a continuity residual evenly.</summary>
    public void SpreadNetFlux(Field continuity)
    {
        if (!IsClosed)
            return;
        double sum = 0;
        foreach (double value in continuity.Owned)
            sum += value;
        Arrays.Combine(continuity.Owned, 1, continuity.Owned, -Pressure.Ranks.Sum(sum), shares.Owned);
    }

    /// <summary>Collective. Acts only in a closed domain.</summary>
    public void RemoveMean(Field pressure)
    {
        if (!IsClosed)
            return;
        double mean = Pressure.Ranks.Sum(Arrays.Dot(shares.Owned, pressure.Owned));
        foreach (ref double value in pressure.Values.AsSpan(..^1))
            value -= mean;
    }
}
