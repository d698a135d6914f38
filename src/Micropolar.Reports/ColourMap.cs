using System.Runtime.InteropServices;
using ScottPlot;
using SkiaSharp;

namespace Micropolar.Reports;

/// <summary>A value as a colour for each pixel. ScottPlot's own heatmap takes many times as long.</summary>
internal sealed class ColourMap : IHasColorAxis
{
    /// <summary>Bands of one colour make files a tenth the size of smooth ones.</summary>
    private const int Shades = 40;

    private readonly double least, most;

    /// <summary>A signed one has zero in its middle.</summary>
    public ColourMap((double Least, double Most) range, bool isSigned)
    {
        Colormap = isSigned ? new ScottPlot.Colormaps.Balance() : new ScottPlot.Colormaps.Viridis();
        double largest = Math.Max(range.Most, -range.Least);
        (least, most) = isSigned ? (-largest, largest) : range;
        double padding = most - least > 1e-4 * largest ? 0 : largest == 0 ? 1 : 1e-3 * largest;
        least -= padding;
        most += padding;
    }

    public IColormap Colormap { get; set; }

    public ScottPlot.Range GetRange() => new(least, most);

    /// <summary>At the size at which it is shown, and transparent outside the fluid.</summary>
    public Image Draw(Map map, int columns, int rows)
    {
        Span<uint> shades = stackalloc uint[Shades];
        for (int shade = 0; shade < Shades; shade++)
            shades[shade] = Colormap.GetColor((shade + 0.5) / Shades).ARGB;
        var bitmap = new SKBitmap(columns, rows, SKColorType.Bgra8888, SKAlphaType.Premul);
        var pixels = MemoryMarshal.Cast<byte, uint>(bitmap.GetPixelSpan());
        for (int row = 0; row < rows; row++)
        {
            for (int column = 0; column < columns; column++)
            {
                double value = map.At((column + 0.5) / columns * map.Columns - 0.5, (row + 0.5) / rows * map.Rows - 0.5);
                int shade = Math.Clamp((int)((value - least) / (most - least) * Shades), 0, Shades - 1);
                pixels[(rows - 1 - row) * columns + column] = double.IsNaN(value) ? 0 : shades[shade];
            }
        }

        return new(bitmap);
    }
}
