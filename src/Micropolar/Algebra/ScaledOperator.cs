using Micropolar.Fem;
using Micropolar.Fem.Spaces;

namespace Micropolar.Algebra;

/// <summary>
/// An operator in the unknowns that Krylov solvers and preconditioners work in. Every method is collective.
/// </summary>
internal sealed class ScaledOperator(IOperator source)
{
    private Field? change, product;

    public IOperator Source => source;

    public Operators Operators => source.Operators;

    public Space Space => source.Operators.Space;

    public int Width => source.Width;

    public Scaling Scaling { get; } = new(source.Operators.Space, source.Width, source.Constraints);

    /// <summary>This rank's unknowns.</summary>
    public int Size => Scaling.Size;

    /// <summary>The components that a preconditioner must take together: only slip walls tie them.</summary>
    public int BlockSize => source.Constraints.AnySliding ? source.Width : 1;

    /// <summary>Whether some coupling can give its entries.</summary>
    public bool HasBlocks => source.Couplings.Any(coupling => coupling.CanAssemble);

    /// <summary>Whether a product needs no other ghosts.</summary>
    public bool ReadsRimOnly => source is CellMatrix { Couplings: [] };

    public Field NewField() => new(Space, Width);

    public void Rescale()
    {
        source.Diagonal(Scaling.Diagonal);
        Scaling.Update();
    }

    /// <summary>Whether some of the diagonal has fallen far below what the scaling was made for.</summary>
    public bool HasShrunk()
    {
        const double FarBelow = 1e-3;
        double[] now = new double[Space.Owned];
        source.Diagonal(now);
        return Space.Ranks.Any(now.Zip(Scaling.Diagonal).Any(pair => pair.First < FarBelow * pair.Second));
    }

    public void Multiply(ReadOnlySpan<double> x, Span<double> y)
    {
        Scaling.Expand(x, change ??= NewField(), ReadsRimOnly);
        source.Multiply(change, product ??= NewField());
        Scaling.Restrict(product, y);
    }

    /// <summary>Subtracts scaled unknowns from a field.</summary>
    public void Subtract(ReadOnlySpan<double> scaled, Field x)
    {
        Scaling.Expand(scaled, change ??= NewField());
        x.Combine(1, x, -1, change);
    }

    /// <summary>Of the nodes of degree 1, ghosts included.</summary>
    public bool[] FixedVertices()
    {
        var prolongation = Operators.Prolongation;
        bool[] isFixed = new bool[prolongation.From.Local];
        for (int node = 0; node < Space.Local; node++)
        {
            int start = prolongation.Starts[node];
            if (prolongation.Starts[node + 1] == start + 1)
                isFixed[prolongation.Columns[start]] = Scaling.Weights.Values[node] == 0;
        }

        return isFixed;
    }
}
