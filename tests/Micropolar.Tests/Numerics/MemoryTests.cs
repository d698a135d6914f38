using Micropolar.Algebra;
using Micropolar.Models;
using Micropolar.Petsc;
using Micropolar.Stepping;

namespace Micropolar.Tests.Numerics;

public class MemoryTests : InProcess
{
    [Theory]
    [InlineData("gmres")]
    [InlineData("fgmres")]
    public void ASolverThatGaveItsVectorsBackSolvesAsBefore(string type)
    {
        const int Size = 30;
        _ = new Ranks();
        using var matrix = Mat.Shell(Size, Size, (x, y) =>
        {
            for (int i = 0; i < Size; i++)
                y[i] = (i + 1) * x[i];
        });
        using var solver = new Ksp("lean_", matrix);
        solver.SetUp(new Dictionary<string, string>
        {
            ["ksp_type"] = type,
            ["ksp_gmres_restart"] = "5",
            ["ksp_rtol"] = "1e-12",
            ["pc_type"] = "none",
        });
        double[] load = [.. Enumerable.Range(1, Size).Select(i => (double)i)], solution = new double[Size];
        var first = solver.Solve(load, solution);

        solver.ReleaseVectors();
        Array.Clear(solution);
        Assert.Equal(first, solver.Solve(load, solution));
        Assert.All(solution, value => Assert.Equal(1, value, 1e-9));
    }

    [Theory]
    [InlineData(8, 0.05, true)]
    [InlineData(48, 1e-3, false)]
    [InlineData(60, 0.02, false)]
    [InlineData(60, 1, true)]
    public void TheEstimateCountsAFactorizationWhereARunMakesOne(int cells, double step, bool factorizes)
    {
        string text = Texts.Cavity(cells: cells);
        string[] time = [$"time.step={step}", $"time.end={step}"];
        var size = ProblemSize.Check(CaseReader.Read(Folder.Write("case.toml", text), time), new Ranks(), 1);
        Assert.Equal(factorizes, size.Bytes == size.MostBytes);
        Assert.Equal(factorizes, (string?)Solve(text, time)["preconditioners"]!["flow"]!["kind"] == "factorization");
    }
}
