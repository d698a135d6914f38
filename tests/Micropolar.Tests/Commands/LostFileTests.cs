using System.Text;
using System.Text.RegularExpressions;

namespace Micropolar.Tests.Commands;

public class LostFileTests : CommandTest
{
    private const string History = "out/history.csv", CaseAsRun = "out/case-as-run.toml";

    public LostFileTests() => Folder.Write("case.toml", Texts.SmoothCavity());

    [Theory]
    [InlineData("utf-8", "\r\n", "\r\n")]
    [InlineData("utf-16", "\r\n", "")]
    [InlineData("us-ascii", "\r", "\r\r")]
    public void FilesThatAnEditorSavedAreAsGoodAsOurs(string encoding, string lineEnd, string ending)
    {
        string[] lines = SolveHalf();
        File.WriteAllText(Folder[History], string.Join(lineEnd, lines) + ending, Encoding.GetEncoding(encoding));
        File.WriteAllText(Folder[CaseAsRun], File.ReadAllText(Folder[CaseAsRun]).ReplaceLineEndings("\r\n"), Encoding.UTF8);
        Assert.Empty(Resume());
        Assert.StartsWith(string.Join('\n', lines) + "\n6,", Encoding.UTF8.GetString(File.ReadAllBytes(Folder[History])));
        Assert.Equal([1, 2, 3, 4, 5, 6, 7, 8, 9, 10], Folder.Column(History, "step"));
    }

    [Fact]
    public void MissingFilesAreNamedAndTheRunGoesOn()
    {
        SolveHalf();
        File.Delete(Folder[History]);
        File.Delete(Folder[CaseAsRun]);
        Assert.Matches("case-as-run.toml was missing.*history.csv was missing, so it lacks 4 rows", Resume("--ranks", "2"));
        Assert.Equal([5, 6, 7, 8, 9, 10], Folder.Column(History, "step"));
        Assert.True(File.Exists(Folder[CaseAsRun]));
    }

    [Fact]
    public void ShortenedFilesAreNamedAndTheRunGoesOn()
    {
        Folder.Write(History, string.Join('\n', SolveHalf()[..4])[..^1]);
        File.WriteAllLines(Folder[CaseAsRun], File.ReadAllLines(Folder[CaseAsRun])[..5]);
        Assert.Matches("case-as-run.toml was cut short.*history.csv lacks 2 rows, the first at step 3", Resume());
        Assert.Equal([1, 2, 5, 6, 7, 8, 9, 10], Folder.Column(History, "step"));
    }

    [Fact]
    public void AHistoryInAnotherFormIsSetAside()
    {
        string[] edited = [.. SolveHalf().Select(line => line.Replace(',', ';'))];
        File.WriteAllLines(Folder[History], edited);
        Assert.Contains("history.edited-1.csv", Resume());
        Assert.Equal(edited, File.ReadAllLines(Folder["out/history.edited-1.csv"]));
        Assert.Equal([5, 6, 7, 8, 9, 10], Folder.Column(History, "step"));
    }

    [Fact]
    public void AHistorySavedDuringARunKeepsItsRowsApart()
    {
        var history = new Results.HistoryFile(Folder["history.csv"], ["step", "time"], new Fem.Alone()) { Warn = Assert.Fail };
        history.Start();
        history.Add([1, 0.25]);
        history.Flush();
        Folder.Write("history.csv", "step,time\r\n1,0.25\r\n");
        history.Add([2, 0.5]);
        history.Flush();
        Assert.Equal("step,time\n1,0.25\n2,0.5\n", File.ReadAllText(Folder["history.csv"]));
    }

    [Fact]
    public void AStudyKnowsItsRunsWithoutTheirCaseFiles()
    {
        string[] sweep = ["sweep", "case.toml", "--out", "out", "--vary", "material.nu=1,2"];
        Micropolar(0, sweep);
        File.Delete(Folder["out/material.nu=1/case-as-run.toml"]);
        Folder.Write("out/material.nu=2/case-as-run.toml", "\n[mesh]\n");
        Assert.Contains("nu=1: this run was of another case", Micropolar(2, [.. sweep, .. Set("time.step=0.1")]).Errors);

        string errors = Micropolar(0, sweep).Errors;
        Assert.Contains("nu=1/case-as-run.toml was missing", errors);
        Assert.Contains("nu=2/case-as-run.toml was cut short", errors);
    }

    [Fact]
    public void AStudyKeepsOthersOutOfItsFolder()
    {
        string[] sweep = ["sweep", "case.toml", "--out", "out", "--vary"];
        using var first = new Child(Folder.Path, [Child.Program, .. sweep, "time.end=1e6"]);
        Child.Until(() => first.HasExited || Directory.Exists(Folder["out/time.end=1e6"]), "it runs");
        Assert.Contains("another run is writing", Micropolar(2, [.. sweep, "time.end=0.1"]).Errors);
        Assert.Contains("another run is writing", Micropolar(2, "run", "case.toml", "--out", "out").Errors);
        Assert.Single(Directory.GetDirectories(Folder["out"]));
    }

    [Fact]
    public void EveryResultAndItsNameReachTheDisk()
    {
        string[] trace = ["strace", "-f", "-y", "-s", "999", "-o", "trace", "-e", "trace=fsync,/^rename,/^mkdir"];
        Child.Run(Folder.Path, 0, [.. trace, Child.Program, "run", "case.toml", "--out", "out"]);
        string calls = File.ReadAllText(Folder["trace"]);
        string[] results = Directory.GetFileSystemEntries(Folder["out"], "*", SearchOption.AllDirectories);
        Assert.Contains(Folder["out/report.html"], results);
        foreach (string path in results.Append(Folder["out"]).Except([Folder["out/.lock"]]))
        {
            Assert.Matches($@"fsync\(\d+<{Regex.Escape(path)}(\.partial)?>", calls);
            int named = Math.Max(0, calls.LastIndexOf($"\"{path}\"", StringComparison.Ordinal));
            Assert.Matches($@"fsync\(\d+<{Regex.Escape(Path.GetDirectoryName(path)!)}>", calls[named..]);
        }
    }

    /// <summary>Five of the ten steps. Returns the history's lines.</summary>
    private string[] SolveHalf()
    {
        Solve("out", Set("time.end=0.25"));
        return File.ReadAllLines(Folder[History]);
    }

    /// <summary>Returns the warnings.</summary>
    private string Resume(params string[] arguments)
    {
        string errors = Micropolar(0, ["run", "case.toml", "--out", "out", "--resume", "--no-report", .. arguments]).Errors;
        Assert.Contains("going on from step 5", errors);
        Assert.DoesNotMatch("damaged|--overwrite", errors);
        return string.Join(' ', Folder.Json("out/summary.json")["warnings"]!.AsArray());
    }
}
