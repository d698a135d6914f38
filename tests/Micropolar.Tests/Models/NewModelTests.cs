using Micropolar.Models;
using Micropolar.Toml;

namespace Micropolar.Tests.Models;

/// <summary>The model that docs/architecture.md shows.</summary>
public class NewModelTests : InProcess
{
    [Fact]
    public void ThePageShowsTheModelThatIsCompiled()
    {
        string source = File.ReadAllText(Folder.InProject("tests/Micropolar.Tests/Models/AgeModel.cs"));
        Assert.Contains(source[source.IndexOf("/// <summary>", StringComparison.Ordinal)..], File.ReadAllText(Folder.InProject("docs/architecture.md")));
        Assert.InRange(source.Split('\n').Length, 1, 49);
    }

    [Fact]
    public void ItGivesItsClosedFormWithProbesFluxesAndMeasures()
    {
        var summary = SolveWithAge(
            Texts.Cavity(cells: 3), "time.scheme=steady", "mesh.periodic=[\"x\"]", "ageing.diffusivity=0.5", "measure=[{name=\"oldest\",max=\"age\"}]",
            "boundary=[{on=[\"ymin\",\"ymax\"],velocity=[\"y\",0],spin=0,age=0}]");
        Values.AssertClose([0.09, 0.21, 0.24], summary.All("probes.line.age"), 1e-7);
        Assert.Equal(0.25, summary.One("measures.oldest"), 1e-7);
        Assert.Equal(0.5, summary.One("boundaries.ymax.age_flux"), 1e-7);
    }

    [Fact]
    public void ItReachesItsOrdersOnAManufacturedSolution()
    {
        JsonNode At(int cells) => SolveWithAge(
            Texts.Standing("triangle", cells), "time.scheme=steady", "ageing.diffusivity=0.2 + age^2", "exact.age=sin(2*x - y)", "boundary.0.age=exact");
        AssertOrders(At(8), At(16), OrdersOfDegree(2));
    }

    private JsonNode SolveWithAge(string text, params string[] overrides) =>
        Solve(CaseReader.Read(new CaseDocument("case.toml", text, overrides), catalogue: [.. CaseReader.Catalogue, AgeModel.Find]));
}
