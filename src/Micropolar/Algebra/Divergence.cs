using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;

namespace Micropolar.Algebra;

/// <summary>B = −(div u, q), and what the boundary means for the pressure.</summary>
internal sealed class Divergence
{
    /// <summary>Collective. The nodes on open boundaries are this rank's own.</summary>
    public Divergence(Operators velocity, Operators pressure, int[] openNodes, Region[] boundary)
    {
        Pressure = pressure;
        OpenNodes = openNodes;
        Boundary = boundary;
        IsClosed = Array.ConvertAll(pressure.Means.Holds(openNodes), isOpen => !isOpen);
        PinnedNodes = [.. pressure.Means.FirstNodes().Where(node => IsClosed[pressure.Means.PieceOf[node]])];
        // With the ghost rows too, Bᵀp is complete at owned velocity nodes.
        Pattern = new(pressure.Space, velocity.Space, pressure.Space.Local);
        Values = new Forms(Pattern).NegativeDivergence(velocity.Cells, Pattern.NewValues(velocity.Space.Mesh.Dimension));
    }

    public Operators Pressure { get; }

    public Pattern Pattern { get; }

    public double[] Values { get; }

    public int[] OpenNodes { get; }

    public Region[] Boundary { get; }

    /// <summary>
    /// For each piece of the mesh: whether it has no open boundary, so that only its mean fixes its pressure.
    /// </summary>
    public bool[] IsClosed { get; }

    /// <summary>This rank's share of one pressure node in each closed piece.</summary>
    public int[] PinnedNodes { get; }

    /// <summary>momentum += Bᵀ p and continuity = B u</summary>
    public void AddProducts(Field u, Field p, Field momentum, Field continuity) =>
        Sparse.AddSaddleProducts(Pattern, Values, u, p, momentum, continuity);

    /// <summary>Collective. In each closed piece, spreads the net flux in a continuity residual evenly.</summary>
    public void SpreadNetFlux(Field continuity)
    {
        if (IsClosed.Contains(true))
            Pressure.Means.SubtractFromLoad(continuity, WhereClosed(Pressure.Means.OfLoad(continuity)));
    }

    /// <summary>Collective. Acts only on closed pieces.</summary>
    public void RemoveMean(Field pressure)
    {
        if (IsClosed.Contains(true))
            Pressure.Means.Subtract(pressure, WhereClosed(Pressure.Means.Of(pressure)));
    }

    private double[] WhereClosed(double[] means)
    {
        for (int piece = 0; piece < means.Length; piece++)
            means[piece] = IsClosed[piece] ? means[piece] : 0;
        return means;
    }
}
