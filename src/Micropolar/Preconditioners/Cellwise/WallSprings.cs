using Micropolar.Algebra;
using Micropolar.Fem.Spaces;

namespace Micropolar.Preconditioners;

/// <summary>
/// Turns an inverse P of mass and stiffness, whose diagonal is a, into one that knows of the springs k on walls: S P S + k/(a + k)²,
/// with S = a/(a + k). That is exact for a diagonal matrix, and a stiff spring holds its node as a prescribed value does.
/// </summary>
internal sealed class WallSprings
{
    /// <summary>A spring below this share of the diagonal costs no iterations.</summary>
    private const double Slack = 0.1;

    private readonly (int Node, double Share, double Yield)[] nodes = [];
    private readonly double[] roots;

    /// <summary>Collective.</summary>
    public WallSprings(ScaledOperator matrix)
    {
        roots = matrix.Scaling.Roots;
        if ((matrix.Source as CellMatrix)?.Springs()?.Values is not { } springs)
            return;
        double[] diagonal = new double[matrix.Space.Owned];
        matrix.Source.Diagonal(diagonal);
        nodes = [.. from node in Enumerable.Range(0, diagonal.Length)
                    where springs[node] > Slack * diagonal[node]
                    let whole = diagonal[node] + springs[node]
                    select (node, diagonal[node] / whole, springs[node] / (whole * whole))];
    }

    /// <summary>Leaves of a load what the springs do not bear.</summary>
    public void Relieve(Field load)
    {
        foreach (var (node, share, _) in nodes)
        {
            foreach (ref double value in load[node])
                value *= share;
        }
    }

    /// <summary>Completes P's answer to a residual, which is in scaled unknowns.</summary>
    public void Restrain(Field change, ReadOnlySpan<double> residual)
    {
        foreach (var (node, share, yield) in nodes)
        {
            for (int i = node * change.Width; i < (node + 1) * change.Width; i++)
                change.Values[i] = share * change.Values[i] + yield * roots[i] * residual[i];
        }
    }
}
