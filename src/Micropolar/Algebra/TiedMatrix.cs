using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;

namespace Micropolar.Algebra;

/// <summary>
/// What a scalar V adds to the flow's matrix: its own operator K, and C from the velocity, which acts back as Cᵀ. Collective.
/// </summary>
/// <param name="scalar">K</param>
/// <param name="pattern">Of C, with the ghost rows too.</param>
/// <param name="values">Of C, with the velocity's components side by side.</param>
internal sealed class TiedMatrix(IOperator scalar, Pattern pattern, double[] values)
{
    private readonly Field induced = new(scalar.Operators.Space, 1);

    public ScaledOperator Scalar { get; } = new(scalar);

    public Pattern Pattern => pattern;

    public double[] Values => values;

    /// <summary>forces += Cᵀ V and sources += C u</summary>
    public void AddTies(Field u, Field v, Field forces, Field sources)
    {
        Sparse.AddSaddleProducts(pattern, values, u, v, forces, induced);
        sources.Combine(1, sources, 1, induced);
    }

    /// <summary>forces += Cᵀ V and sources = K V + C u</summary>
    public void Multiply(Field u, Field v, Field forces, Field sources)
    {
        scalar.Multiply(v, sources);
        AddTies(u, v, forces, sources);
    }
}
