using System.Globalization;
using ScottPlot;
using ScottPlot.TickGenerators;
using SkiaSharp;

namespace Micropolar.Reports;

/// <summary>A plot in the reports' style.</summary>
internal sealed class Chart
{
    private const int MostInLegend = 12, MostMarkedPoints = 30;
    private const int LabelSize = 15, TickLabelSize = 13, RightMargin = 25;

    /// <summary>A point beyond this is left out.</summary>
    private const double Farthest = 1e150;

    /// <summary>Shares of the top value: curves that span less than the first get an axis of the second on each side.</summary>
    private const double Flat = 1e-5, FlatMargin = 1e-3;

    private static readonly MarkerShape[] Markers =
        [MarkerShape.FilledCircle, MarkerShape.FilledSquare, MarkerShape.FilledTriangleUp, MarkerShape.FilledDiamond];

    private readonly bool logX, logY;

    static Chart()
    {
        string font = Path.Combine(AppContext.BaseDirectory, "fonts", "DejaVuSans.ttf");
        if (!File.Exists(font))
            return;
        Fonts.AddFontFile("Report", font);
        Fonts.Default = "Report";
    }

    public Chart(string title, string xLabel, string yLabel = "", bool logX = false, bool logY = false)
    {
        this.logX = logX;
        this.logY = logY;
        Plot.Title(title, LabelSize);
        Plot.XLabel(xLabel, LabelSize);
        Plot.YLabel(yLabel, LabelSize);
        Plot.Axes.Title.Label.Bold = Plot.Axes.Bottom.Label.Bold = Plot.Axes.Left.Label.Bold = false;
        Plot.Axes.Bottom.TickGenerator = Ticks(logX);
        Plot.Axes.Left.TickGenerator = Ticks(logY);
        Plot.Axes.Right.MinimumSize = RightMargin;
        Plot.Axes.Bottom.TickLabelStyle.FontSize = Plot.Axes.Left.TickLabelStyle.FontSize = TickLabelSize;
    }

    public Plot Plot { get; } = new();

    public (int Width, int Height) Size { get; set; } = (640, 420);

    public bool IsEmpty => Backdrop is null && !Plot.GetPlottables().Any();

    /// <summary>An image that lies beneath the plot pixel for pixel, and its upper left corner.</summary>
    public (SKImage Image, SKPoint Corner)? Backdrop { get; set; }

    /// <summary>The limits, if they are not to follow the data.</summary>
    public AxisLimits? Fixed { get; set; }

    /// <summary>The default format would show small numbers as 0.</summary>
    public static NumericAutomatic Ticks(bool isLogarithmic = false) => new()
    {
        MinorTickGenerator = new EvenlySpacedMinorTickGenerator(2),
        LabelFormatter = value => isLogarithmic
            ? Math.Pow(10, value).ToString("G2", CultureInfo.InvariantCulture)
            : (value + 0.0).ToString("G6", CultureInfo.InvariantCulture),
    };

    /// <summary>Points that cannot be drawn leave a gap.</summary>
    public void Line(string name, IEnumerable<double> x, IEnumerable<double> y, bool isReference = false)
    {
        static double Drawable(double place) => Math.Abs(place) < Farthest ? place : double.NaN;
        static double Place(double value, bool log) => Drawable(log ? Math.Log10(value) : value);
        double[] xs = [.. x.Select(value => Place(value, logX))], ys = [.. y.Select(value => Place(value, logY))];
        if (!xs.Zip(ys).Any(point => double.IsFinite(point.First + point.Second)))
            return;
        int index = Plot.GetPlottables().Count();
        var line = Plot.Add.Scatter(xs, ys);
        line.LineWidth = isReference ? 1 : 2;
        line.MarkerSize = xs.Length <= MostMarkedPoints && !isReference ? 6 : 0;
        line.LegendText = index < MostInLegend ? name : "";

        // In print without colour, curves differ by their markers.
        line.MarkerShape = Markers[index % Markers.Length];
        if (!isReference)
            return;
        line.Color = Colors.Gray;
        line.LinePattern = index % 2 == 0 ? LinePattern.Dashed : LinePattern.Dotted;
    }

    /// <summary>Once, at the canvas's origin, and with neither background nor <see cref="Backdrop"/>.</summary>
    public void Draw(SKCanvas canvas)
    {
        using var plot = Plot;
        if (Plot.Legend.GetItems().Length > 0)
            Plot.ShowLegend(Edge.Bottom).Legend.OutlineWidth = 0;
        Plot.Legend.ShadowColor = Colors.Transparent;
        Plot.Axes.AutoScale(false, false);
        var limits = Plot.Axes.GetLimits();
        double margin = FlatMargin * Math.Abs(limits.Top);
        if (Fixed is { } given)
            Plot.Axes.SetLimits(given);
        else if (limits.VerticalSpan < Flat * Math.Abs(limits.Top))
            Plot.Axes.SetLimitsY(limits.Top - margin, limits.Top + margin);
        if (logX)
            Plot.Axes.Bottom.TickGenerator = Decades(limits.Left, limits.Right);
        else if (Plot.Axes.Bottom.TickGenerator is NumericAutomatic ticks)
            ticks.MinimumTickSpacing = RoomForLabel(Fixed ?? limits, ticks);
        if (logY)
            Plot.Axes.Left.TickGenerator = Decades(limits.Bottom, limits.Top);

        Plot.RenderManager.ClearCanvasBeforeEachRender = false;
        Plot.FigureBackground.Color = Plot.DataBackground.Color = Colors.Transparent;

        // Plot.Render would draw everything twice, to let the limits settle.
        using var pack = new RenderPack(Plot, new(Size.Width, Size.Height), canvas);
        foreach (var action in Plot.RenderManager.RenderActions)
        {
            pack.CanvasState.Save();
            action.Render(pack);
            pack.CanvasState.RestoreAll();
        }
    }

    /// <summary>In pixels. Left to itself, ScottPlot lets labels as long as -0.0008 run into each other.</summary>
    private static float RoomForLabel(AxisLimits limits, NumericAutomatic ticks)
    {
        const float DigitWidth = 0.65f * TickLabelSize;
        const int FewestTicks = 4;
        double unit = Math.Pow(10, Math.Floor(Math.Log10(limits.HorizontalSpan / FewestTicks)));
        double[] outermost = [Math.Ceiling(limits.Left / unit), Math.Floor(limits.Right / unit)];
        int longest = outermost.SelectMany(count => new[] { count, count + 1 }).Max(count => ticks.LabelFormatter(count * unit).Length);
        return DigitWidth * (longest + 1);
    }

    private static NumericManual Decades(double from, double to)
    {
        // The fewer decades an axis spans, the more of their digits get a label.
        const double ForEveryDigit = 0.5, ForTwoAndFive = 2.5, ForEveryDecade = 10;
        double span = to - from;
        bool IsLabelled(int digit) => span < ForEveryDigit || (span < ForTwoAndFive && digit is 2 or 5);
        NumericManual ticks = new();
        int stride = 1 + (int)(span / ForEveryDecade);
        for (int decade = (int)Math.Floor(from); decade <= to; decade++)
        {
            string format = decade is >= -3 and <= 3 ? "0.###" : "0e0";
            for (int digit = 1; digit < 10; digit++)
            {
                double value = digit * Math.Pow(10, decade);
                if (digit == 1 ? decade % stride == 0 : IsLabelled(digit))
                    ticks.AddMajor(Math.Log10(value), value.ToString(format, CultureInfo.InvariantCulture));
                else if (stride == 1)
                    ticks.AddMinor(Math.Log10(value));
            }
        }

        return ticks;
    }
}
