namespace Micropolar.Reports;

/// <summary>One field on a slice's pixels, row by row from the bottom, with NaN where it has no value.</summary>
internal sealed class Map
{
    private const double Rounding = 1e-5;

    public Map(string field, float[][] components, int columns, int rows)
    {
        Field = field;
        Components = components;
        Columns = columns;
        Rows = rows;
        Values = new float[columns * rows];
        double least = double.PositiveInfinity, most = double.NegativeInfinity;
        for (int i = 0; i < Values.Length; i++)
        {
            double square = 0;
            foreach (float[] component in components)
                square += (double)component[i] * component[i];
            Values[i] = !double.IsFinite(square) ? float.NaN
                : components.Length == 1 ? components[0][i]
                : (float)Math.Sqrt(square);
            double value = Values[i];
            least = value < least ? value : least;
            most = value > most ? value : most;
        }

        Range = least > most ? (0, 0) : (least, most);
    }

    public string Field { get; }

    public float[][] Components { get; }

    public int Columns { get; }

    public int Rows { get; }

    /// <summary>Of a vector, its length.</summary>
    public float[] Values { get; }

    public (double Least, double Most) Range { get; }

    public string Name => Field == "velocity" ? "speed" : Components.Length > 1 ? $"|{Page.Words(Field)}|" : Page.Words(Field);

    /// <summary>Whether its sign tells a direction.</summary>
    public bool IsSigned => Components.Length == 1 && Field is "spin" or "mean_spin" or "current";

    public bool HasContours => Components.Length == 1 && Field is not ("region" or "estimated_error");

    /// <summary>Whether it differs from place to place by more than rounding.</summary>
    public bool Varies => Range.Most - Range.Least > Rounding * Math.Max(Range.Most, -Range.Least);

    /// <summary>The share of the pixels that have a value.</summary>
    public double Coverage => (double)Values.Count(float.IsFinite) / Values.Length;

    /// <summary>Along a line between the rows, on any number of pixels. At the rim of the values it takes the nearest one.</summary>
    public void Resample(double y, Span<float> line)
    {
        int row = Math.Clamp((int)y, 0, Rows - 2);
        float t = (float)(y - row), step = (float)Columns / line.Length;
        Span<float> below = Values.AsSpan(row * Columns, Columns), above = Values.AsSpan((row + 1) * Columns, Columns);
        Span<float> nearest = t > 0.5 ? above : below, between = stackalloc float[Columns];
        bool areLabels = Field == "region";
        for (int column = 0; column < between.Length; column++)
            between[column] = areLabels ? float.NaN : (1 - t) * below[column] + t * above[column];
        for (int i = 0; i < line.Length; i++)
        {
            float x = (i + 0.5f) * step - 0.5f;
            int column = Math.Min(float.ConvertToIntegerNative<int>(x), between.Length - 2);
            float s = x - column, blend = (1 - s) * between[column] + s * between[column + 1];
            line[i] = float.IsNaN(blend) ? nearest[s > 0.5f ? column + 1 : column] : blend;
        }
    }
}
