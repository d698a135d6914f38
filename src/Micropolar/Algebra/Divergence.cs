using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;

namespace Micropolar.Algebra;

/// <summary>B = −(div u, q), and what the boundary means for the pressure.</summary>
internal sealed class Divergence
{
    private readonly Operators velocity;
    private readonly CellProducts products = new();

    /// <summary>Collective. The nodes on open boundaries are this rank's own.</summary>
    public Divergence(Operators velocity, int width, Operators pressure, int[] openNodes, Region[] boundary)
    {
        Width = width;
        Pressure = pressure;
        OpenNodes = openNodes;
        Boundary = boundary;
        IsClosed = Array.ConvertAll(pressure.Means.Holds(openNodes), isOpen => !isOpen);
        PinnedNodes = [.. pressure.Means.FirstNodes().Where(node => IsClosed[pressure.Means.PieceOf[node]])];
        this.velocity = velocity;
    }

    /// <summary>Of the velocity.</summary>
    public int Width { get; }

    public Operators Pressure { get; }

    /// <summary>With the ghost rows too, so that Bᵀp is complete at owned velocity nodes.</summary>
    public Pattern Pattern => field ??= new(Pressure.Space, velocity.Space, Pressure.Space.Local);

    public double[] Values => field ??=
        new Forms(Pattern).NegativeDivergence(velocity.ProductCells ?? velocity.Cells, Pattern.NewValues(Width), Width);

    public int[] OpenNodes { get; }

    public Region[] Boundary { get; }

    /// <summary>
    /// For each piece of the mesh: whether it has no open boundary, so that only its mean fixes its pressure.
    /// </summary>
    public bool[] IsClosed { get; }

    /// <summary>This rank's share of one pressure node in each closed piece.</summary>
    public int[] PinnedNodes { get; }

    /// <summary>Collective: momentum += Bᵀ p and continuity = B u</summary>
    public void AddProducts(Field u, Field p, Field momentum, Field continuity)
    {
        if (!velocity.IsMatrixFree)
        {
            Sparse.AddSaddleProducts(Pattern, Values, u, p, momentum, continuity);
            return;
        }

        momentum.ClearRim();
        continuity.Clear();
        foreach (var batch in velocity.ProductCells.OwnBatches)
            products.Add(batch, Wide.Zero, Wide.Zero, u, momentum, p, continuity);
        momentum.SumRim();
        continuity.SumRim();
    }

    /// <summary>Collective, and without matrices only: momentum += Bᵀ p</summary>
    public void AddGradient(Field p, Field momentum)
    {
        momentum.ClearRim();
        foreach (var batch in velocity.ProductCells!.OwnBatches)
            products.AddGradient(batch, p, momentum);
        momentum.SumRim();
    }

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
