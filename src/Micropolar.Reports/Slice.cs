using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using ScottPlot;

namespace Micropolar.Reports;

/// <summary>One plane of slices.json, drawn as a colour map for each field.</summary>
internal sealed class Slice(JsonNode json)
{
    private readonly int across = (int)json["across"]!, up = (int)json["up"]!, columns = (int)json["columns"]!, rows = (int)json["rows"]!;
    private readonly double[] extent = [.. json["extent"]!.AsArray().Select(value => (double)value!)];

    private double Width => extent[1] - extent[0];

    private double Height => extent[3] - extent[2];

    public IEnumerable<(string Name, Chart Chart)> Charts()
    {
        string plane = json["height"] is { } height ? $" at {"xyz"[3 - across - up]} = {Page.Text(height)}" : "";
        foreach (var (field, encoded) in json["fields"]!.AsObject())
        {
            float[][] components = [.. encoded!.AsArray().Select(text => MemoryMarshal.Cast<byte, float>(text!.GetValue<JsonElement>().GetBytesFromBase64()).ToArray())];
            string name = field == "velocity" ? "speed" : components.Length > 1 ? $"|{Page.Words(field)}|" : Page.Words(field);
            var chart = Draw(name + plane, components, isSigned: field == "spin" && components.Length == 1);
            if (components.Length > 1 && field != "spin")
                AddStreamlines(chart.Plot, components);
            yield return ((field == "velocity" ? "speed" : field) + (plane == "" ? "" : $"-{"xyz"[across]}{"xyz"[up]}"), chart);
        }
    }

    private static float Largest(float[] values)
    {
        float largest = 0;
        foreach (float value in values)
            largest = Math.Abs(value) > largest && float.IsFinite(value) ? Math.Abs(value) : largest;
        return largest;
    }

    private Chart Draw(string title, float[][] components, bool isSigned)
    {
        var chart = new Chart(title, "xyz"[across].ToString(), "xyz"[up].ToString()) { Fixed = new(extent[0], extent[1], extent[2], extent[3]) };
        var map = new ColourMap(components, columns, rows, isSigned);
        chart.Plot.Add.ImageRect(map.Draw(), new(extent[0], extent[1], extent[2], extent[3]));
        chart.Plot.Add.ColorBar(map).Axis.TickGenerator = Chart.Ticks();
        chart.Plot.HideGrid();
        double aspect = (double)columns / rows;
        int width = (int)(aspect > 2.5 ? 1070 : 430 * Math.Min(1, aspect));
        chart.Plot.Layout.Fixed(new PixelPadding(80, 130, 55, 45));
        chart.Size = (width + 210, (int)(width / aspect) + 100);
        return chart;
    }

    private void AddStreamlines(Plot plot, float[][] vector)
    {
        // On a plane that the field only crosses, what lies in the plane is noise.
        if (vector.Length == 3 && Math.Max(Largest(vector[across]), Largest(vector[up])) < 0.01 * Largest(vector[3 - across - up]))
            return;
        Coordinates Place(double x, double y) => new(extent[0] + (x + 0.5) / columns * Width, extent[2] + (y + 0.5) / rows * Height);
        List<Coordinates> points = [];
        Coordinates gap = new(double.NaN, double.NaN);
        foreach (var line in new Streamlines(vector[across], vector[up], columns, rows, Width / columns / (Height / rows)).Trace())
        {
            var (tip, before, size) = (line[line.Count / 2], line[line.Count / 2 - 1], Math.Sqrt(columns * rows) / 90);
            double dx = size * (tip.X - before.X), dy = size * (tip.Y - before.Y);
            points.AddRange([.. line.Where((_, i) => i % 2 == 0).Select(point => Place(point.X, point.Y)), gap]);
            points.AddRange([Place(tip.X - dx + 0.5 * dy, tip.Y - dy - 0.5 * dx), Place(tip.X, tip.Y), Place(tip.X - dx - 0.5 * dy, tip.Y - dy + 0.5 * dx), gap]);
        }

        if (points.Count > 0)
            plot.Add.ScatterLine(points, Colors.White.WithAlpha(0.8)).LineWidth = 1;
    }
}
