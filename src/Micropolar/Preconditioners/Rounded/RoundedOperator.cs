using Micropolar.Algebra;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;

namespace Micropolar.Preconditioners;

/// <summary>A scaled operator with its scalar part in single precision. Every method is collective.</summary>
internal sealed class RoundedOperator(ScaledOperator exact)
{
    /// <summary>Convection may shrink a pivot to this share of what mass and stiffness give, and no further.</summary>
    private const double LeastPivot = 0.5;

    private readonly double[] leastPivots = new double[exact.Space.Owned];
    private PackedField? packed, packedProduct;
    private Field? change, product;

    public ScaledOperator Exact => exact;

    /// <summary>As of the last <see cref="Round"/>.</summary>
    public RoundedMatrix Matrix { get; } =
        RoundedMatrix.On(exact.Operators.Pattern, new(exact.Space, exact.Width, exact.Scaling.Weights.Values));

    /// <summary>This, if it is accurate enough for a Krylov solver's products.</summary>
    public RoundedOperator? ForProducts => SinglePrecision.SuitsProducts(exact) ? this : null;

    public PackedField NewPacked() => new(Matrix.Slices);

    /// <summary>The <paramref name="slack"/> is that of <see cref="DiagonalBlocks.Follow"/>.</summary>
    public void Round(float slack = 0)
    {
        exact.Source.Factors.Diagonal(leastPivots);
        Arrays.Combine(leastPivots, LeastPivot, leastPivots, 0, leastPivots);
        Matrix.Entries.Set(exact.Source.Assemble(), exact.Scaling.Weights.Values, leastPivots, slack);
    }

    public void Multiply(ReadOnlySpan<double> x, Span<double> y)
    {
        packed ??= NewPacked();
        packedProduct ??= NewPacked();
        packed.Load(x);
        Matrix.Multiply(packed, packedProduct);
        packedProduct.Unpack(y);
        AddCouplings(x, y);
    }

    /// <summary>Adds what <see cref="Matrix"/> leaves out of a product.</summary>
    public void AddCouplings(ReadOnlySpan<double> x, Span<double> y)
    {
        if (exact.Source.Couplings.Count == 0)
            return;
        change ??= exact.NewField();
        product ??= exact.NewField();
        exact.Scaling.Expand(x, change);
        product.Clear();
        foreach (var coupling in exact.Source.Couplings)
            coupling.AddProduct(change, product);
        exact.Scaling.Restrict(product, product.Owned);
        Arrays.Combine(y, 1, y, 1, product.Owned);
    }
}
