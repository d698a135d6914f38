using System.Runtime.InteropServices;
using System.Text.Json;
using Micropolar.Cases;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Pictures;
using Micropolar.Formulas;
using Micropolar.Measures;

namespace Micropolar.Results;

/// <summary>
/// slices.json: the last state on a grid of pixels, over a plane mesh or the three mid-planes of a solid one.
/// Reports are drawn from it.
/// </summary>
internal static class SliceFile
{
    private const int Format = 1;

    /// <summary>Collective.</summary>
    public static void Write(Discretization fem, Level level, string path, bool hasResolution)
    {
        var maps = Maps(fem).DistinctBy(map => map.Name).ToList();
        if (hasResolution)
            maps.Add(new("estimated_error", [Resolution.Local.Formula]));
        Formula[] components = [.. maps.SelectMany(map => map.Components)];
        var formulas = new CellFormulas(components, keep: false);
        var rasters = Rasters(fem);
        double[][][] images = Rasterizer.Sample(
            rasters, fem.Mesh, fem.Ranks, fem.Case.Degree, components.Length, batch => formulas.At(batch, State.Of(level)));
        fem.Ranks.OnFirst(() => Storage.WriteWhole(path, file =>
        {
            using var json = new Utf8JsonWriter(file, new() { Indented = true });
            json.WriteStartObject();
            json.WriteNumber("format", Format);
            json.WriteStartArray("slices");
            for (int i = 0; i < rasters.Length; i++)
                WriteSlice(json, fem, rasters[i], maps, new(images[i]));
            json.WriteEndArray();
            json.WriteEndObject();
        }));
    }

    /// <summary>A few nodes need few pixels.</summary>
    private static Raster[] Rasters(Discretization fem)
    {
        const double PixelsPerNode = 40, Fewest = 6_400, MostIn2D = 100_000, MostIn3D = 30_000;
        double nodes = Math.Pow(fem.Everywhere.Operators.Space.GlobalCount, 2.0 / fem.Dimension);
        var (fewest, most) = fem.Dimension == 2 ? (Fewest, MostIn2D) : (Fewest / 3, MostIn3D);
        int pixels = (int)Math.Clamp(PixelsPerNode * nodes, fewest, most);
        if (ThinRing.Find(fem) is { } ring)
            return [new(new(default, new(ThinRing.FullTurn, 1, 0)), 2, pixels) { Unroll = ring.Unroll }];
        if (fem.Dimension == 3)
            return [.. Enumerable.Range(0, 3).Select(i => new Raster(fem.Bounds, 2 - i, pixels))];
        return CloseUp(fem) is { } near ? [new(near, 2, pixels), new(fem.Bounds, 2, pixels)] : [new(fem.Bounds, 2, pixels)];
    }

    /// <summary>Collective: round the smallest boundary, if it is lost in a wide domain as a particle is.</summary>
    private static Bounds? CloseUp(Discretization fem)
    {
        const double LargestShare = 0.05, Margin = 1.5;
        var mesh = fem.Mesh;
        var whole = fem.Bounds;
        Bounds? smallest = null;
        foreach (var boundary in mesh.Boundaries)
        {
            Point[] mine = [.. from side in mesh.Facets
                               where boundary.Patches.Contains(side.Patch)
                               from node in mesh.Blocks[side.Block].Map.FacetNodes[side.Facet]
                               select mesh.Blocks[side.Block].Nodes(side.Cell)[node]];
            var bounds = fem.Ranks.BoundsOf(mine);
            double limit = smallest?.Extent.Length ?? LargestShare * Math.Min(whole.Extent.X, whole.Extent.Y);

            // The bounds of a boundary without facets have no finite extent.
            if (bounds.Extent.Length < limit)
                smallest = bounds;
        }

        return smallest?.Widened(Margin * smallest.Value.Extent.Length) is { } near
            ? new(Point.Max(near.Lower, whole.Lower), Point.Min(near.Upper, whole.Upper))
            : null;
    }

    /// <summary>The fields, the coefficients that vary, and the regions. What does not reach the solids is blank in them.</summary>
    private static List<NamedFormulas> Maps(Discretization fem)
    {
        var setup = fem.Case;
        NamedFormulas InFluid(NamedFormulas map) =>
            map with { Components = [.. map.Components.Select(value => Formula.Apply(Operation.If, setup.IsFluid, value, Raster.Blank))] };
        return
        [
            .. from quantity in setup.Shown
               let map = new NamedFormulas(quantity.Name, setup.AsShown(quantity))
               select quantity.IsShownInSolids ? map : InFluid(map),
            .. setup.Pictured.Where(shown => shown.IsMapped).Select(shown => shown.ReachesSolids ? shown : InFluid(shown)),
            .. setup.Regions.Count == 0 ? [] : new NamedFormulas[] { new("region", [Symbols.Region.Formula]) },
        ];
    }

    private static void WriteSlice(Utf8JsonWriter json, Discretization fem, Raster raster, List<NamedFormulas> maps, Queue<double[]> images)
    {
        var (lower, upper) = raster.Bounds;
        int normal = 3 - raster.Across - raster.Up;
        json.WriteStartObject();
        json.WriteNumber("across", raster.Across);
        json.WriteNumber("up", raster.Up);
        const double Rounding = 1e-6;
        double height = 0.5 * (lower[normal] + upper[normal]);
        if (fem.Dimension == 2)
            json.WriteNull("height");
        else
            json.WriteNumber("height", Math.Abs(height) < Rounding * raster.Bounds.Extent[normal] ? 0 : height);
        json.WritePropertyName("extent");
        Columns.List([lower[raster.Across], upper[raster.Across], lower[raster.Up], upper[raster.Up]]).WriteTo(json);
        json.WriteBoolean("unrolled", raster.Unroll is not null);
        json.WriteBoolean("close_up", raster.Unroll is null && raster.Bounds != fem.Bounds);
        json.WriteNumber("columns", raster.Columns);
        json.WriteNumber("rows", raster.Rows);

        json.WriteStartObject("fields");
        float[] pixels = new float[raster.Columns * raster.Rows];
        foreach (var map in maps)
        {
            var own = map.Components.Select(_ => images.Dequeue()).ToList();
            if (!own.Exists(image => Array.Exists(image, value => Math.Abs(value) > 0)))
                continue;
            json.WriteStartArray(map.Name);
            foreach (double[] image in own)
            {
                for (int i = 0; i < pixels.Length; i++)
                    pixels[i] = (float)image[i];
                json.WriteBase64StringValue(MemoryMarshal.AsBytes(pixels.AsSpan()));
                json.Flush();
            }

            json.WriteEndArray();
        }

        json.WriteEndObject();
        json.WriteEndObject();
    }
}
