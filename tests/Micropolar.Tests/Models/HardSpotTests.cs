using Micropolar.Runs;

namespace Micropolar.Tests.Models;

/// <summary>Cases in which a run could pass for right. Each must be right, or say what is amiss.</summary>
public class HardSpotTests : InProcess
{
    private static readonly string[] Heated =
        ["time.scheme=steady", "heat={diffusivity=0.1,reference=293}", "boundary.0.temperature={flux=0}", "measure=[{name=\"fluid\",mean=\"temperature\"}]"];

    [Fact]
    public void AnInsulatedSteadyStateKeepsTheHeatOfItsFirstGuess()
    {
        var summary = Solve(Texts.Cavity(), [.. Heated, "region=[{where=\"y < 0.25\",solid=true,heat.capacity=9}]", "initial.temperature=300 + 8 * y"]);
        Assert.Equal((9 * 0.25 * 301 + 0.75 * 305) / 3, summary.One("measures.fluid"), 1e-6);
    }

    [Fact]
    public void AWallThatRadiatesInwardsHasNoSteadyState()
    {
        var outcome = Attempt(Texts.Cavity(cells: 2), [.. Heated, "source.heat=1e4", "boundary.0.temperature={flux=\"1e-9 * (293^4 - temperature^4)\"}"]);
        Assert.Equal(RunStatus.Failed, outcome.Status);
        Assert.Contains("no steady state", outcome.Failure);
    }

    [Theory]
    [InlineData("1", false)]
    [InlineData("if(x < 0.5, 500, 0)", true)]
    public void ProjectionWarnsOfDragThatActsWithinAStep(string drag, bool warns) =>
        Assert.Equal(warns, Warnings(Solve(Texts.Cavity(cells: 4), "time.splitting=projection", $"source.drag={drag}")).Contains("the drag acts"));

    [Theory]
    [InlineData("sin(t)", false)]
    [InlineData("cos(pi * t / 0.05)", true)]
    public void AVelocityThatFlipsInEveryStepGetsAWarning(string course, bool warns) =>
        Assert.Equal(warns, Warnings(Solve(Texts.Cavity(cells: 4), "time.end=1", $"boundary.0.velocity.0=x * (1 - x) * y * {course}")).Contains("flips"));

    [Theory]
    [InlineData(300, false)]
    [InlineData(5000, true)]
    [InlineData(-5000, false)]
    public void RestWithHeavyFluidOnTopGetsAWarning(double rayleigh, bool warns)
    {
        string[] layered = ["boundary.0.velocity.0=0", "boundary.0.temperature=300 - y", $"heat.buoyancy=[0,{rayleigh * 0.1 * 0.03}]", "initial.temperature=300 - y"];
        Assert.Equal(warns, Warnings(Solve(Texts.Cavity(), [.. Heated, .. layered])).Contains("may be unstable"));
    }

    [Fact]
    public void TSuggestsTheTemperatureAndNotTheTime() =>
        Assert.Contains("did you mean 'temperature'", Assert.Throws<CaseException>(() => Solve(Texts.Cavity(), [.. Heated, "source.heat=-T"])).Message);

    private static string Warnings(JsonNode summary) => summary["warnings"]!.ToJsonString();
}
