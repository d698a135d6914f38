using Micropolar.Algebra;

namespace Micropolar.Tests.Numerics;

public class ThrowingFunctionTests : InProcess
{
    [Theory]
    [InlineData("initial.spin", 0, "time.splitting", "none")]
    [InlineData("source.torque", 0, "time.scheme", "steady")]
    [InlineData("source.torque", 0.12, "time.splitting", "projection")]
    [InlineData("source.torque", 0.12, "time.tolerance", 1e-2)]
    [InlineData("boundary.0.spin", 0.12, "time.splitting", "none")]
    public void EveryRankGetsAnException(string key, double from, string setting, object value)
    {
        var ranks = new Ranks();
        var original = new InvalidOperationException("no data here");
        bool throwsHere = ranks.Rank == ranks.Size - 1;
        FieldFunction function = (_, _, _, t) => throwsHere && t >= from ? throw original : 0;
        var sound = CaseDefinition.Load(Folder.Write("case.toml", Texts.Cavity(cells: 4)));
        var faulty = CaseDefinition.Load(Folder["case.toml"]).Set(setting, value).Set(key, function);

        var error = Assert.ThrowsAny<Exception>(() =>
        {
            using var simulation = new Simulation(faulty);
            simulation.Run();
        });
        Assert.Contains("no data here", error.Message);
        Assert.Same(throwsHere ? original : null, ranks.Size == 1 ? error : Assert.IsType<SolveException>(error).InnerException);

        // The ranks are still in step.
        using var next = new Simulation(sound);
        next.Step();
        Assert.Equal(1, next.Steps);
    }

    [Fact]
    public void EveryRankGetsAnExceptionUnderMpiexec()
    {
        string[] mpiexec = [.. Child.Mpiexec, "--timeout", "300", "-n", "2"];
        string[] test = ["dotnet", typeof(ThrowingFunctionTests).Assembly.Location, "-method", $"*.{nameof(EveryRankGetsAnException)}"];
        Assert.Contains("Total: 5, Errors: 0, Failed: 0", Child.Run(Folder.Path, 0, [.. mpiexec, .. test]).Output);
    }
}
