using SkiaSharp;

namespace Micropolar.Reports;

/// <summary>One figure, in both formats.</summary>
internal sealed record Drawing(byte[] Png, byte[] Svg)
{
    /// <summary>
    /// Lays charts out in rows. It draws now, since ScottPlot shares its fonts between plots, and encodes on another thread.
    /// </summary>
    public static Task<Drawing> Of(IReadOnlyList<Chart> charts, int perRow)
    {
        var (width, height) = (charts.Max(chart => chart.Size.Width), charts.Max(chart => chart.Size.Height));
        var frame = SKRect.Create(width * Math.Min(perRow, charts.Count), height * ((charts.Count + perRow - 1) / perRow));
        using var recorder = new SKPictureRecorder();
        var canvas = recorder.BeginRecording(frame);
        foreach (var (index, chart) in charts.Index())
        {
            canvas.Save();
            canvas.Translate(index % perRow * width, index / perRow * height);
            chart.Draw(canvas);
            canvas.RestoreToCount(1);
        }

        var picture = recorder.EndRecording();
        return Task.Run(() =>
        {
            using (picture)
                return new Drawing(AsPng(picture, frame), AsSvg(picture, frame));
        });
    }

    private static byte[] AsPng(SKPicture picture, SKRect frame)
    {
        using var surface = SKSurface.Create(new SKImageInfo((int)frame.Width, (int)frame.Height, SKColorType.Rgba8888, SKAlphaType.Opaque));
        surface.Canvas.Clear(SKColors.White);
        surface.Canvas.DrawPicture(picture);
        using var pixels = surface.PeekPixels();

        // The default compression would take longer than the drawing.
        using var png = pixels.Encode(new SKPngEncoderOptions(SKPngEncoderFilterFlags.None, 3))!;
        return png.ToArray();
    }

    private static byte[] AsSvg(SKPicture picture, SKRect frame)
    {
        using var stream = new SKDynamicMemoryWStream();
        using (var canvas = SKSvgCanvas.Create(frame, stream))
            picture.Playback(canvas);
        using var data = stream.DetachAsData();

        // With a viewBox it scales, and with a general family it looks right without our font.
        string text = System.Text.Encoding.UTF8.GetString(data.AsSpan())
            .Replace("<svg ", $"<svg viewBox=\"0 0 {frame.Width} {frame.Height}\" ", StringComparison.Ordinal)
            .Replace("font-family=\"DejaVu Sans\"", "font-family=\"DejaVu Sans, Verdana, sans-serif\"", StringComparison.Ordinal);
        return System.Text.Encoding.UTF8.GetBytes(text);
    }
}
