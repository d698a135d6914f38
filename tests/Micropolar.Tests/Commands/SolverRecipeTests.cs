using System.Text.RegularExpressions;

namespace Micropolar.Tests.Commands;

/// <summary>Runs the recipes of docs/solvers.md as they are written there.</summary>
public partial class SolverRecipeTests : CommandTest
{
    private const string Inflow = """{on=["xmin","ymin"], velocity=["(1 - x) * y * (2 - y) * tanh(5*t)", 0], spin=0}""";
    private const string Lid = """{on=["ymax"], velocity=["16 * x^2 * (1 - x)^2 * tanh(5*t)", 0], spin=0}""";

    public SolverRecipeTests() => Folder.Write("case.toml", Texts.SmoothCavity(cells: 8));

    [Theory]
    [InlineData("1", $$"""[{{Inflow}}, {on=["xmax"], velocity="open", spin="free"}, {on=["ymax"], velocity="slip", spin=0}]""")]
    [InlineData("2", $$"""[{{Inflow}}, {on=["xmax"], velocity="open", spin="free"}, {on=["ymax"], velocity="slip", spin=0}]""")]
    [InlineData("1", $$"""[{{Lid}}, {on=["xmin","xmax","ymin"], velocity="slip", spin=0}]""")]
    [InlineData("2", $$"""[{{Lid}}, {on=["xmin","xmax","ymin"], velocity=[0, 0], spin=0}]""")]
    public void TheRecipesGiveTheRightAnswer(string ranks, string boundaries)
    {
        string[] problem = Set($"boundary={boundaries}", "time.end=0.15");
        var expected = Solve("direct", [.. problem, .. Set("solver.method=direct")]);
        var recipes = Recipe().Matches(File.ReadAllText(Folder.InProject("docs/solvers.md")));
        Assert.Equal(3, recipes.Count);
        foreach (var (index, recipe) in recipes.Index())
        {
            string[] options = recipe.Groups[1].Value.Split([' ', '\\', '\n'], StringSplitOptions.RemoveEmptyEntries);
            var summary = Solve($"recipe-{index}", [.. problem, "--ranks", ranks, "--", .. options]);
            Assert.Empty(summary["warnings"]!.AsArray());
            Assert.Equal("custom", (string?)summary["preconditioners"]!["flow"]!["kind"]);
            Values.AssertSameProbes(expected, summary, 1e-5);
        }
    }

    [Fact]
    public void APreconditionerThatNeedsEntriesIsRefusedAMatrixWithoutThem()
    {
        string[] options = ["-flow_pc_fieldsplit_schur_precondition", "self", "-flow_fieldsplit_pressure_pc_type", "hypre"];
        Assert.Contains("needs a matrix with entries", Micropolar(3, ["run", "case.toml", "--no-report", "--", .. options]).Errors);
    }

    [GeneratedRegex(@"```sh\nmicropolar run case\.toml -- ([^`]+)```")]
    private static partial Regex Recipe();
}
