namespace Micropolar.Tests.Numerics;

public class HeatTests : InProcess
{
    [Theory]
    [InlineData("triangle", 8, "[1, \"x\"]")]
    [InlineData("hexahedron", 3, "[0, 1, 2]")]
    public void ReachesItsOrderInSpace(string shape, int cells, string buoyancy)
    {
        JsonNode At(int count) => Solve(Texts.Manufactured(shape, count), "time.scheme=steady", $"heat={{diffusivity=0.4,buoyancy={buoyancy}}}", "exact.temperature=cos(2*x - y + z)", "boundary.0.temperature=exact");
        AssertOrders(At(cells), At(2 * cells), OrdersOfDegree(2));
    }

    [Fact]
    public void ReachesItsOrderInTime()
    {
        JsonNode At(double step) => Solve(
            Texts.Manufactured("triangle", 2),
            [.. Texts.Quadratic("triangle", "sin(2*t)^3"), $"time.step={step}", "time.end=1", "heat={diffusivity=0.4,buoyancy=[3,1]}", "exact.temperature=g*x*y", "boundary.0.temperature=exact"]);
        AssertOrders(At(0.02), At(0.01), _ => 2);
    }

    [Fact]
    public void WhatEntersAndIsMadeLeavesThroughTheColdWall()
    {
        var summary = Solve(Texts.Example("heated-cavity"), "mesh.cells=[8,8]", "define.Ra=1e3", "source.heat=6*x*y", "boundary.1.temperature={flux=\"-4*y\"}");
        Assert.Equal(-2, summary.One("boundaries.xmin.heat_flux"), 1e-12);
        Assert.Equal(3.5, summary.One("boundaries.xmax.heat_flux"), 1e-4);
    }

    [Fact]
    public void GivesTheNusseltNumberOfDeVahlDavis() =>
        Assert.Equal(2.243, Solve(Texts.Example("heated-cavity"), "mesh.cells=[12,12]", "define.Ra=1e4", "define.K=0").One("boundaries.xmax.heat_flux"), 0.003);

    [Fact]
    public void AStablyLayeredFluidRests()
    {
        Solve(Texts.Example("heated-cavity"), "mesh.cells=[6,6]", "space.degree=3", "boundary=[{on=[\"xmin\",\"xmax\",\"ymin\",\"ymax\"],velocity=[0,0],spin=0,temperature=\"y\"}]", "define.Ra=1e3");
        Assert.InRange(History("kinetic_energy")[0], 0, 1e-14);
    }
}
