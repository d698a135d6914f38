namespace Micropolar.Tests.Commands;

public class StudyTests : CommandTest
{
    private const string Title = "title = '=1+1 <script>alert(1)</script> 100% \\input{x}'\n";

    [Fact]
    public void ConvergeFindsThePapersOrdersAndGoesOnWhereItStopped()
    {
        Folder.Write("case.toml", Title + Texts.Example("manufactured").Replace("title =", "#"));
        string[] command = ["converge", "case.toml", "--out", "out", "--step", "h^2", .. Set("time.end=0.25"), "--levels"];
        Micropolar(0, [.. command, "2"]);
        var (table, errors) = Micropolar(0, [.. command, "3"]);
        Assert.Contains("level-1: completed earlier", errors);
        Assert.Contains("0.003906", table);
        var study = Folder.Json("out/convergence.json");
        Assert.Equal([0.25, 0.125, 0.0625], study.All("levels.*.h"));
        Assert.All(study.All("levels.2.orders"), order => Assert.InRange(order, 1.85, 4));
        Assert.Contains(@"100\% \textbackslash{}input\{x\}", File.ReadAllText(Folder["out/convergence.tex"]));
        Assert.All(["out/report.html", "out/level-2/report.html"], page => Assert.DoesNotContain("<script", File.ReadAllText(Folder[page])));
        Assert.Contains("another case", Micropolar(2, [.. command, "3", .. Set("material.nu=2")]).Errors);
    }

    [Fact]
    public void ConvergeInTimeNeedsNoExactSolution()
    {
        Folder.Write("case.toml", Texts.Cavity(cells: 4));
        Micropolar(0, ["converge", "case.toml", "--out", "out", "--levels", "3", "--in-time", .. Set("time.step=0.01")]);
        Assert.All(Folder.Json("out/convergence.json").All("levels.1.orders"), order => Assert.InRange(order, 1.85, 2.3));
    }

    [Fact]
    public void ASteadySweepStartsFromNeighboursOfTheSameDomain()
    {
        Folder.Write("case.toml", Texts.Cavity());
        string[] steady = Set("time={scheme=\"steady\"}", "boundary.0.velocity.0=16 * x^2 * (1 - x)^2 * y");
        string[] command = ["sweep", "case.toml", "--out", "out", "--jobs", "1", .. steady, "--vary", "material.nu=0.01,0.0099"];
        Micropolar(0, command);
        JsonNode warm = Folder.Json("out/material.nu=0.0099/summary.json"), cold = Solve("cold", [.. steady, .. Set("material.nu=0.0099")]);
        Assert.Equal("material.nu=0.01", (string?)warm["started_from"]);
        Assert.True(warm.One("rounds") < cold.One("rounds"));
        Values.AssertSameProbes(cold, warm, 1e-5);
        Assert.Contains("completed earlier", Micropolar(0, command).Errors);

        Micropolar(0, ["sweep", "case.toml", "--out", "still", "--jobs", "1", .. steady, "--vary", "boundary.0.velocity.0=x * (1 - x) * y,0"]);
        Assert.All(Folder.Json("still/boundary.0.velocity.0=0/summary.json").All("probes.line"), value => Assert.Equal(0, value));

        Micropolar(0, ["sweep", "case.toml", "--out", "grown", "--jobs", "1", .. steady, "--vary", "mesh.lower.1=0,-1"]);
        Assert.Null(Folder.Json("grown/mesh.lower.1=-1/summary.json")["started_from"]);
    }

    [Fact]
    public void ASweepOutlivesItsFailedRuns()
    {
        Folder.Write("case.toml", Texts.Cavity(cells: 4));
        Micropolar(3, "sweep", "case.toml", "--out", "out", "--vary", "source.torque=+min(1,x),sqrt(0.2-t),=bad", "--vary", "mesh.cells=[2,2],[3,3]");
        string[] rows = File.ReadAllLines(Folder["out/sweep.csv"]);
        Assert.StartsWith("source.torque,mesh.cells,status,", rows[0]);
        Assert.StartsWith("\"'+min(1,x)\",\"[3,3]\",completed,10,0.5,163,", rows[2]);
        Assert.Contains("step 5", rows[3]);
        Assert.StartsWith("'=bad,\"[3,3]\",failed,", rows[6]);
        Assert.True(File.Exists(Folder["out/plots/probe-line-spin.png"]));
    }

    [Fact]
    public void StepsBeyondTheEndDoNotPassForHalvedOnes()
    {
        using var study = new Studies.Study(Folder.Write("case.toml", Texts.Cavity(cells: 2)), [], Folder["out"], overwrite: false);
        Studies.Convergence Plan(string step, bool inTime) => new(study, levels: 2, step, inTime);
        Assert.Contains("Give a shorter step", Assert.Throws<CaseException>(() => Plan("4*h", inTime: true)).Message);
        Plan("h", inTime: true);
        Plan("h", inTime: false);
        Assert.Empty(study.Warnings);
        Plan("4*h", inTime: false);
        Assert.Single(study.Warnings);
    }

    [Fact]
    public void ASweepNamesWhatNothingReadsAndEndsAsItsRunsDo()
    {
        Folder.Write("case.toml", Texts.Cavity(cells: 2) + "[define]\nfar = '2 * near'\nspare = 'idle'\n");
        string[] outside = Set("define.near=5", "probe.0.points.0.0=far");
        string errors = Micropolar(2, ["sweep", "case.toml", "--out", "out", "--vary", "define.idle=1,2", .. outside]).Errors;
        Assert.Contains("2 of 2 runs failed", errors);
        Assert.Contains("define.idle: no formula", Assert.Single(errors.Split('\n'), line => line.Contains("no formula")));
    }
}
