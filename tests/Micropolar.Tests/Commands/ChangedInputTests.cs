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
        Assert.Contains("completed earlier", Micropolar(0, sweep).Errors);

        Solve("start", ["--resume", .. Set("time.end=0.15")]);
        Directory.Move(Folder["out/material.nu=1/checkpoints"], Folder["aside"]);
        Assert.Contains("initial.from have changed", Micropolar(2, sweep).Errors);
        Directory.Move(Folder["aside"], Folder["out/material.nu=1/checkpoints"]);
        File.Delete(Folder["out/material.nu=1/summary.json"]);
        Assert.Contains("initial.from have changed", Micropolar(2, sweep).Errors);
    }
}
