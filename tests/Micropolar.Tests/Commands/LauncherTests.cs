namespace Micropolar.Tests.Commands;

/// <summary>Under someone else's mpiexec.</summary>
public class LauncherTests : CommandTest
{
    public LauncherTests() => Folder.Write("case.toml", Texts.Cavity(cells: 4));

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1, 2)]
    [InlineData(2, 1)]
    public void EveryRunOfASweepWorks(int tasks, int ranks)
    {
        string[] sweep = ["sweep", "case.toml", "--out", "out", "--vary", "material.nu=1,2,3", "--ranks", $"{ranks}"];
        var (_, errors) = Child.Run(Folder.Path, 0, [.. Child.Mpiexec, "-n", $"{tasks}", Child.Program, .. sweep]);
        Assert.Equal(tasks > 1, errors.Contains("only the first"));
        Assert.All([1, 2, 3], nu => Assert.Equal(ranks, Folder.Json($"out/material.nu={nu}/summary.json").One("ranks")));
    }

    [Fact]
    public void AStudyStartsItsRunsWithTheGivenLauncher()
    {
        string launcher = string.Join(' ', Child.Mpiexec) + " -n {ranks}";
        Micropolar(0, "converge", "case.toml", "--out", "out", "--levels", "2", "--ranks", "2", "--launcher", launcher);
        Assert.Equal(2, Folder.Json("out/level-1/summary.json").One("ranks"));
    }

    [Fact]
    public void RanksThatTheLauncherContradictsGetAWarning()
    {
        string[] run = [.. Child.Mpiexec, "-n", "2", Child.Program, "run", "case.toml", "--ranks", "3"];
        Assert.Contains("2 ranks already", Child.Run(Folder.Path, 0, run).Errors);
    }

    [Theory]
    [InlineData("PMI_SIZE", "PMI_RANK")]
    [InlineData("SLURM_STEP_NUM_TASKS", "SLURM_PROCID")]
    public void TheLauncherOfAnotherMpiIsFoundOut(string size, string rank)
    {
        string Errors(int task) => Child.Run(Folder.Path, 2, "env", $"{size}=2", $"{rank}={task}", Child.Program, "run", "case.toml", "--out", "out").Errors;
        Assert.Contains("does not belong to this program's MPI", Errors(0));
        Assert.DoesNotContain("error:", Errors(1));
        Assert.False(Directory.Exists(Folder["out"]));
    }

    [Fact]
    public void ALauncherThatIsNotToldTheRanksStillGetsThem()
    {
        Micropolar(0, "sweep", "case.toml", "--out", "out", "--vary", "time.end=0.05", "--ranks", "2", "--launcher", "env");
        Assert.Equal(2, Folder.Json("out/time.end=0.05/summary.json").One("ranks"));
    }

    [Fact]
    public void RanksWriteNoTerminalCodes()
    {
        string[] check = ["env", "TERM=xterm", .. Child.Mpiexec, "-n", "1", Child.Program, "check", "case.toml"];
        var (output, errors) = Child.Run(Folder.Path, 0, check);
        Assert.DoesNotContain('\e', output + errors);
    }
}
