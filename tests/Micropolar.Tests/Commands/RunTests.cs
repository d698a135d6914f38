using System.Text.RegularExpressions;

namespace Micropolar.Tests.Commands;

public class RunTests : CommandTest
{
    [Fact]
    public void ANewUserGetsResultsAndLosesNone()
    {
        Micropolar(0, "new", "mine", "--from", "pumping");
        Assert.Contains("exists", Micropolar(2, "new", "mine").Errors);
        Assert.Contains("unknowns  21364", Micropolar(0, "check", "mine.toml").Output);
        Micropolar(0, "run", "mine.toml");
        Assert.Equal(1.6250298e-3, Folder.Json("results/mine/summary.json").One("boundaries.xmax.flux"), 1e-8);
        Assert.Equal(50, Folder.Column("results/mine/history.csv", "xmax.flux").Length);
        Assert.Equal(81, Folder.Column("results/mine/probes/outlet.csv", "velocity_x").Length);
        Assert.True(File.Exists(Folder["results/mine/plots/speed.png"]));

        string[] small = ["--no-report", .. Set("mesh.cells=[2,2]")];
        Assert.Contains("results/mine.2", Micropolar(0, ["run", "mine.toml", .. small]).Errors);
        Assert.Contains("--overwrite", Micropolar(2, ["run", "mine.toml", "--out", "results/mine", .. small]).Errors);
        Folder.Write("results/mine/notes.txt", "mine");
        Micropolar(0, "run", "results/mine.2/case-as-run.toml", "--out", "results/mine", "--overwrite", "--no-report");
        Assert.Equal(84, Folder.Json("results/mine/summary.json").One("unknowns"));
        Assert.Equal("mine", File.ReadAllText(Folder["results/mine/notes.txt"]));
    }

    [Fact]
    public void TheReportHoldsEachPlotInItsSection()
    {
        Micropolar(0, ["run", Folder.InProject("examples/pumping.toml"), "--out", "out", "--ranks", "2", .. Set("mesh.cells=[4,4]")]);
        string page = File.ReadAllText(Folder["out/report.html"]);
        var figures = Regex.Matches(page, "<img alt=\"([^\"]+)\" src=\"data:image/svg.xml;base64,([^\"]+)\">");
        Assert.All(["*.png", "*.svg"], kind => Assert.Equal(Directory.GetFiles(Folder["out/plots"], kind).Length, figures.Count));
        foreach (Match figure in figures)
        {
            string name = figure.Groups[1].Value.Replace(' ', '-');
            Assert.Equal(File.ReadAllBytes(Folder[$"out/plots/{name}.svg"]), Convert.FromBase64String(figure.Groups[2].Value));
            string section = name.Split('-')[0] switch { "history" => "History", "probe" => "Probe", "walls" => "Along", _ => "Fields" };
            Assert.Equal(section, Regex.Matches(page[..figure.Index], @"<h2>(\w+)")[^1].Groups[1].Value);
        }
    }

    [Theory]
    [InlineData("1")]
    [InlineData("2")]
    public void PetscFindsNoLeakOrCorruptionInARun(string ranks)
    {
        Folder.Write("case.toml", Texts.Cavity());
        Assert.Empty(Micropolar(0, "run", "case.toml", "--ranks", ranks, "--no-report", "--", "-malloc_debug", "-malloc_dump").Output);
    }

    [Fact]
    public void RanksWriteNoEscapeCodesToAPipe()
    {
        Folder.Write("case.toml", Texts.Cavity());
        Assert.Empty(Child.Run(Folder.Path, 0, "env", "TERM=xterm", Child.Program, "run", "case.toml", "--ranks", "2", "--no-report").Output);
    }

    [Fact]
    public void EveryExampleIsValid()
    {
        foreach (string path in Directory.GetFiles(Folder.InProject("examples"), "*.toml"))
            Assert.Empty(Micropolar(0, "check", path).Errors);
    }

    [Theory]
    [InlineData("run missing.toml", "no such file")]
    [InlineData("run", "--help")]
    [InlineData("solve case.toml", "--help")]
    [InlineData("run case.toml --ranks 0", "--ranks")]
    [InlineData("run case.toml --ranks 2 --set time.stop=1", "time.stop")]
    [InlineData("run case.toml --set probe.0.points=[[3,3]]", "outside the mesh")]
    [InlineData("run case.toml --set source.torque=log(x-2)", "not finite")]
    [InlineData("mesh case.toml", "not a Gmsh mesh")]
    [InlineData("serve --urls http://0.0.0.0:0", "MICROPOLAR_TOKEN")]
    public void BadInputGetsOneMessageAndStatusTwo(string command, string hint)
    {
        Folder.Write("case.toml", Texts.Cavity());
        Assert.Contains(hint, Assert.Single(Micropolar(2, command.Split(' ')).Errors.Trim().Split('\n')));
        Assert.Empty(Directory.GetDirectories(Folder.Path));
    }

    [Theory]
    [InlineData("--set source.torque=sqrt(0.22-t)", 4, "source.torque.* Keep the formula")]
    [InlineData("--ranks 2 --set source.torque=sqrt(0.22-t)", 4, "source.torque.* Keep the formula")]
    [InlineData("-- -pc_type none -ksp_max_it 2", 0, " Try ")]
    public void AFailedSolveSaysWhereAndKeepsItsResults(string options, int steps, string advice)
    {
        Folder.Write("case.toml", Texts.Cavity());
        string errors = Micropolar(3, ["run", "case.toml", "--out", "out", .. options.Split(' ')]).Errors;
        Assert.Single(Regex.Matches(errors, $"error: step {steps + 1},.*{advice}"));
        Assert.Equal(("failed", steps), ((string)Folder.Json("out/summary.json")["status"]!, Folder.Column("out/history.csv", "time").Length));
        Assert.True(File.Exists(Folder["out/fields.pvd"]) && File.Exists(Folder["out/report.html"]));
    }

    [Theory]
    [InlineData("quadrilateral", "--set solver.method=direct")]
    [InlineData("triangle", "--set time.splitting=projection")]
    [InlineData("hexahedron", "--ranks 2 --set material.nu=50 --set space.degree=3")]
    public void NoPetscObjectLeaks(string shape, string options)
    {
        Folder.Write("case.toml", shape == "hexahedron" ? Texts.Cavity(shape, 3) : Texts.Everything());
        string log = Micropolar(0, ["run", "case.toml", "--no-report", .. options.Split(' '), "--", "-log_view"]).Output;
        var counts = Regex.Matches(log[log.IndexOf("Creations", StringComparison.Ordinal)..], @"(?m)^ *([A-Z][A-Za-z ]+?) +(\d+) +(\d+)\b").Where(row => row.Groups[1].Value != "Viewer").ToList();
        Assert.Contains(counts, row => row.Groups[1].Value == "Krylov Solver");
        Assert.All(counts, row => Assert.True(row.Groups[2].Value == row.Groups[3].Value, row.Value));
    }

    [Fact]
    public void NamesItsVersionsAndCompletesWords()
    {
        Assert.Matches(@"Micropolar \d.*PETSc \d.*MPI", Micropolar(0, "--version").Output);
        string script = $"source <('{Child.Program}' completion bash); COMP_WORDS=('{Child.Program}' run a --res); COMP_CWORD=3; COMP_LINE='micropolar run a --res'; COMP_POINT=22; _micropolar; echo ${{COMPREPLY[@]}}";
        Assert.Equal("--resume", Child.Run(Folder.Path, 0, "bash", "-c", script).Output.Trim());
    }
}
