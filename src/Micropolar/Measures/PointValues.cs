using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Meshes;

namespace Micropolar.Measures;

/// <summary>Reads fields at given points, in the user's units. Collective.</summary>
internal sealed class PointValues
{
    private readonly Discretization fem;
    private readonly (Location? Here, bool Found)[] anywhere, inFluid;

    public PointValues(Discretization fem, Point[] points)
    {
        this.fem = fem;
        Points = points;
        anywhere = fem.Mesh.Locate(points, fem.Ranks);
        inFluid = fem.Fluid == fem.Everywhere ? anywhere : fem.Fluid.Mesh.Locate(points, fem.Ranks);
    }

    public Point[] Points { get; }

    public IEnumerable<Point> Outside => Points.Where((_, i) => !anywhere[i].Found);

    /// <summary>[point, component], with NaN where the field has no meaning.</summary>
    public double[] Read(Level level, Quantity quantity)
    {
        var field = fem.Whole(level, quantity);
        var places = quantity.ReachesSolids || quantity.RestsInSolids ? anywhere : inFluid;
        double[] values = new double[Points.Length * field.Width];
        for (int i = 0; i < Points.Length; i++)
        {
            if (places[i].Here is { } place && field.Space.Covers(place.Block))
                field.Evaluate(place, values.AsSpan(i * field.Width));
        }

        fem.Ranks.Sum(values);
        for (int i = 0; i < values.Length; i++)
            values[i] *= places[i / field.Width].Found ? quantity.Unit : double.NaN;
        return values;
    }
}
