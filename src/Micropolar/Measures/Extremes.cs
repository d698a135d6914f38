using System.Text.Json.Nodes;
using Micropolar.Discrete;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;

namespace Micropolar.Measures;

/// <summary>The least and the greatest nodal value of each field, or of a vector's length, and where they lie. Collective.</summary>
internal static class Extremes
{
    public static JsonObject Of(Discretization fem, Level level)
    {
        JsonObject all = [];
        foreach (var quantity in fem.Case.Shown)
            all.Add(quantity.Name, Of(fem.Whole(level, quantity), quantity.Unit));
        if (fem.Case.StreamFunction is { } psi)
            all.TryAdd("stream_function", Of(level[psi], 1));
        return all;
    }

    private static JsonObject Of(Field field, double unit)
    {
        var space = field.Space;
        Found least = new(double.PositiveInfinity, default), most = new(double.NegativeInfinity, default);
        for (int node = 0; node < space.Owned; node++)
        {
            double value = unit * (field.Width == 1 ? field.Values[node] : Point.From(field[node]).Length);
            if (value < least.Value)
                least = new(value, space.Positions[node]);
            if (value > most.Value)
                most = new(value, space.Positions[node]);
        }

        var found = space.Ranks.Share([least, most]);
        least = found.Select(pair => pair[0]).MinBy(one => one.Value);
        most = found.Select(pair => pair[1]).MaxBy(one => one.Value);
        return new()
        {
            ["min"] = Columns.Json(least.Value),
            ["min_at"] = Columns.List(least.Place.ToArray(space.Mesh.Dimension)),
            ["max"] = Columns.Json(most.Value),
            ["max_at"] = Columns.List(most.Place.ToArray(space.Mesh.Dimension)),
        };
    }

    private readonly record struct Found(double Value, Point Place);
}
