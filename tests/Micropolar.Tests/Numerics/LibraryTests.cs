namespace Micropolar.Tests.Numerics;

public class LibraryTests : InProcess
{
    [Fact]
    public void FunctionsGiveWhatFormulasDo()
    {
        string path = Folder.Write("case.toml", Texts.Manufactured("triangle", 4));
        using var formulas = new Simulation(CaseDefinition.Load(path));
        using var functions = new Simulation(CaseDefinition.Load(path).Set("exact.spin", (double x, double y, double _, double t) => Math.Sin(3 * x + t) * Math.Cos(2 * y - t)));
        while (!formulas.IsFinished)
        {
            formulas.Step();
            functions.Step();
        }

        Assert.Equal((2, 0.004), (functions.Steps, functions.Time));
        Values.AssertClose(formulas.Read("spin", 0.3, 0.6), functions.Read("spin", 0.3, 0.6), 1e-7);
        Assert.Throws<ArgumentException>(() => functions.Read("spin", 2, 2));
        Assert.Throws<ArgumentException>(() => functions.Read("temperature", 0.5, 0.5));
    }

    [Fact]
    public void ManySimulationsRunFromManyThreadsAndCanBeCancelled()
    {
        var definition = CaseDefinition.Load(Folder.Write("case.toml", Texts.Cavity(cells: 4)));
        double[] speeds = [.. Enumerable.Range(0, 12).AsParallel().Select(_ =>
        {
            using var simulation = new Simulation(definition);
            Assert.Throws<OperationCanceledException>(() => simulation.Run(new(canceled: true)));
            simulation.Run();
            return simulation.Read("velocity", 0.5, 0.9)[0];
        })];
        Assert.Equal(Solve(Texts.Cavity(cells: 4)).One("probes.line.velocity.0.0"), Assert.Single(speeds.Distinct()));
    }

    [Fact]
    public void FailuresAreExceptions()
    {
        Assert.Contains("mesh", Assert.Throws<CaseException>(() => new Simulation(new())).Message);
        using var simulation = new Simulation(CaseDefinition.Load(Folder.Write("case.toml", Texts.Cavity(cells: 2))).Set("source.torque", "sqrt(0.12 - t)"));
        Assert.Contains("step 3", Assert.Throws<SolveException>(() => simulation.Run()).Message);
        Assert.True(double.IsFinite(simulation.Read("spin", 0.5, 0.5)[0]));
    }

    [Fact]
    public void TheSampleRuns() =>
        Assert.Matches(@"lid 1, t = 2: u = 0\.\d+.*\nlid 2, t = 2: u = 0\.\d+", Child.Run(Folder.Path, 0, "dotnet", Folder.InProject("artifacts/bin/Sample/release/Sample.dll")).Output);
}
