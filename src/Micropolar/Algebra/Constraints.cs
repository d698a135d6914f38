using System.Runtime.CompilerServices;
using Micropolar.Fem;
using Micropolar.Fem.Meshes;
using Micropolar.Fem.Spaces;

namespace Micropolar.Algebra;

/// <summary>
/// The nodes that a solve may not change, and those where it may only change a vector along the wall.
/// </summary>
internal sealed class Constraints
{
    private readonly Space space;
    private readonly int width;

    /// <summary>A node comes once for each direction in which it is held.</summary>
    private readonly (int Node, Point Normal)[] sliding;

    /// <summary>
    /// Collective. Both lists hold owned nodes; each sliding one has orthonormal directions in which it is held.
    /// </summary>
    public Constraints(Space space, int[] fixedNodes, IReadOnlyDictionary<int, Point[]>? normals = null, int? width = null)
    {
        this.space = space;
        this.width = width ?? space.Mesh.Dimension;
        Fixed = fixedNodes;
        sliding =
            [.. (normals?.OrderBy(pair => pair.Key).ToList() ?? []).SelectMany(pair => pair.Value.Select(normal => (pair.Key, normal)))];
        AnyFixed = space.Ranks.Any(fixedNodes.Length > 0);
        AnySliding = space.Ranks.Any(sliding.Length > 0);
    }

    public int[] Fixed { get; }

    /// <summary>On any rank.</summary>
    public bool AnyFixed { get; }

    /// <summary>On any rank.</summary>
    public bool AnySliding { get; }

    /// <summary>
    /// At each node the matrix that keeps the free directions, or null if no rank has a sliding node. Collective when first used.
    /// </summary>
    public Field? Projectors => AnySliding ? field ??= NewProjectors() : null;

    /// <summary>Collective: holds one node of each piece, for a problem that leaves a constant open.</summary>
    public static Constraints Pin(Operators operators) => new(operators.Space, operators.Means.FirstNodes());

    /// <summary>Collective: the same on a space of lower degree, whose nodes take after one on the same vertex, edge or face.</summary>
    public Constraints On(Space coarse)
    {
        var isFixed = Fixed.ToHashSet();
        var normals = sliding.ToLookup(held => held.Node, held => held.Normal);
        int[] models = new int[coarse.Local];
        foreach (var (block, element) in coarse.Elements.Index())
        {
            var supports = Array.ConvertAll(space.Elements[block].VertexWeights, weights => CornerSet.Of(weights));
            int[] alike = Array.ConvertAll(element.VertexWeights, weights => Array.IndexOf(supports, CornerSet.Of(weights)));
            for (int i = 0; i < coarse.CellNodes[block].Length; i++)
                models[coarse.CellNodes[block][i]] = space.NodesOf(block, i / alike.Length)[alike[i % alike.Length]];
        }

        var owned = Enumerable.Range(0, coarse.Owned);
        return new(
            coarse,
            [.. owned.Where(node => isFixed.Contains(models[node]))],
            owned.Where(node => normals.Contains(models[node])).ToDictionary(node => node, node => normals[models[node]].ToArray()),
            width);
    }

    /// <summary>Removes the held directions at the sliding nodes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Slide(Span<double> values)
    {
        int d = width;
        foreach (ref var held in sliding.AsSpan())
        {
            var vector = values.Slice(held.Node * d, d);
            double across = held.Normal.X * vector[0] + held.Normal.Y * vector[1] + (d > 2 ? held.Normal.Z * vector[2] : 0);
            vector[0] -= across * held.Normal.X;
            vector[1] -= across * held.Normal.Y;
            if (d > 2)
                vector[2] -= across * held.Normal.Z;
        }
    }

    /// <summary>Removes all that is held.</summary>
    public void Remove(Field field)
    {
        foreach (int node in Fixed)
            field[node].Clear();
        Slide(field.Owned);
    }

    private Field NewProjectors()
    {
        Field projectors = new(space, width * width);
        for (int node = 0; node < space.Owned; node++)
        {
            for (int axis = 0; axis < width; axis++)
                projectors[node][axis * width + axis] = 1;
        }

        foreach (var (node, normal) in sliding)
        {
            for (int i = 0; i < width * width; i++)
                projectors[node][i] -= normal[i / width] * normal[i % width];
        }

        projectors.UpdateGhosts();
        return projectors;
    }
}
