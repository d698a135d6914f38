using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;

namespace Micropolar.Discrete;

/// <summary>
/// The part of the pressure that moves nothing: in each piece of the fluid an offset, a slope and a potential. It is kept apart because it
/// can be 10¹² times the rest, and would take its digits and set its tolerances. Collective.
/// </summary>
internal sealed class Head
{
    /// <summary>A pressure that differs from the head by less than this share of it differs by rounding alone.</summary>
    private const double Rounding = 2e-15;

    /// <summary>The share of the mesh's size above which two places differ, and the angle above which two directions do.</summary>
    private const double Apart = 1e-6;

    private readonly Operators operators;
    private readonly int width;

    /// <summary>Of each node, from the centre of its piece.</summary>
    private readonly Field places;

    public Head(Operators operators, int width)
    {
        this.operators = operators;
        var space = operators.Space;
        this.width = width;
        Periods = PeriodicDirections(space);
        places = new(space, width);
        for (int node = 0; node < space.Local; node++)
            (space.Positions[node] - operators.Bounds.Lower).ToArray(width).CopyTo(places[node]);
        operators.Means.Subtract(places, operators.Means.Of(places));
    }

    /// <summary>The directions in which the fluid repeats, orthonormal.</summary>
    public Point[] Periods { get; }

    /// <summary>pressure − head, or zero if that is rounding.</summary>
    public static Formula Excess(Formula pressure, FlowFields flow)
    {
        var excess = pressure - flow.Head.Value;
        return Calculus.IfLess(Formula.Apply(Operation.Abs, excess), Rounding * flow.HeadSize.Formula, 0, excess);
    }

    /// <summary>A pressure cannot rise along a periodic direction or round an axis, so that part of each vector goes.</summary>
    public double[] PossibleSlopes(double[] vectors)
    {
        for (int first = 0; first < vectors.Length; first += width)
        {
            var slope = Point.From(vectors.AsSpan(first, operators.Space.Mesh.Dimension));
            foreach (var period in Periods)
                slope -= slope.Dot(period) * period;
            slope.ToArray(width).CopyTo(vectors, first);
        }

        return vectors;
    }

    /// <summary>With a mean of zero in each piece.</summary>
    public void SetSlopes(Field head, double[] slopes)
    {
        if (!slopes.AsSpan().ContainsAnyExcept(0))
        {
            head.Clear();
            return;
        }

        int[] pieces = operators.Means.PieceOf;
        for (int node = 0, i = 0; node < pieces.Length; node++)
        {
            double sum = 0;
            for (int d = 0; d < width; d++)
                sum += slopes[pieces[node] * width + d] * places.Values[i++];
            head.Values[node] = sum;
        }
    }

    private Point[] PeriodicDirections(Space space)
    {
        bool isPeriodic = space.Mesh.Vertices.Any(vertex => vertex.Shift != default);
        var mine = Point.Orthonormal(isPeriodic ? Shifts(space) : [], Apart);
        return Point.Orthonormal(space.Ranks.Share(mine).SelectMany(part => part), Apart);
    }

    /// <summary>A node on a periodic side has one position, and lies a period away from it in some cells.</summary>
    private HashSet<Point> Shifts(Space space)
    {
        HashSet<Point> shifts = [];
        foreach (var (b, block) in space.Mesh.Blocks.Index())
        {
            double[][] bases = [.. space.Elements[b].Nodes.Select(block.Map.Values)];
            for (int cell = 0; cell < block.Count; cell++)
            {
                for (int a = 0; a < bases.Length; a++)
                {
                    var shift = block.Combine(cell, bases[a]) - space.Positions[space.NodesOf(b, cell)[a]];
                    if (shift.Length > Apart * operators.Diameter)
                        shifts.Add(shift.Normalized());
                }
            }
        }

        return shifts;
    }
}
