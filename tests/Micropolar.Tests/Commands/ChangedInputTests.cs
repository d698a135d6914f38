using System.Text.RegularExpressions;

namespace Micropolar.Tests.Commands;

/// <summary>Earlier results are never mixed with those of other data.</summary>
public class ChangedInputTests : CommandTest
{
    private static readonly string Small = Texts.SmoothCavity(cells: 2).Replace("end = 0.5", "end = 0.1");

    [Fact]
    public void AStudyRefusesAChangedTableOrFirstState()
    {
        Folder.Write("case.toml", Small + "[[table]]\nname = 'q'\nfile = 'q.csv'\n[source]\ntorque = 'q(t)'\n");
        Folder.Write("q.csv", "0,0\n1,5\n");
        Solve("start");
        string[] sweep = ["sweep", "case.toml", "--out", "out", "--vary", "material.nu=1", .. Set("initial.from=start")];
        Micropolar(0, sweep);

        Folder.Write("q.csv", "0,0\n1,6\n");
        Assert.Contains("table q have changed", Micropolar(2, sweep).Errors);
        Folder.Write("q.csv", "0,0\n1,5.0\n");
        File.Delete(Folder["out/material.nu=1/report.html"]);
        Assert.Contains("completed earlier", Micropolar(0, sweep).Errors);
        Assert.True(File.Exists(Folder["out/material.nu=1/report.html"]));

        Solve("start", ["--resume", .. Set("time.end=0.15")]);
        Directory.Move(Folder["out/material.nu=1/checkpoints"], Folder["aside"]);
        Assert.Contains("initial.from have changed", Micropolar(2, sweep).Errors);
        Directory.Move(Folder["aside"], Folder["out/material.nu=1/checkpoints"]);
        File.Delete(Folder["out/material.nu=1/summary.json"]);
        Assert.Contains("initial.from have changed", Micropolar(2, sweep).Errors);
    }

    [Fact]
    public void AMeshWhoseNamesWereSwappedIsAnother()
    {
        string mesh = File.ReadAllText(Gmsh.Make(Folder, """
            Point(1) = {0, 0, 0, 1}; Extrude {1, 0, 0} { Point{1}; }
            a() = Extrude {0, 1, 0} { Curve{1}; }; b() = Extrude {0, 1, 0} { Curve{a(0)}; }; c() = Extrude {0, 1, 0} { Curve{b(0)}; };
            Physical Surface("a") = {a(1)}; Physical Surface("b") = {b(1)}; Physical Surface("c") = {c(1)};
            Physical Curve("lid") = {c(0)}; Physical Curve("floor") = {1};
            """));
        Folder.Write("case.toml", """
            mesh.file = "mesh.msh"
            time = { scheme = "bdf1", step = 0.1, end = 0.1 }
            region = [{ on = ["a"], material.nu = 3 }]
            measure = [{ name = "size", integral = 1, on = ["b"] }]
            boundary = [{ on = "lid", velocity = ["x * (1 - x)", 0], spin = 0 }, { on = ["floor", "unnamed"], velocity = [0, 0], spin = 0 }]

            """ + Texts.Material);
        Solve("out");
        string[] resume = ["run", "case.toml", "--out", "out", "--resume", "--no-report"];
        string Refusal(string one, string other, int ranks)
        {
            Folder.Write("mesh.msh", mesh.Replace($"\"{one}\"", "@").Replace($"\"{other}\"", $"\"{one}\"").Replace("@", $"\"{other}\""));
            return Micropolar(2, [.. resume, "--ranks", $"{ranks}"]).Errors;
        }

        Assert.Matches("another mesh.*region.0", Refusal("a", "c", ranks: 2));
        Assert.Matches("another mesh.*the measure 'size'", Refusal("b", "c", ranks: 1));
        Assert.Matches("another mesh.*the boundary 'lid'", Refusal("lid", "floor", ranks: 1));

        Child.Run(Folder.Path, 0, "gmsh", "mesh.geo", "-2", "-v", "1", "-bin", "-format", "msh22", "-o", "mesh.msh");
        Assert.Contains("going on from step 1", Micropolar(0, [.. resume, "--ranks", "2"]).Errors);
    }

    [Theory]
    [InlineData("probe.0.points.0=[0.5,0.2]")]
    [InlineData("probe.0.values.twice=3*spin")]
    public void AChangedProbeBeginsANewHistory(string change)
    {
        const string History = "out/probes/history/line.csv";
        Folder.Write("case.toml", Small + "history = true\nvalues.twice = '2*spin'\n");
        Solve("out");
        string before = File.ReadAllText(Folder[History]);
        string Warnings(string end) => Solve("out", ["--resume", .. Set(change, $"time.end={end}")])["warnings"]!.ToJsonString();

        Assert.Contains("line.earlier-1.csv", Warnings("0.15"));
        Assert.DoesNotContain("earlier", Warnings("0.2"));
        Assert.Equal(before, File.ReadAllText(Folder["out/probes/history/line.earlier-1.csv"]));
        Assert.Equal([2, 3, 4], Folder.Column(History, "step"));

        string PlotsWith(params string[] settings)
        {
            Micropolar(0, ["run", "case.toml", "--out", "out", "--resume", .. Set([change, .. settings])]);
            return string.Join(' ', Regex.Matches(File.ReadAllText(Folder["out/report.html"]), "<img alt=\"([^\"]+)"));
        }

        Assert.Matches("^(?!.*earlier).*history-line", PlotsWith("time.end=0.25"));
        Assert.DoesNotContain("-line-", PlotsWith("time.end=0.3", "probe=[]"));
    }
}
