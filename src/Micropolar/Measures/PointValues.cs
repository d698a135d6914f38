using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Meshes;

namespace Micropolar.Measures;

/// <summary>Reads fields and formulas at given points, in the user's units. Collective.</summary>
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

    /// <summary>Each cell with the numbers of its points. One on the wall of a solid counts to the fluid.</summary>
    private (Batch Cell, int[] Points)[] Cells => field ??= [..
        from i in Enumerable.Range(0, Points.Length)
        let place = inFluid[i].Found ? inFluid[i].Here : anywhere[i].Here
        where place is not null
        group (Number: i, place.Value.Reference) by (place.Value.Block, place.Value.Cell) into alike
        let rule = Rule.At(fem.Mesh.Blocks[alike.Key.Block].Shape, alike.Select(point => point.Reference))
        let cell = new Batch(0, fem.Mesh, alike.Key.Block, [alike.Key.Cell], rule, fem.Ranks.Rank)
        select (cell, alike.Select(point => point.Number).ToArray())];

    /// <summary>[point, component], with NaN where the field has no meaning.</summary>
    public double[] Read(Level level, Quantity quantity)
    {
        if (quantity.MeaningInSolids is not null)
            return Read(level, new(fem.Case.AsShown(quantity), keep: false), quantity.Width);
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

    /// <summary>[point, formula], with NaN outside the mesh.</summary>
    public double[] Read(Level level, CellFormulas formulas, int width)
    {
        double[] values = new double[Points.Length * width];
        foreach (var (cell, points) in Cells)
        {
            var samples = formulas.At(cell, State.Of(level));
            for (int q = 0; q < points.Length; q++)
            {
                for (int c = 0; c < width; c++)
                    values[points[q] * width + c] = samples.Lane(c, q, 0);
            }
        }

        fem.Ranks.Sum(values);
        return [.. values.Select((value, i) => anywhere[i / width].Found ? value : double.NaN)];
    }
}
