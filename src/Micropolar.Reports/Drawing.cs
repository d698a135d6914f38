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
        List<(SKImage Image, SKPoint Corner)> backdrops = [];
        foreach (var (index, chart) in charts.Index())
        {
            SKPoint origin = new(index % perRow * width, index / perRow * height);
            if (chart.Backdrop is var (image, corner))
                backdrops.Add((image, origin + corner));
            canvas.Save();
            canvas.Translate(origin);
            chart.Draw(canvas);
            canvas.RestoreToCount(1);
        }

        var picture = recorder.EndRecording();
        return Task.Run(() =>
        {
            var drawing = new Drawing(AsPng(backdrops, picture, frame), AsSvg(backdrops, picture, frame));
            backdrops.ForEach(backdrop => backdrop.Image.Dispose());
            picture.Dispose();
            return drawing;
        });
    }

    private static byte[] AsPng(List<(SKImage Image, SKPoint Corner)> backdrops, SKPicture picture, SKRect frame)
    {
        var format = new SKImageInfo((int)frame.Width, (int)frame.Height, SKColorType.Rgba8888, SKAlphaType.Opaque);
        using var surface = SKSurface.Create(format);
        surface.Canvas.Clear(SKColors.White);
        foreach (var (image, corner) in backdrops)
            surface.Canvas.DrawImage(image, corner);
        surface.Canvas.DrawPicture(picture);
        using var pixels = surface.PeekPixels();
        return Encode(pixels);
    }

    /// <summary>The default compression, which Skia also takes for an image in an SVG, would take longer than the drawing.</summary>
    private static byte[] Encode(SKPixmap pixels)
    {
        const int Level = 3;
        using var png = pixels.Encode(new SKPngEncoderOptions(SKPngEncoderFilterFlags.None, Level))!;
        return png.ToArray();
    }

    private static string ImageElement((SKImage Image, SKPoint Corner) backdrop)
    {
        var (image, corner) = backdrop;
        using var pixels = image.PeekPixels();
        return $"<image x=\"{corner.X}\" y=\"{corner.Y}\" width=\"{image.Width}\" height=\"{image.Height}\" "
            + $"xlink:href=\"data:image/png;base64,{Convert.ToBase64String(Encode(pixels))}\"/>";
    }

    private static byte[] AsSvg(List<(SKImage Image, SKPoint Corner)> backdrops, SKPicture picture, SKRect frame)
    {
        using var stream = new SKDynamicMemoryWStream();
        using (var canvas = SKSvgCanvas.Create(frame, stream))
            picture.Playback(canvas);
        using var data = stream.DetachAsData();

        // With a viewBox it scales, and with a general family it looks right without our font.
        string text = System.Text.Encoding.UTF8.GetString(data.AsSpan())
            .Replace("<svg ", $"<svg viewBox=\"0 0 {frame.Width} {frame.Height}\" ", StringComparison.Ordinal)
            .Replace("font-family=\"DejaVu Sans\"", "font-family=\"DejaVu Sans, Verdana, sans-serif\"", StringComparison.Ordinal);
        int content = text.IndexOf('>', text.IndexOf("<svg ", StringComparison.Ordinal)) + 1;
        string beneath = "<rect width=\"100%\" height=\"100%\" fill=\"white\"/>" + string.Concat(backdrops.Select(ImageElement));
        return System.Text.Encoding.UTF8.GetBytes(text.Insert(content, beneath));
    }
}
