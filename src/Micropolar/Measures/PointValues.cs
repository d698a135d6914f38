using Micropolar.Cases;
using Micropolar.Fem;
using Micropolar.Fem.Meshes;
using Micropolar.Physics;

namespace Micropolar.Measures;

/// <summary>Reads fields at given points, in the user's units. Collective.</summary>
internal sealed class PointValues(Discretization fem, Point[] points)
{
    private readonly (Location? Here, bool Found)[] places = fem.Mesh.Locate(points, fem.Ranks);

    public Point[] Points => points;

    public IEnumerable<Point> Outside => points.Where((_, i) => !places[i].Found);

    /// <summary>[point, component], with NaN outside the mesh.</summary>
    public double[] Read(Level level, Quantity quantity)
    {
        var field = fem.Whole(level, quantity);
        double[] values = new double[points.Length * field.Width];
        for (int i = 0; i < points.Length; i++)
        {
            if (places[i].Here is { } place)
                field.Evaluate(place, values.AsSpan(i * field.Width));
        }

        fem.Ranks.Sum(values);
        for (int i = 0; i < values.Length; i++)
            values[i] *= places[i / field.Width].Found ? fem.Case.UnitOf(quantity) : double.NaN;
        return values;
    }
}
