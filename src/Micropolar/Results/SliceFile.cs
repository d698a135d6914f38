using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using Micropolar.Cases;
using Micropolar.Fem.Pictures;
using Micropolar.Measures;
using Micropolar.Physics;

namespace Micropolar.Results;

/// <summary>slices.json: the last state on a grid of pixels, over a plane mesh or the three mid-planes of a solid one. Reports are drawn from it.</summary>
internal static class SliceFile
{
    /// <summary>Collective.</summary>
    public static void Write(Discretization fem, Level level, string path)
    {
        var bounds = fem.Velocity.Bounds;
        JsonArray slices = [];
        foreach (int normal in fem.Dimension == 2 ? [2] : new[] { 2, 1, 0 })
        {
            var raster = new Raster(bounds, normal, fem.Dimension == 2 ? 100_000 : 30_000);
            Queue<double[]> images = new(raster.Sample([.. fem.Case.Shown.Select(quantity => level[quantity])]));
            JsonObject fields = [];
            foreach (var quantity in fem.Case.Shown)
                fields[quantity.Key()] = new JsonArray([.. Enumerable.Range(0, level[quantity].Width).Select(_ => Encode(images.Dequeue(), fem.Case.UnitOf(quantity)))]);
            slices.Add((JsonNode)new JsonObject
            {
                ["across"] = raster.Across,
                ["up"] = raster.Up,
                ["height"] = fem.Dimension == 2 ? null : 0.5 * (bounds.Lower[normal] + bounds.Upper[normal]),
                ["extent"] = Columns.List([bounds.Lower[raster.Across], bounds.Upper[raster.Across], bounds.Lower[raster.Up], bounds.Upper[raster.Up]]),
                ["columns"] = raster.Columns,
                ["rows"] = raster.Rows,
                ["fields"] = fields,
            });
        }

        fem.Ranks.OnFirst(() => Storage.WriteWhole(path, new JsonObject { ["format"] = 1, ["slices"] = slices }));
    }

    private static JsonNode Encode(double[] image, double unit) => Convert.ToBase64String(MemoryMarshal.AsBytes(Array.ConvertAll(image, value => (float)(unit * value)).AsSpan()));
}
