using Micropolar.Fem;
using Micropolar.Fem.Spaces;

namespace Micropolar.Algebra;

/// <summary>
/// One stored scalar matrix, a·mass + b·stiffness + convection, that serves every component of a field.
/// </summary>
/// <remarks>Matrices that are set anew before each solve can share their <paramref name="values"/>.</remarks>
internal sealed class TransportMatrix(Operators operators, int width, Constraints constraints, SharedValues? values = null)
    : IOperator
{
    private readonly SharedValues storage = values?.On(operators.Pattern) ?? new(operators.Pattern);

    public Operators Operators => operators;

    public int Width => width;

    public Constraints Constraints => constraints;

    /// <summary>
    /// Throws before <see cref="Set"/>, and once another matrix has been set in the same shared values.
    /// </summary>
    public double[] Values => storage.HeldBy(this);

    public List<ICoupling> Couplings { get; } = [];

    public Factors Factors { get; private set; } = new(operators, default(Factor));

    /// <summary>The mean over the volume.</summary>
    public double MassFactor => Factors.Mean.Mass;

    /// <summary>The mean over the volume.</summary>
    public double StiffnessFactor => Factors.Mean.Stiffness;

    IReadOnlyList<ICoupling> IOperator.Couplings => Couplings;

    /// <summary>Adds up to two convection matrices, each with its factor.</summary>
    public void Set(
        double massFactor, double stiffnessFactor, (double, double[])? convection = null, (double, double[])? more = null)
    {
        Factors = new(operators, new Factor(massFactor, stiffnessFactor));
        (double, double[]) nothing = (0, operators.Mass);
        Arrays.Combine(
            storage.Claim(this),
            (massFactor, operators.Mass),
            (stiffnessFactor, operators.Stiffness),
            convection ?? nothing,
            more ?? nothing);
    }

    /// <summary>
    /// Collective: describes the forms with variable coefficients that were added to <see cref="Values"/>, until the
    /// next <see cref="Set"/>. The coefficients are the totals, with the constants of <see cref="Set"/> in them.
    /// </summary>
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
