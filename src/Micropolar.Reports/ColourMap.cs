using System.Runtime.InteropServices;
using ScottPlot;
using SkiaSharp;

namespace Micropolar.Reports;

/// <summary>A field's value, or a vector's length, as a colour for each pixel. ScottPlot's own heatmap takes many times as long.</summary>
internal sealed class ColourMap : IHasColorAxis
{
    private const int Shades = 256;

    private readonly float[] values;
    private readonly int columns, rows;
    private readonly double least = double.MaxValue, most = double.MinValue;

    public ColourMap(float[][] components, int columns, int rows, bool isSigned)
    {
        (values, this.columns, this.rows) = (new float[rows * columns], columns, rows);
        Colormap = isSigned ? new ScottPlot.Colormaps.Balance() : new ScottPlot.Colormaps.Viridis();
        for (int i = 0; i < values.Length; i++)
        {
            double square = 0;
            foreach (float[] component in components)
                square += (double)component[i] * component[i];
            double value = values[i] = !double.IsFinite(square) ? float.NaN : components.Length == 1 ? components[0][i] : (float)Math.Sqrt(square);
            (least, most) = (value < least ? value : least, value > most ? value : most);
        }

        (least, most) = least > most ? (0, 0) : isSigned ? (-Math.Max(most, -least), Math.Max(most, -least)) : (least, most);
        double padding = most - least > 1e-4 * Math.Abs(most) ? 0 : most == 0 ? 1 : 1e-3 * Math.Abs(most);
        (least, most) = (least - padding, most + padding);
    }

    public IColormap Colormap { get; set; }

    public ScottPlot.Range GetRange() => new(least, most);

    /// <summary>Transparent outside the fluid.</summary>
    public Image Draw()
    {
        Span<uint> shades = stackalloc uint[Shades];
        for (int shade = 0; shade < Shades; shade++)
            shades[shade] = Colormap.GetColor((shade + 0.5) / Shades).ARGB;
        var bitmap = new SKBitmap(columns, rows, SKColorType.Bgra8888, SKAlphaType.Premul);
        var pixels = MemoryMarshal.Cast<byte, uint>(bitmap.GetPixelSpan());
        for (int row = 0, i = 0; row < rows; row++)
        {
            for (int column = 0; column < columns; column++, i++)
                pixels[(rows - 1 - row) * columns + column] = float.IsNaN(values[i]) ? 0 : shades[Math.Clamp((int)((values[i] - least) / (most - least) * Shades), 0, Shades - 1)];
        }

        return new(bitmap);
    }
}
