namespace Micropolar.Tests.Numerics;

public class FerrofluidTests : InProcess
{
    private const string Magnetic = "magnetic={mu_0=0.7,susceptibility=1.5,relaxation_time=0.4}";

    [Theory]
    [InlineData("quadrilateral", 8, "magnetic.field=applied", 2)]
    [InlineData("triangle", 16, "magnetic.saturation=1", 2)]
    [InlineData("quadrilateral", 8, "magnetic.diffusion=0.1", 3)]
    [InlineData("hexahedron", 6, "magnetic.field=interior", 2)]
    public void ReachesItsOrderInSpace(string shape, int cells, string setting, int order)
    {
        string third = Texts.IsSolid(shape) ? ",\"sin(x + z)\"" : "";
        JsonNode At(int count) => Solve(
            Texts.Standing(shape, count), "time.step=0.1", "time.end=1", Magnetic, setting, $"magnetic.applied=[\"exp(x)*cos(y)\",\"-exp(x)*sin(y)\"{(third == "" ? "" : ",1")}]", "exact.potential=sin(x + 2*y)",
            $"exact.magnetization=[\"cos(2*x + y + 0.3)\",\"sin(x - 2*y)\"{third}]");
        // Without diffusion nothing bounds the gradient of m, and its convection costs it an order.
        double OrderOf(string norm) => OrdersOfDegree(norm.Contains("magnetization") ? order - 1 : 2)(norm);
        AssertOrders(At(cells), At(2 * cells), OrderOf, slack: 0.2);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void ReachesItsOrderInTime(int order)
    {
        JsonNode At(double step) => Solve(
            Texts.Manufactured("triangle", 8),
            [.. Texts.Quadratic("triangle", "sin(2*t)^3"), Magnetic, "magnetic.applied=[\"g*x\",\"-g*y\"]", "exact.magnetization=[\"g*y\",\"g*(x + 1)\"]", $"time={{scheme=\"bdf{order}\",step={step},end=1}}"]);
        AssertOrders(At(0.02), At(0.01), _ => order);
    }

    [Theory]
    [InlineData("quadrilateral", 0.002, 100)]
    [InlineData("triangle", 0.05, 1)]
    [InlineData("quadrilateral", 10, 1)]
    [InlineData("hexahedron", 0.05, 1)]
    public void LeftAloneItLosesEnergy(string shape, double step, double relaxation)
    {
        string z = Texts.IsSolid(shape) ? ",\"x*y\"" : "";
        Solve(
            Texts.Cavity(shape, z == "" ? 6 : 3), Magnetic, $"magnetic.relaxation_time={relaxation}", "boundary.0.velocity.0=0", "material.nu=1e-3", "material.nu_r=1e-3",
            $"time={{scheme=\"bdf1\",step={step},end={10 * step}}}", $"initial.magnetization=[\"4*sin(5*y)\",\"3*cos(4*x*y)\"{z}]");
        double[] energy = [.. History("stored_energy").Zip(History("magnetic_energy"), (motion, magnetic) => motion + magnetic)];
        Assert.True(History("kinetic_energy").Max() > 1e-5 * energy[0]);
        Assert.All(energy.Zip(energy.Skip(1)), pair => Assert.True(pair.Second < pair.First));
    }

    [Theory]
    [InlineData("magnetic.field=applied", 4.5)]
    [InlineData("magnetic.field=interior", 1.8)]
    [InlineData("magnetic={mu_0=1,susceptibility=1.5,relaxation_time=1e-8,field=\"applied\",saturation=2,applied=[0,3]}", 1.7037091876)]
    public void AFastRelaxationGivesTheEquilibrium(string setting, double expected)
    {
        var summary = Solve(Texts.Example("oscillating-pump"), "magnetic.relaxation_time=1e-8", "magnetic.applied=[0,3]", "time={scheme=\"bdf2\",step=0.01,end=0.05}", "source.force=[5,0]", setting);
        Assert.All(summary.All("probes.depth.magnetization.*.1"), m => Assert.Equal(expected, m, 1e-5));
    }

    [Fact]
    public void AFrontTravelsWithoutWiggles()
    {
        var summary = Solve(
            Texts.Example("channel"), "mesh.cells=[48,2]", "magnetic={mu_0=1e-9,susceptibility=1,relaxation_time=1e9,field=\"applied\",applied=[1,0]}", "time={scheme=\"bdf2\",step=0.01,end=1.5}",
            "initial.velocity=[1,0]", "boundary.0.velocity=[1,0]", "boundary.1.velocity=[1,0]", "probe.0={name=\"line\",from=[0,0.5],to=[3,0.5],count=301}");
        double[] m = summary.All("probes.line.magnetization.*.0");
        Assert.All(m, value => Assert.InRange(value, -0.02, 1.02));
        Assert.All(m[..120], value => Assert.Equal(1, value, 0.01));
        Assert.All(m[180..], value => Assert.Equal(0, value, 0.01));
    }

    [Fact]
    public void AStrongFieldLocksTheSpinToItsRotation()
    {
        var summary = Solve(Texts.Example("spin-up"), "magnetic.field=applied", "magnetic.applied=[\"300*cos(t)\",\"300*sin(t)\"]", "time={scheme=\"bdf1\",step=0.05,end=0.6}", "boundary.0.spin=free");
        Assert.Equal(1, summary.One("probes.radius.spin.0"), 0.01);
    }

    [Fact]
    public void DipolesGiveAFieldWithoutCurlOrDivergenceAndOtherFieldsAWarning()
    {
        string[] brief = ["time.end=0.025", "mesh.cells=[16,4]", "magnetic.field=applied", "probe.0={name=\"line\",points=[[2,0.5]]}"];
        var summary = Solve(Texts.Example("dipole-pump"), [.. brief, "magnetic.dipole=[{position=[\"2.025 - t\",-0.5],moment=[0,\"2*pi\"]}]"]);
        Assert.Empty(summary["warnings"]!.AsArray());
        Values.AssertClose([0, 1], summary.All("probes.line.magnetic_field"), 1e-12);
        Assert.Contains("has curl,", Solve(Texts.Example("dipole-pump"), [.. brief, "magnetic.applied=[\"y\",0]"])["warnings"]!.ToJsonString());
    }
}
