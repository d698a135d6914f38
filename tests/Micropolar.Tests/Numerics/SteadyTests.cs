namespace Micropolar.Tests.Numerics;

public class SteadyTests : InProcess
{
    private static readonly string Cavity = Texts.Example("heated-cavity");

    /// <summary>Le Quéré (1991) gives a Nusselt number of 16.523.</summary>
    [Fact]
    public void StrongConvectionIsFoundFromRest()
    {
        var found = Solve(Cavity, "define.Ra=1e7", "define.K=0", "mesh.cells=[24,24]", "mesh.grading=10");
        Assert.InRange(found.One("boundaries.xmax.heat_flux"), 0.995 * 16.523, 1.005 * 16.523);
        Assert.InRange(found.One("rounds"), 1, 30);
    }

    /// <summary>With "fieldsplit" there is only Picard's iteration.</summary>
    [Theory]
    [InlineData("boundary.0.spin={vorticity=0.5}")]
    [InlineData("boundary.0.velocity=\"slip\"")]
    [InlineData("region=[{where=\"x < 0.1\",solid=true}]")]
    [InlineData("material.mu=\"Pr * exp(-temperature)\"")]
    public void NewtonsMethodFindsTheSameStateInFewerRounds(string setting)
    {
        string[] settings = ["define.Ra=1e6", "mesh.cells=[12,12]", "probe.0.name=line", "probe.0.from=[0.3,0.4]", setting];
        JsonNode newton = Solve(Cavity, settings), picard = Solve(Cavity, [.. settings, "solver.method=fieldsplit"]);
        Values.AssertSameProbes(picard, newton, 1e-5);
        Assert.InRange(newton.One("rounds"), 1, 0.7 * picard.One("rounds"));
    }

    [Fact]
    public void AFastFlowIn3DNeedsNoFactorization()
    {
        string[] fast = ["time.scheme=steady", "material.nu=2e-3", "material.nu_r=0", "boundary.0.velocity.0=y^8", "mesh.grading=3"];
        var found = Solve(Texts.Cavity("hexahedron", 6), fast);
        Assert.Equal("incomplete", (string?)found["preconditioners"]!["flow"]!["kind"]);
        Values.AssertSameProbes(Solve(Texts.Cavity("hexahedron", 6), [.. fast, "solver.method=direct"]), found, 1e-5);
    }
}
