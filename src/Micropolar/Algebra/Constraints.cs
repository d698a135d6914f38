using Micropolar.Fem;
using Micropolar.Fem.Spaces;

namespace Micropolar.Algebra;

/// <summary>
/// The nodes that a solve may not change, and those where it may only change a vector along the wall.
/// </summary>
internal sealed class Constraints
{
    private readonly int[] sliding;

    /// <summary>
    /// Collective. Both lists hold owned nodes; each sliding one has orthonormal directions in which it is held.
    /// </summary>
    public Constraints(Space space, int[] fixedNodes, IReadOnlyDictionary<int, Point[]>? normals = null)
    {
        Fixed = fixedNodes;
        sliding = [.. normals?.Keys ?? []];
        AnyFixed = space.Ranks.Any(fixedNodes.Length > 0);
        if (!space.Ranks.Any(sliding.Length > 0))
            return;
        int d = space.Mesh.Dimension;
        Projectors = new(space, d * d);
        for (int node = 0; node < space.Owned; node++)
        {
            var held = normals?.GetValueOrDefault(node) ?? [];
            for (int i = 0; i < d * d; i++)
            {
                var (row, column) = Math.DivRem(i, d);
                double along = 0;
                foreach (var normal in held)
                    along += normal[row] * normal[column];
                Projectors[node][i] = (row == column ? 1 : 0) - along;
            }
        }

        Projectors.UpdateGhosts();
    }

    public int[] Fixed { get; }

    /// <summary>On any rank.</summary>
    public bool AnyFixed { get; }

    /// <summary>
    /// At each node the matrix that keeps the free directions, or null if no rank has a sliding node.
    /// </summary>
    public Field? Projectors { get; }

    /// <summary>Collective: holds one node of each piece, for a problem that leaves a constant open.</summary>
    public static Constraints Pin(Operators operators) => new(operators.Space, operators.Means.FirstNodes());

    /// <summary>Removes the held directions at the sliding nodes.</summary>
    public void Slide(Span<double> values)
    {
        Span<double> before = stackalloc double[3];
        foreach (int node in sliding)
        {
            int d = Projectors!.Space.Mesh.Dimension;
            values.Slice(node * d, d).CopyTo(before);
            for (int c = 0; c < d; c++)
                values[node * d + c] = Arrays.Dot(Projectors[node].Slice(c * d, d), before);
        }
    }
}
