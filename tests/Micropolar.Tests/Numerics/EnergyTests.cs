namespace Micropolar.Tests.Numerics;

public class EnergyTests : InProcess
{
    [Theory]
    [InlineData("triangle", 0.01)]
    [InlineData("quadrilateral", 1)]
    [InlineData("quadrilateral", 1e4)]
    [InlineData("tetrahedron", 100)]
    public void Bdf1LosesEnergyAtAnyStep(string shape, double step)
    {
        bool solid = Texts.IsSolid(shape);
        Solve(
            Texts.Cavity(shape, solid ? 3 : 8),
            "boundary.0.velocity.0=0", "material.nu=1e-4", "material.nu_r=0.5", $"time={{scheme=\"bdf1\",step={step},end={8 * step}}}",
            $"initial.velocity=[\"50*sin(9*y)\", \"50*sign(x - 0.4)\"{(solid ? ", 3" : "")}]", solid ? "initial.spin=[\"90*x\", \"sin(7*z)\", 4]" : "initial.spin=90*cos(11*x*y)");
        double[] energy = [.. History("kinetic_energy").Zip(History("spin_energy"), (kinetic, spin) => kinetic + (1 + 4 * 0.5 * step / 0.01) * spin)];
        Assert.True(energy[0] > 0);
        Assert.All(energy.Zip(energy.Skip(1)), pair => Assert.True(pair.Second < pair.First));
    }

    [Theory]
    [InlineData("boundary.0.spin=0")]
    [InlineData("boundary.0.velocity=slip")]
    [InlineData("boundary.0.velocity=[\"y\", 0]")]
    [InlineData("boundary.2.velocity={pressure=4,backflow=true}")]
    public void ASteadyFlowDissipatesWhatIsSupplied(string setting)
    {
        var summary = Solve(Texts.Example("channel"), "mesh.cells=[6,4]", "time.scheme=steady", "define.drop=0.3", "source.torque=0.1*x", "boundary.1.velocity=[\"y*(1 - y)\", 0]", setting);
        Assert.True(summary.One("rounds") > 1);
        Assert.InRange(Math.Abs(History("energy_remainder")[0]), 0, 1e-6 * History("dissipation")[0]);
    }

    [Fact]
    public void TheRemainderIsTheSchemesError()
    {
        double Remainder(double step)
        {
            Solve(Texts.Cavity(), "time.scheme=bdf1", $"time.step={step}");
            return History("energy_remainder")[^1];
        }

        Assert.Equal(2, Remainder(0.01) / Remainder(0.005), 0.1);
    }

    [Fact]
    public void BackflowTakesBackTheEnergyOfInflow()
    {
        Solve(
            Texts.Example("channel"), "mesh.cells=[6,4]", "material.nu=1e-3", "time={scheme=\"bdf1\",step=0.05,end=2}", "initial.velocity=[\"5*(3 - x)*y*(1 - y)\", \"5*y^2*(1/2 - y/3)\"]",
            "boundary.1.velocity={backflow=true}", "boundary.2.velocity={backflow=true}");
        double[] energy = History("kinetic_energy");
        Assert.All(energy.Zip(energy.Skip(1)), pair => Assert.True(pair.Second < pair.First));
    }
}
