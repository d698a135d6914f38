using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace Micropolar.Tests.Commands;

public sealed partial class FigureTests : CommandTest
{
    private const string Vessel = """
        mesh = { shape = "quadrilateral", lower = [0, 0], upper = [2, 1], cells = [6, 6] }
        material = { nu = 0.5, nu_r = 0, j = 1, c_a = 1, c_d = 1 }
        time = { scheme = "bdf2", step = 0.05, end = 1 }
        output.average_from = 0.2
        measure = [{ name = "outlet", mean = "pressure", on = "xmax" }, { name = "osi", mean = "osi", on = "ymin" }]
        probe = [{ name = "line", points = [[1, 0.3]], history = true }]
        boundary = [
            { on = "xmin", velocity = { flow_rate = "0.3 + sin(8 * t)" }, spin = "free" },
            { on = "xmax", velocity = { resistance = 3, compliance = 0.01, distal_resistance = 200 }, spin = "free" },
            { on = ["ymin", "ymax"], velocity = [0, 0], spin = 0 },
        ]
        """;

    [Fact]
    public void MeansHistoriesAndOutletsGoOnAfterAResumeOnOtherRanks()
    {
        Folder.Write("case.toml", Vessel);
        string[] close = Set("solver.tolerance=1e-9");
        var whole = Solve("whole", close);
        Solve("parts", [.. close, "--ranks", "2", .. Set("time.end=0.5")]);
        var parts = Solve("parts", [.. close, "--resume"]);
        Assert.All(["measures", "averages", "probes.line.mean_velocity"], key => Values.AssertClose(whole.All(key), parts.All(key), 1e-6, key));
        Values.AssertClose(Folder.Column("whole/probes/history/line.csv", "pressure"), Folder.Column("parts/probes/history/line.csv", "pressure"), 1e-6);
    }

    [Fact]
    public void ASmallCaseLeavesSmallFilesAndNoEmptyMap()
    {
        Folder.Write("case.toml", Vessel.Replace("output.average_from = 0.2", "").Replace("\"osi\", on", "\"1\", on"));
        Micropolar(0, "run", "case.toml", "--out", "out", "--set", "time.scheme=steady");
        Assert.InRange(Directory.GetFiles(Folder["out"], "*", SearchOption.AllDirectories).Sum(file => new FileInfo(file).Length), 1, 1_000_000);
        Assert.False(File.Exists(Folder["out/plots/spin.png"]));
        Assert.All(Directory.GetFiles(Folder["out/plots"], "*.png"), png => Assert.Equal("svg", XDocument.Load(Path.ChangeExtension(png, "svg")).Root!.Name.LocalName));
        Assert.Contains("0.15", XDocument.Load(Folder["out/plots/stream_function.svg"]).Descendants().Select(element => element.Value.Trim()));
    }

    [Fact]
    public void LongLabelsKeepApartAndARangeSaysWhereItHolds()
    {
        Folder.Write("case.toml", """
            mesh = { shape = "quadrilateral", lower = [-1e-3, -1e-3], upper = [1e-3, 1e-3], cells = [8, 8] }
            material = { density = 1200, nu = 5e-6, nu_r = 0, j = 1e-16, c_a = 5e-14, c_d = 5e-14 }
            magnetic = { mu_0 = "4e-7 * pi", susceptibility = 3, relaxation_time = 1e-5, field = "full", applied = [100, 0] }
            region = [{ where = "max(abs(x), abs(y)) > 5e-4", solid = true }]
            time.scheme = "steady"
            """);
        Micropolar(0, "run", "case.toml", "--out", "out");
        var texts = XDocument.Load(Folder["out/plots/magnetic_field.svg"]).Descendants().Select(element => element.Value.Trim()).ToList();
        Assert.Contains(texts, text => text.EndsWith("in the fluid", StringComparison.Ordinal));

        // The upright axis has room for the finer labels.
        Assert.Single(texts, "-0.0008");
        Assert.Single(texts, "-0.0005");
    }

    [Theory]
    [InlineData("hexahedron", "1")]
    [InlineData("hexahedron", "2")]
    [InlineData("tetrahedron", "3")]
    public void EachMidPlaneShowsALinearFieldAtEveryPixel(string shape, string ranks)
    {
        Folder.Write("case.toml", $$"""
            mesh = { shape = "{{shape}}", lower = [0, 0, 0], upper = [1, 1.5, 2], cells = [2, 3, 4] }
            material = { nu = 1, nu_r = 0, j = 1, c_0 = 1, c_a = 1, c_d = 1 }
            time.scheme = "steady"
            boundary = [{ on = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"], velocity = [0, 0, 0], spin = ["x + 2*y + 4*z", 0, 0] }]
            """);
        Solve("out", ["--ranks", ranks, .. Set("solver.tolerance=1e-10")]);
        var slices = Folder.Json("out/slices.json")["slices"]!.AsArray();
        Assert.Equal([0, 1, 2], slices.Select(NormalOf).Order());
        double[] slopes = [1, 2, 4];
        foreach (var slice in slices)
        {
            int columns = (int)slice!["columns"]!, rows = (int)slice["rows"]!;
            double[] extent = slice.All("extent");
            double Across(int pixel) => slopes[(int)slice["across"]!] * extent[1] * (pixel % columns + 0.5) / columns;
            double Up(int pixel) => slopes[(int)slice["up"]!] * extent[3] * (pixel / columns + 0.5) / rows;
            double offset = slopes[NormalOf(slice)] * slice.One("height");
            float[] pixels = MemoryMarshal.Cast<byte, float>(Convert.FromBase64String((string)slice["fields"]!["spin"]![0]!)).ToArray();
            Assert.Equal(columns * rows, pixels.Length);
            Assert.All(pixels, (value, pixel) => Assert.Equal(offset + Across(pixel) + Up(pixel), value, 1e-5));
        }

        static int NormalOf(JsonNode? slice) => 3 - (int)slice!["across"]! - (int)slice["up"]!;
    }

    [Fact]
    public void TheWallsOfA3DRunAreDrawnInABrowser()
    {
        Folder.Write("case.toml", Texts.Cavity("hexahedron", 3));
        Micropolar(0, "run", "case.toml", "--out", "out", "--ranks", "2", "--set", "output.every=5");
        string[] browser = ["chromium", "--headless", "--no-sandbox", "--use-angle=swiftshader", "--enable-unsafe-swiftshader", $"--user-data-dir={Folder["browser"]}"];
        string page = Child.Run(Folder.Path, 0, [.. browser, "--dump-dom", $"file://{Folder["out/report.html"]}"]).Output;
        string view = page[page.IndexOf("<div id=\"walls\">", StringComparison.Ordinal)..page.IndexOf("id=\"walls-data\"", StringComparison.Ordinal)];
        Assert.All(["<canvas", "max=\"2\"", "t = 0.5", "wall shear stress", "pressure", "ymax"], part => Assert.Contains(part, view));
    }

    [Fact]
    public void TheTutorialGoesFromAGeometryToAFigure()
    {
        string tutorial = File.ReadAllText(Folder.InProject("docs/tutorial.md"));
        foreach (Match file in SavedFile().Matches(tutorial))
            Folder.Write(file.Groups[1].Value, file.Groups[2].Value);
        foreach (Match command in Command().Matches(tutorial))
            Assert.DoesNotContain("warning", Micropolar(0, command.Groups[1].Value.Split(' ')).Errors);
        Assert.Equal(5.57954, Folder.Json("results/wake-converge/convergence.json").One("extrapolated.drag"), 2e-4);
        Assert.All(NamedResult().Matches(tutorial), path => Assert.True(File.Exists(Folder[path.Groups[1].Value]) || File.Exists(Folder[$"results/wake-sweep/{path.Groups[1]}"]), path.Value));
        Assert.StartsWith("radius,nu_r = 0,", File.ReadAllText(Folder["results/wake-sweep/tables/measures.drag.csv"]));
    }

    [GeneratedRegex(@"Save this as `(.*?)`.*?```\w+\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex SavedFile();

    [GeneratedRegex(@"(?m)^    micropolar (.*)$")]
    private static partial Regex Command();

    [GeneratedRegex(@"`([\w/.-]+/[\w.-]+\.\w+)`")]
    private static partial Regex NamedResult();
}
