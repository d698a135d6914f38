using Micropolar.Fem.Spaces;

namespace Micropolar.Algebra;

/// <summary>
/// All that solvers know of the matrix of one field: a scalar part that acts on each component, plus couplings.
/// It need not be stored. Every method is collective.
/// </summary>
internal interface IOperator
{
    Operators Operators { get; }

    int Width { get; }

    Constraints Constraints { get; }

    /// <summary>How much of the scalar part is mass, and how much stiffness.</summary>
    Factors Factors { get; }

    IReadOnlyList<ICoupling> Couplings { get; }

    /// <summary>y = A x, couplings included, with no regard to constraints.</summary>
    void Multiply(Field x, Field y);

    /// <summary>The scalar part's diagonal at the owned nodes, or a stand-in. It is positive.</summary>
    void Diagonal(Span<double> diagonal);

    /// <summary>
    /// The scalar part on <see cref="Operators.Pattern"/>, or a stand-in, for preconditioners to read.
    /// </summary>
    double[] Assemble();
}
