using System.Runtime.InteropServices;
using System.Text.Json.Nodes;

namespace Micropolar.Reports;

/// <summary>The boundaries of a 3D run as a view that can be turned, from fields/walls.json and its frames. viewer.js draws it.</summary>
internal static class WallView
{
    /// <summary>Of all frames together. Beyond it, only some of the saved times are shown.</summary>
    private const int MostBytes = 6_000_000;

    private const int Shades = 64;

    public static void Add(Page page, string folder)
    {
        string PathOf(string name) => Path.Combine(folder, "fields", name);
        if (!File.Exists(PathOf("walls.json")))
            return;
        var view = JsonNode.Parse(File.ReadAllBytes(PathOf("walls.json")))!.AsObject();
        int fields = view["fields"]!.AsArray().Count;
        long frameBytes = Convert.FromBase64String((string)view["positions"]!).Length / 3 * fields;
        var saved = view["frames"]!.AsArray()
            .Select(frame => (Time: (double)frame!["time"]!, File: new FileInfo(PathOf((string)frame["file"]!))))
            .Where(frame => frame.File.Exists && frame.File.Length == frameBytes)
            .ToList();
        if (saved.Count == 0 || frameBytes == 0)
            return;

        int stride = (int)(saved.Count * frameBytes / 2 / MostBytes) + 1;
        var frames = saved.Where((_, i) => (saved.Count - 1 - i) % stride == 0)
            .Select(frame => Frame(frame.Time, File.ReadAllBytes(frame.File.FullName), fields));
        view["frames"] = new JsonArray([.. frames]);
        var colours = new ScottPlot.Colormaps.Viridis();
        view["colours"] =
            new JsonArray([.. Enumerable.Range(0, Shades).Select(shade => (JsonNode)colours.GetColor(shade / (Shades - 1.0)).ToHex())]);

        // The default encoder escapes all that could end the script.
        page.Heading("Walls");
        page.Embed($"""
            <div id="walls"></div>
            <script type="application/json" id="walls-data">{view.ToJsonString()}</script>

            """);
        page.Script("three.js");
        page.Script("viewer.js");
    }

    /// <summary>Each field as 16-bit shares of its range.</summary>
    private static JsonObject Frame(double time, byte[] bytes, int fields)
    {
        float[] values = MemoryMarshal.Cast<byte, float>(bytes).ToArray();
        JsonObject Field(int f)
        {
            float[] own = [.. Enumerable.Range(0, values.Length / fields).Select(i => values[i * fields + f])
                .Select(value => float.IsFinite(value) ? value : 0)];
            var (least, most) = (own.Min(), own.Max());
            ushort Share(float value) =>
                (ushort)(most > least ? Math.Round((value - (double)least) / ((double)most - least) * ushort.MaxValue) : 0);
            string shares = Convert.ToBase64String(MemoryMarshal.AsBytes(Array.ConvertAll(own, Share).AsSpan()));
            return new() { ["least"] = least, ["most"] = most, ["shares"] = shares };
        }

        return new() { ["time"] = time, ["fields"] = new JsonArray([.. Enumerable.Range(0, fields).Select(Field)]) };
    }
}
