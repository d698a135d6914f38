using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using ScottPlot;

namespace Micropolar.Reports;

/// <summary>One plane of slices.json: colour maps, with labelled contours for scalars and streamlines for vectors.</summary>
internal sealed class Slice(JsonNode json)
{
    private const double WideAspect = 2.5;

    private static readonly Coordinates Gap = new(double.NaN, double.NaN);

    private readonly int across = (int)json["across"]!, up = (int)json["up"]!;
    private readonly int columns = (int)json["columns"]!, rows = (int)json["rows"]!;
    private readonly double[] extent = [.. json["extent"]!.AsArray().Select(value => (double)value!)];
    private readonly bool isUnrolled = (bool?)json["unrolled"] ?? false;

    /// <summary>In words, or nothing for the whole of a plane mesh.</summary>
    public string Plane =>
        json["height"] is { } height ? $" at {"xyz"[Normal]} = {Page.Text(height)}" : IsCloseUp ? ", close up" : "";

    public bool IsCloseUp => (bool?)json["close_up"] ?? false;

    /// <summary>Whether its maps take a page's whole width.</summary>
    public bool IsWide => Aspect > WideAspect;

    public IEnumerable<string> Fields => json["fields"]!.AsObject().Select(pair => pair.Key);

    private int Normal => 3 - across - up;

    private double Aspect => (double)columns / rows;

    private double Width => extent[1] - extent[0];

    private double Height => extent[3] - extent[2];

    public static List<Slice> In(string runFolder) => Path.Combine(runFolder, "slices.json") is var path && File.Exists(path)
        ? [.. JsonNode.Parse(File.ReadAllBytes(path))!["slices"]!.AsArray().Select(slice => new Slice(slice!))]
        : [];

    public Map MapOf(string field)
    {
        var images = json["fields"]![field]!.AsArray().Select(text => text!.GetValue<JsonElement>().GetBytesFromBase64());
        return new(field, [.. images.Select(bytes => MemoryMarshal.Cast<byte, float>(bytes).ToArray())], columns, rows);
    }

    public string FileNameOf(Map map) =>
        (map.Field == "velocity" ? "speed" : map.Field) + (IsCloseUp ? "-close" : Plane == "" ? "" : $"-{"xyz"[across]}{"xyz"[up]}");

    /// <param name="map">What to draw.</param>
    /// <param name="title">Above it.</param>
    /// <param name="range">Of the colours.</param>
    /// <param name="scale">Below 1 for one of several panels.</param>
    public Chart Draw(Map map, string title, (double Least, double Most) range, double scale = 1)
    {
        const int WideWidth = 1070, Side = 430, Left = 80, Right = 120, Bottom = 55, Top = 45, LeastWidth = 380;
        var (xLabel, yLabel) = isUnrolled ? ("angle from x, in degrees", "share of the gap") : ($"{"xyz"[across]}", $"{"xyz"[up]}");
        var chart = new Chart(title, xLabel, yLabel) { Fixed = new(extent[0], extent[1], extent[2], extent[3]) };
        var colours = new ColourMap(range, map.IsSigned);
        int width = (int)(IsWide ? WideWidth : scale * Side * Math.Min(1, Aspect));
        int height = (int)(width / Aspect);
        chart.Plot.Add.ColorBar(colours).Axis.TickGenerator = Chart.Ticks();
        chart.Plot.HideGrid();

        int spare = Math.Max(0, LeastWidth - width - Left - Right) / 2;
        chart.Plot.Layout.Fixed(new PixelPadding(Left + spare, Right + spare, Bottom, Top));
        chart.Backdrop = (colours.Draw(map, width, height), new(Left + spare, Top));
        chart.Size = (width + Left + Right + 2 * spare, height + Bottom + Top);
        if (map.HasContours && map.Varies)
            AddContours(chart.Plot, map, (double)width / columns);
        else if (map.Components.Length > 1 && !map.Field.EndsWith("spin", StringComparison.Ordinal) && !isUnrolled)
            AddStreamlines(chart.Plot, map.Components);
        return chart;
    }

    private static float Largest(float[] values)
    {
        float largest = 0;
        foreach (float value in values)
            largest = Math.Abs(value) > largest && float.IsFinite(value) ? Math.Abs(value) : largest;
        return largest;
    }

    private Coordinates Place(double x, double y) => new(extent[0] + (x + 0.5) / columns * Width, extent[2] + (y + 0.5) / rows * Height);

    /// <summary>The zoom is the size of a pixel of the map in the figure.</summary>
    private void AddContours(Plot plot, Map map, double zoom)
    {
        const int MostLines = 400;
        const double ShortestLabelled = 50;

        // A label's size, in pixels of the figure.
        const double HalfLetter = 3.4, Padding = 4, HalfHeight = 9;
        double[] levels = [.. Contours.Levels(map.Range), .. map.Field == "stream_function" ? Contours.EddyLevels(map.Range) : []];
        var lines = levels.SelectMany(level => Contours.At(map, level).Select(line => (Level: level, Line: line)))
            .OrderByDescending(pair => pair.Line.Count)
            .Take(MostLines)
            .ToList();
        if (lines.Count == 0)
            return;
        int stride = zoom < 2 ? 2 : 1;
        IEnumerable<Coordinates> Drawn(List<(double X, double Y)> line) =>
            line.Where((_, i) => i % stride == 0 || i == line.Count - 1).Select(point => Place(point.X, point.Y)).Append(Gap);
        plot.Add.ScatterLine(lines.SelectMany(pair => Drawn(pair.Line)).ToList(), Colors.Black.WithAlpha(0.75)).LineWidth = 1;

        List<(double X, double Y)> taken = [];
        foreach (var (level, line) in lines.Where(pair => pair.Line.Count * zoom > ShortestLabelled))
        {
            string text = (level + 0.0).ToString("G6", System.Globalization.CultureInfo.InvariantCulture);
            if (FreePlace(line, taken, (HalfLetter * text.Length + Padding) / zoom, HalfHeight / zoom) is not { } place)
                continue;
            taken.Add(place);
            var label = plot.Add.Text(text, Place(place.X, place.Y));
            label.LabelFontSize = 11;
            label.LabelFontColor = Colors.Black;
            label.LabelAlignment = Alignment.MiddleCenter;
            label.LabelBackgroundColor = Colors.White;
        }
    }

    /// <summary>On a line, within the map, and clear of the other labels.</summary>
    private (double X, double Y)? FreePlace(
        List<(double X, double Y)> line, List<(double X, double Y)> taken, double halfWidth, double halfHeight)
    {
        const double GoldenRatio = 0.618034, Clearance = 2.4;
        const int Tries = 24;
        bool AreApart((double X, double Y) a, (double X, double Y) b) =>
            Math.Abs(a.X - b.X) > Clearance * halfWidth || Math.Abs(a.Y - b.Y) > Clearance * halfHeight;
        return Enumerable.Range(0, Tries).Select(i => line[(int)((0.5 + i * GoldenRatio) % 1 * line.Count)])
            .Where(point => point.X > halfWidth && point.X < columns - 1 - halfWidth)
            .Where(point => point.Y > halfHeight && point.Y < rows - 1 - halfHeight)
            .Where(point => taken.TrueForAll(other => AreApart(other, point)))
            .Cast<(double, double)?>()
            .FirstOrDefault();
    }

    private void AddStreamlines(Plot plot, float[][] vector)
    {
        const double Noise = 0.01, ArrowsAcross = 90;

        // On a plane that the field only crosses, what lies in the plane is noise.
        if (vector.Length == 3 && Math.Max(Largest(vector[across]), Largest(vector[up])) < Noise * Largest(vector[Normal]))
            return;
        double arrow = Math.Sqrt(columns * rows) / ArrowsAcross;
        List<Coordinates> points = [];
        foreach (var line in new Streamlines(vector[across], vector[up], columns, rows, Width / columns / (Height / rows)).Trace())
        {
            var (tip, before) = (line[line.Count / 2], line[line.Count / 2 - 1]);
            double dx = arrow * (tip.X - before.X), dy = arrow * (tip.Y - before.Y);
            points.AddRange([.. line.Where((_, i) => i % 2 == 0).Select(point => Place(point.X, point.Y)), Gap]);
            points.AddRange([Place(tip.X - dx + 0.5 * dy, tip.Y - dy - 0.5 * dx), Place(tip.X, tip.Y),
                Place(tip.X - dx - 0.5 * dy, tip.Y - dy + 0.5 * dx), Gap]);
        }

        if (points.Count > 0)
            plot.Add.ScatterLine(points, Colors.White.WithAlpha(0.8)).LineWidth = 1;
    }
}
