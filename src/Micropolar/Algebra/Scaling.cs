using Micropolar.Fem;
using Micropolar.Fem.Spaces;

namespace Micropolar.Algebra;

/// <summary>
/// The change of variables that gives a matrix a unit diagonal and removes its constrained values.
/// Krylov solvers and preconditioners work in these variables, so units and step sizes do not matter to them.
/// </summary>
internal sealed class Scaling(Space space, int width, Constraints? constraints = null)
{
    /// <summary>1/√diagonal, and 0 at fixed nodes.</summary>
    public Field Weights { get; } = new(space, 1);

    /// <summary>The weights again, once for each component of each owned node.</summary>
    public double[] ByUnknown { get; } = new double[space.Owned * width];

    /// <summary>√diagonal for each of those, fixed ones included.</summary>
    public double[] Roots { get; } = new double[space.Owned * width];

    public double[] Diagonal { get; } = new double[space.Owned];

    public int Size => space.Owned * width;

    /// <summary>Collective: call it after filling <see cref="Diagonal"/>.</summary>
    public void Update()
    {
        for (int node = 0; node < Diagonal.Length; node++)
            Weights.Values[node] = 1 / Math.Sqrt(Diagonal[node]);
        foreach (int node in constraints?.Fixed ?? [])
            Weights.Values[node] = 0;
        Weights.UpdateGhosts();
        for (int node = 0; node < Diagonal.Length; node++)
        {
            ByUnknown.AsSpan(node * width, width).Fill(Weights.Values[node]);
            Roots.AsSpan(node * width, width).Fill(Math.Sqrt(Diagonal[node]));
        }
    }

    /// <summary>Collective: from scaled unknowns to a change of the field.</summary>
    public void Expand(ReadOnlySpan<double> scaled, Field field, bool rimOnly = false)
    {
        Scale(scaled, field.Owned);
        if (rimOnly)
            field.UpdateRim();
        else
            field.UpdateGhosts();
    }

    /// <summary>From a load vector to a scaled residual.</summary>
    public void Restrict(Field load, Span<double> scaled) => Scale(load.Owned, scaled);

    /// <summary>This rank's part of the square of the field's scaled norm, fixed values included.</summary>
    public double SquareOf(Field field) => Arrays.SquareOfProduct(Roots, field.Values);

    private void Scale(ReadOnlySpan<double> from, Span<double> to)
    {
        Arrays.Multiply(to, ByUnknown, from);
        constraints?.Slide(to);
    }
}
