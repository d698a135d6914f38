using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;

namespace Micropolar.Algebra;

/// <summary>
/// One stored scalar matrix, a·mass + b·stiffness + convection, that serves every component of a field.
/// </summary>
/// <remarks>Matrices that are set anew before each solve can share their <paramref name="values"/>.</remarks>
internal sealed class TransportMatrix(Operators operators, int width, Constraints constraints, SharedValues? values = null)
    : ISystemMatrix
{
    private readonly SharedValues storage = values?.On(operators) ?? new(operators);

    public Operators Operators => operators;

    public int Width => width;

    public Constraints Constraints => constraints;

    /// <summary>
    /// Throws before it is set, and once another matrix has been set in the same shared values.
    /// </summary>
    public double[] Values => storage.HeldBy(this);

    public List<ICoupling> Couplings { get; } = [];

    public Factors Factors { get; private set; } = new(operators, default(Factor));

    public void Set(double massFactor, double stiffnessFactor) => Set(massFactor, stiffnessFactor, []);

    /// <summary>Adds convection matrices, each with its factor.</summary>
    public void Set(double massFactor, double stiffnessFactor, params ReadOnlySpan<(double, double[])> convection)
    {
        Factors = new(operators, new Factor(massFactor, stiffnessFactor));
        Arrays.SetSum(storage.Claim(this), [(massFactor, operators.Mass), (stiffnessFactor, operators.Stiffness), .. convection]);
    }

    public void Add(Batch batch, ReadOnlySpan<Wide> value, ReadOnlySpan<Wide> flux) => operators.Forms.Add(batch, value, flux, Values);

    public void Vary(CellCoefficients coefficients) => Factors = new(operators, coefficients);

    public void Multiply(Field x, Field y)
    {
        y.Clear();
        Sparse.AddProduct(operators.Pattern, Values, 1, x, y);
        foreach (var coupling in Couplings)
            coupling.AddProduct(x, y);
    }

    /// <summary>
    /// Convection can make an entry small or negative, so it is never less than mass and stiffness give.
    /// </summary>
    public void Diagonal(Span<double> diagonal)
    {
        Factors.Diagonal(diagonal);
        double[] entries = Values;
        for (int node = 0; node < diagonal.Length; node++)
            diagonal[node] = Math.Max(diagonal[node], entries[operators.Pattern.Diagonals[node]]);
    }

    public double[] Assemble() => Values;
}
