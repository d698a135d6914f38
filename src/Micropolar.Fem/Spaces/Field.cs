using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Spaces;

/// <summary>Nodal values of <paramref name="width"/> components.</summary>
internal sealed class Field(Space space, int width)
{
    public Space Space => space;

    public int Width => width;

    /// <summary>[node, component], ghosts included. One spare number at the end lets SIMD code load three components as four.</summary>
    public double[] Values { get; } = LargeArray.Of<double>(space.Local * width + 1);

    public Span<double> Owned => Values.AsSpan(0, space.Owned * width);

    public Span<double> this[int node] => Values.AsSpan(node * width, width);

    public Field Blank() => new(space, width);

    public void Clear() => Array.Clear(Values);

    public void CopyFrom(Field other) => other.Values.CopyTo(Values, 0);

    /// <summary>this = a·x + b·y, ghosts included.</summary>
    public void Combine(double a, Field x, double b, Field y) => Arrays.Combine(Values, a, x.Values, b, y.Values);

    /// <summary>The same without the ghosts, for residuals and for fields that are only measured.</summary>
    public void CombineOwned(double a, Field x, double b, Field y) => Arrays.Combine(Owned, a, x.Values, b, y.Values);

    /// <summary>Collective.</summary>
    public void UpdateGhosts() => space.UpdateGhosts(Values, width);

    /// <summary>Collective: only the ghosts of <see cref="Space.Rim"/>.</summary>
    public void UpdateRim() => space.UpdateRim(Values, width);

    /// <summary>All that a loop over this rank's own cells adds to. At high degree the other ghosts are many.</summary>
    public void ClearOwnCells() => Values.AsSpan(0, space.Rim.End.Value * width).Clear();

    /// <summary>Before a loop over this rank's own cells adds to it.</summary>
    public void ClearRim() => Values.AsSpan((space.Rim.Start.Value * width)..(space.Rim.End.Value * width)).Clear();

    /// <summary>Collective: after such a loop, it completes the owned values.</summary>
    public void SumRim() => space.SumRim(Values, width);

    /// <summary>Collective: takes the owned values and fetches the ghosts.</summary>
    public void Load(ReadOnlySpan<double> owned)
    {
        owned.CopyTo(Owned);
        UpdateGhosts();
    }

    public void Evaluate(Location place, Span<double> result)
    {
        double[] basis = space.Elements[place.Block].Values(place.Reference);
        var nodes = space.NodesOf(place.Block, place.Cell);
        for (int c = 0; c < width; c++)
        {
            result[c] = 0;
            for (int a = 0; a < basis.Length; a++)
                result[c] += basis[a] * Values[nodes[a] * width + c];
        }
    }
}
