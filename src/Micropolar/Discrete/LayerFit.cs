using Micropolar.Algebra;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Spaces;

namespace Micropolar.Discrete;

/// <summary>The least-squares fit of a field, over some cells, by one that changes along one direction alone. Collective.</summary>
internal sealed class LayerFit
{
    /// <summary>The fit is linear within each.</summary>
    private const int Layers = 32, Faces = Layers + 1;

    /// <summary>Keeps the fit regular where a layer has no nodes.</summary>
    private const double Ridge = 1e-13;

    private readonly ICommunicator ranks;

    /// <summary>For each node: its layer and how far it lies across that, and for the cells' owned nodes a weight.</summary>
    private readonly (int Layer, double Across, double Weight)[] places;

    /// <summary>Of the hat functions on the faces of the layers, with each other.</summary>
    private readonly double[] products = new double[Faces * Faces];

    public LayerFit(Operators operators, Region cells, Point up)
    {
        ranks = operators.Ranks;
        places = Place(operators, cells, up);
        foreach (var (layer, across, weight) in places)
        {
            int first = layer * Faces + layer;
            products[first] += weight * (1 - across) * (1 - across);
            products[first + 1] += weight * (1 - across) * across;
            products[first + Faces] += weight * (1 - across) * across;
            products[first + Faces + 1] += weight * across * across;
        }

        ranks.Sum(products);
        for (int face = 0; face < Faces; face++)
            products[face * Faces + face] += Ridge;
    }

    /// <summary>Replaces one component with its fit, ghosts included.</summary>
    public void Apply(Field field, int component)
    {
        Span<double> profile = stackalloc double[Faces];
        for (int node = 0; node < places.Length; node++)
        {
            var (layer, across, weight) = places[node];
            profile[layer] += weight * (1 - across) * field[node][component];
            profile[layer + 1] += weight * across * field[node][component];
        }

        ranks.Sum(profile);
        DenseMatrix.Solve([.. products], Faces, profile);
        for (int node = 0; node < places.Length; node++)
        {
            var (layer, across, _) = places[node];
            field[node][component] = double.Lerp(profile[layer], profile[layer + 1], across);
        }
    }

    private static (int Layer, double Across, double Weight)[] Place(Operators operators, Region cells, Point up)
    {
        var space = operators.Space;
        double[] heights = Array.ConvertAll(space.Positions, up.Dot);
        HashSet<int> counted = [.. cells.Batches.SelectMany(batch => batch.NodesIn(space)).Where(node => node < space.Owned)];
        double bottom = space.Ranks.Min(counted.Select(node => heights[node]).DefaultIfEmpty(double.MaxValue).Min());
        double top = space.Ranks.Max(counted.Select(node => heights[node]).DefaultIfEmpty(double.MinValue).Max());
        return [.. heights.Select((height, node) =>
        {
            double level = top > bottom ? Layers * Math.Clamp((height - bottom) / (top - bottom), 0, 1) : 0;
            int layer = Math.Min((int)level, Layers - 1);
            return (layer, level - layer, counted.Contains(node) ? operators.Shares[node] : 0);
        })];
    }
}
