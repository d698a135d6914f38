using System.Runtime.InteropServices;
using System.Text.Json;
using Micropolar.Cases;
using Micropolar.Fem.Pictures;
using Micropolar.Fem.Spaces;
using Micropolar.Measures;
using Micropolar.Physics;

namespace Micropolar.Results;

/// <summary>slices.json: the last state on a grid of pixels, over a plane mesh or the three mid-planes of a solid one. Reports are drawn from it.</summary>
internal static class SliceFile
{
    /// <summary>Collective.</summary>
    public static void Write(Discretization fem, Level level, string path)
    {
        Field[] fields = [.. fem.Case.Shown.Select(quantity => fem.Whole(level, quantity))];
        Raster[] rasters = fem.Dimension == 2 ? [new(fem.Velocity.Bounds, 2, 100_000)] : [.. Enumerable.Range(0, 3).Select(i => new Raster(fem.Velocity.Bounds, 2 - i, 30_000))];
        double[][][] images = Array.ConvertAll(rasters, raster => raster.Sample(fields));
        fem.Ranks.OnFirst(() => Storage.WriteWhole(path, file =>
        {
            using var json = new Utf8JsonWriter(file, new() { Indented = true });
            json.WriteStartObject();
            json.WriteNumber("format", 1);
            json.WriteStartArray("slices");
            for (int i = 0; i < rasters.Length; i++)
                WriteSlice(json, fem, rasters[i], new(images[i]));
            json.WriteEndArray();
            json.WriteEndObject();
        }));
    }

    private static void WriteSlice(Utf8JsonWriter json, Discretization fem, Raster raster, Queue<double[]> images)
    {
        var ((lower, upper), normal) = (fem.Velocity.Bounds, 3 - raster.Across - raster.Up);
        json.WriteStartObject();
        json.WriteNumber("across", raster.Across);
        json.WriteNumber("up", raster.Up);
        if (fem.Dimension == 2)
            json.WriteNull("height");
        else
            json.WriteNumber("height", 0.5 * (lower[normal] + upper[normal]));
        json.WritePropertyName("extent");
        Columns.List([lower[raster.Across], upper[raster.Across], lower[raster.Up], upper[raster.Up]]).WriteTo(json);
        json.WriteNumber("columns", raster.Columns);
        json.WriteNumber("rows", raster.Rows);

        json.WriteStartObject("fields");
        float[] pixels = new float[raster.Columns * raster.Rows];
        foreach (var quantity in fem.Case.Shown)
        {
            json.WriteStartArray(quantity.Key());
            for (int c = 0; c < quantity.Width(fem.Dimension); c++)
            {
                var (image, unit) = (images.Dequeue(), fem.Case.UnitOf(quantity));
                for (int i = 0; i < pixels.Length; i++)
                    pixels[i] = (float)(unit * image[i]);
                json.WriteBase64StringValue(MemoryMarshal.AsBytes(pixels.AsSpan()));
                json.Flush();
            }

            json.WriteEndArray();
        }

        json.WriteEndObject();
        json.WriteEndObject();
    }
}
