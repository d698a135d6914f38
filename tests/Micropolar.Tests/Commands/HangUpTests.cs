using Micropolar.Tests.Service;

namespace Micropolar.Tests.Commands;

public class HangUpTests : CommandTest
{
    private static readonly string[] Endless = Set("time.end=1e6", "output.checkpoint_every=1000000");

    public HangUpTests() => Folder.Write("case.toml", Texts.Cavity(cells: 4));

    [Theory]
    [InlineData("run case.toml --ranks 1", "out")]
    [InlineData("run case.toml --ranks 2", "out")]
    [InlineData("sweep case.toml --vary material.nu=1", "out/material.nu=1")]
    public void AClosedTerminalStopsARunWithACheckpoint(string command, string results)
    {
        using var run = Start(["env", "--default-signal=HUP"], command, results);
        Child.Signal(run.Id, "HUP");
        Assert.Equal(129, run.Wait());
        Assert.Equal("stopped", (string?)Folder.Json($"{results}/summary.json")["status"]);
        Assert.True(File.Exists(Folder[$"{results}/checkpoints/000001/manifest"]));
    }

    [Theory]
    [InlineData("run case.toml --ranks 1")]
    [InlineData("run case.toml --ranks 2")]
    public void UnderNohupItGoesOn(string command)
    {
        using var run = Start(["nohup"], command, "out");
        Child.Signal(run.Id, "HUP");
        for (int flush = 0; flush < 2; flush++)
        {
            long length = new FileInfo(Folder["out/history.csv"]).Length;
            Child.Until(() => run.HasExited || new FileInfo(Folder["out/history.csv"]).Length > length, "it writes more rows");
        }

        Assert.False(File.Exists(Folder["out/summary.json"]));
        Child.Signal(run.Id, "TERM");
        Assert.Equal(143, run.Wait());
    }

    [Fact]
    public void AClosedTerminalStopsTheServiceWithItsJobsSaved()
    {
        using var server = Server.StartAsInTerminal(Folder);
        string id = server.Submit(Server.LongCase(1_000_000));
        server.AwaitStep(id, 1);
        Child.Signal(server.Process.Id, "HUP");
        Assert.Equal(0, server.Process.Wait());
        Assert.Equal("stopped", (string?)Folder.Json($"data/jobs/{id}/results/summary.json")["status"]);
    }

    [Theory]
    [InlineData(1, ">/dev/full 2>&1")]
    [InlineData(1, ">&- 2>&-")]
    [InlineData(1, "2>&1 | true")]
    [InlineData(2, ">/dev/full 2>&1")]
    [InlineData(2, "2>&1 | true")]
    public void ARunOutlivesItsStandardStreams(int ranks, string redirection)
    {
        string run = $"'{Child.Program}' run case.toml --out out --no-report --json-progress --ranks {ranks}";
        Child.Run(Folder.Path, 0, "bash", "-o", "pipefail", "-c", $"{run} -- -ksp_monitor -ksp_view -log_view {redirection}");
        Assert.Equal("completed", (string?)Folder.Json("out/summary.json")["status"]);
    }

    [Fact]
    public void AStudyOutlivesAFullStandardOutput()
    {
        string study = $"'{Child.Program}' converge case.toml --out out --levels 2 >/dev/full";
        Assert.Contains("only in convergence.csv", Child.Run(Folder.Path, 0, "bash", "-c", study).Errors);
        Assert.True(File.Exists(Folder["out/report.html"]));
    }

    private Child Start(string[] wrapper, string command, string results)
    {
        var run = new Child(Folder.Path, [.. wrapper, Child.Program, .. command.Split(' '), "--out", "out", .. Endless]);
        Child.Until(() => run.HasExited || File.Exists(Folder[$"{results}/history.csv"]), "it has taken steps");
        return run;
    }
}
