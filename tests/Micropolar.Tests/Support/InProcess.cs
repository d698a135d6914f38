using Micropolar.Cases;
using Micropolar.Models;
using Micropolar.Results;
using Micropolar.Runs;

namespace Micropolar.Tests.Support;

/// <summary>Solves in the test process. PETSc is not thread-safe, so all such tests share one collection.</summary>
[Collection(CollectionName)]
public abstract class InProcess : IDisposable
{
    internal const string CollectionName = "PETSc";

    internal Folder Folder { get; } = new();

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    internal RunOutcome Attempt(string text, params string[] overrides) => Attempt(CaseReader.Read(Folder.Write("case.toml", text), overrides));

    internal RunOutcome Attempt(Case setup) => Run.Execute(setup, Folder["out"], EarlierResults.Overwrite, new Silent());

    internal JsonNode Solve(string text, params string[] overrides) => Solve(CaseReader.Read(Folder.Write("case.toml", text), overrides));

    internal JsonNode Solve(Case setup)
    {
        var outcome = Attempt(setup);
        Assert.True(outcome.Status == RunStatus.Completed, outcome.Failure);
        return outcome.Summary;
    }

    internal double[] History(string column) => Folder.Column("out/history.csv", column);

    /// <summary>In h: one more than the degree for values, and the degree for gradients and the pressure.</summary>
    internal static Func<string, double> OrdersOfDegree(double degree) =>
        norm => norm.EndsWith("linf_l2", StringComparison.Ordinal) ? degree + 1 : degree;

    /// <summary>Each error must fall at least at its order, less the slack, when h or the step is halved.</summary>
    internal static void AssertOrders(JsonNode coarse, JsonNode fine, Func<string, double> order, double slack = 0.15)
    {
        var seen = coarse["errors"]!.AsObject().ToDictionary(pair => pair.Key, pair => Math.Log2(coarse.One($"errors.{pair.Key}") / fine.One($"errors.{pair.Key}")));
        Assert.NotEmpty(seen);
        Assert.True(seen.All(pair => pair.Value > order(pair.Key) - slack), string.Join(", ", seen.Select(pair => $"{pair.Key} {pair.Value:F2}")));
    }

    private sealed class Silent : IRunObserver
    {
        public bool WantsStop => false;

        public bool WantsProgress => false;

        public void Inform(string message) { }

        public void Warn(string message) { }

        public void Report(Progress progress) { }

        public void Finish(string folder, RunStatus status) { }
    }
}
