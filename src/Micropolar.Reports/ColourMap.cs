using System.Runtime.InteropServices;
using ScottPlot;
using SkiaSharp;

namespace Micropolar.Reports;

/// <summary>A value as a colour for each pixel. ScottPlot's own heatmap takes many times as long.</summary>
internal sealed class ColourMap : IHasColorAxis
{
    /// <summary>Bands of one colour make files a tenth the size of smooth ones.</summary>
    private const int Shades = 40;

    /// <summary>Shares of the largest value: a range below the first is widened by the second on each side.</summary>
    private const double Flat = 1e-4, FlatMargin = 1e-3;

    private readonly double least, most;

    /// <summary>A signed one has zero in its middle.</summary>
    public ColourMap((double Least, double Most) range, bool isSigned)
    {
        Colormap = isSigned ? new ScottPlot.Colormaps.Balance() : new ScottPlot.Colormaps.Viridis();
        double largest = Math.Max(range.Most, -range.Least);
        (least, most) = isSigned ? (-largest, largest) : range;
        double padding = most - least > Flat * largest ? 0 : largest == 0 ? 1 : FlatMargin * largest;
        least -= padding;
        most += padding;
    }

    public IColormap Colormap { get; set; }

    public ScottPlot.Range GetRange() => new(least, most);

    /// <summary>At the size at which it is shown, and transparent outside the fluid.</summary>
    public SKImage Draw(Map map, int columns, int rows)
    {
        Span<uint> shades = stackalloc uint[Shades];
        for (int shade = 0; shade < Shades; shade++)
            shades[shade] = Colormap.GetColor((shade + 0.5) / Shades).ARGB;
        using var bitmap = new SKBitmap(columns, rows, SKColorType.Bgra8888, SKAlphaType.Premul);
        var pixels = MemoryMarshal.Cast<byte, uint>(bitmap.GetPixelSpan());
        float[] values = new float[columns];
        double shadesPerUnit = Shades / (most - least);
        for (int row = 0; row < rows; row++)
        {
            map.Resample((row + 0.5) / rows * map.Rows - 0.5, values);
            var line = pixels.Slice((rows - 1 - row) * columns, columns);
            for (int column = 0; column < line.Length; column++)
            {
                int shade = Math.Clamp(double.ConvertToIntegerNative<int>((values[column] - least) * shadesPerUnit), 0, Shades - 1);
                line[column] = float.IsNaN(values[column]) ? 0 : shades[shade];
            }
        }

        // Then the image shares its pixels.
        bitmap.SetImmutable();
        return SKImage.FromBitmap(bitmap);
    }
}
