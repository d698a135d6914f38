using Micropolar.Runs;

namespace Micropolar.Tests.Models;

/// <summary>Coefficients and sources that read position, time and fields.</summary>
public class CoefficientTests : InProcess
{
    private static readonly string[] Channel =
        ["time.scheme=steady", "mesh.periodic=[\"x\"]", "mesh.cells=[1,24]", "material.nu_r=0", "boundary=[{on=[\"ymin\",\"ymax\"],velocity=[0,0],spin=0}]"];

    private static readonly string[] Resting = ["mesh.cells=[6,6]", "boundary.0.velocity.0=0"];

    [Theory]
    [InlineData("triangle", 2, 8, "time.scheme=steady")]
    [InlineData("quadrilateral", 2, 8, "solver.method=fieldsplit")]
    [InlineData("quadrilateral", 3, 5, "time.scheme=steady")]
    [InlineData("hexahedron", 2, 3, "time.scheme=steady")]
    public void ReachesItsOrderInSpaceWithEveryCoefficientVarying(string shape, int degree, int cells, string setting)
    {
        string[] settings = [.. AllVarying(shape), "exact.temperature=cos(2*x - y + z)", "exact.salt=sin(x + 2*y) * exp(z)", $"space.degree={degree}", "time.step=0.25", "time.end=1", setting];
        JsonNode At(int count) => Solve(Texts.Standing(shape, count), settings);
        AssertOrders(At(cells), At(2 * cells), OrdersOfDegree(degree));
    }

    [Theory]
    [InlineData(1, "none")]
    [InlineData(2, "none")]
    [InlineData(2, "projection")]
    public void ReachesItsOrderInTimeWithEveryCoefficientVarying(int order, string splitting)
    {
        string[] settings = [.. AllVarying("triangle"), .. Texts.Quadratic("triangle", "sin(2*t)^3"), "exact.temperature=g*x*y", "exact.salt=g*(x - y^2)", "time.end=1"];
        JsonNode At(double step) => Solve(Texts.Manufactured("triangle", 8), [.. settings, $"time.scheme=bdf{order}", $"time.splitting={splitting}", $"time.step={step}"]);
        AssertOrders(At(0.02), At(0.01), norm => splitting == "none" || norm.Contains("linf") ? order : 1.5);
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(1.5)]
    public void APowerLawGivesItsProfileFromRest(double n)
    {
        var summary = Solve(Texts.Cavity(), [.. Channel, $"material.nu=0.1 * max(shear_rate, 1e-4)^({n} - 1)", "source.force=[0.4,0]"]);
        double Speed(double y) => Math.Pow(4, 1 / n) * n / (n + 1) * (Math.Pow(0.5, 1 + 1 / n) - Math.Pow(Math.Abs(y - 0.5), 1 + 1 / n));
        Values.AssertClose([Speed(0.9), Speed(0.7), Speed(0.4)], summary.All("probes.line.velocity.*.0"), 1e-3);
    }

    [Fact]
    public void DragGivesBrinkmansProfileAndDissipatesWhatIsSupplied()
    {
        var summary = Solve(Texts.Cavity(), [.. Channel, "material.nu=1", "source={force=[25,0],drag=25}"]);
        double Speed(double y) => 1 - Math.Cosh(5 * (y - 0.5)) / Math.Cosh(2.5);
        Values.AssertClose([Speed(0.9), Speed(0.7), Speed(0.4)], summary.All("probes.line.velocity.*.0"), 1e-4);
        Assert.InRange(Math.Abs(History("energy_remainder")[0]), 0, 1e-6 * History("dissipation")[0]);
    }

    [Theory]
    [InlineData("boundary.0.velocity=[0,0]")]
    [InlineData("boundary.0.velocity=slip")]
    public void AFlowOfVaryingViscosityDissipatesWhatIsSupplied(string walls)
    {
        Solve(
            Texts.Example("channel"), "mesh.cells=[6,4]", "time.scheme=steady", "material.nu=0.1 / sqrt(1 + shear_rate)", "material.nu_r=0.05 * (1 + x*y)",
            "source={drag=\"speed\",force=[\"-x * velocity_x\",0]}", walls);
        Assert.InRange(Math.Abs(History("energy_remainder")[0]), 0, 1e-6 * History("dissipation")[0]);
    }

    [Theory]
    [InlineData("quadrilateral", 6)]
    [InlineData("hexahedron", 3)]
    public void AConstantWrittenAsAFormulaGivesTheSameFlowAndForces(string shape, int cells)
    {
        string spin = Texts.IsSolid(shape) ? "[0,0,0]" : "0", rest = Texts.IsSolid(shape) ? ",0" : "";
        string[] sides = [$"boundary=[{{on={Texts.Sides(shape)},velocity=[\"y^2\",0{rest}],spin={spin}}},{{on=\"xmax\",velocity=\"open\",spin=\"free\"}},{{on=\"ymin\",velocity=\"slip\"}}]", "material.c_d=3e-3", "solver.tolerance=1e-9"];
        var plain = Solve(Texts.Cavity(shape, cells), sides);
        var varying = Solve(Texts.Cavity(shape, cells), [.. sides, "define.one=1 + (x > 7)", "material.nu=0.02 * one", "material.c_d=3e-3 * one", "material.j=0.01 * one"]);
        Values.AssertSameProbes(plain, varying, 1e-6);
        Values.AssertClose(plain.All("boundaries"), varying.All("boundaries"), 1e-6);
    }

    [Theory]
    [InlineData("time.scheme=steady")]
    [InlineData("time={scheme=\"bdf1\",step=1e4,end=3e4}")]
    public void ARadiatingWallNeedsNoShortStep(string time)
    {
        var summary = Solve(
            Texts.Cavity(), [.. Resting, time, "heat={diffusivity=100,reference=300}", "source.heat=4e4", "boundary.0.temperature={flux=\"5.67e-8 * temperature^4\"}",
            "measure=[{name=\"wall\",mean=\"temperature^4\",on=[\"xmin\",\"xmax\",\"ymin\",\"ymax\"]}]"]);
        Assert.Empty(summary["warnings"]!.AsArray());
        Assert.Equal(1, 5.67e-8 * summary.One("measures.wall") / 1e4, 1e-5);
        Assert.Equal(1e4, summary.One("boundaries.xmin.heat_flux"), 1);
    }

    [Fact]
    public void ADirectSolveHasTheWholeJacobian()
    {
        var summary = Solve(Texts.Cavity("hexahedron", 2), "solver.method=direct", "material.c_0=1", "time.end=0.05");
        Assert.Equal(1, summary.One("iterations.spin"));
    }

    [Theory]
    [InlineData("material.nu=0.1 * (0.3 - t)", @"material\.nu: the formula is \S+ at \(.*\) and t = 0\.3, and must be above 0")]
    [InlineData("heat.diffusivity=1 - temperature", @"heat\.diffusivity: the formula is \S+ at \(.*\) and t = 0\.2[45]")]
    [InlineData("source.drag=sqrt(0.5 - temperature)", @"source\.drag: the formula is not finite at \(.*\) and t = 0\.12")]
    public void ACoefficientOutOfRangeStopsTheRunSayingWhereAndWhen(string setting, string message)
    {
        var outcome = Attempt(Texts.Cavity(cells: 3), "heat.diffusivity=1", "source.heat=4", "boundary.0.temperature={flux=0}", setting);
        Assert.Equal(RunStatus.Failed, outcome.Status);
        Assert.Matches(message, outcome.Failure);
    }

    [Theory]
    [InlineData("material.nu=x - 0.5", "must be above 0")]
    [InlineData("boundary.0.spin=speed", "may only depend on x, y, z and t")]
    [InlineData("source.drag=normal_x", "only on a boundary")]
    [InlineData("source.torque=diff(diff(diff(spin, x), x), y)", "at most twice")]
    [InlineData("material.density=1 + x", "a constant")]
    public void NamesAMistake(string setting, string cause) =>
        Assert.Contains(cause, Assert.Throws<CaseException>(() => Solve(Texts.Cavity(cells: 2), setting)).Message);

    [Fact]
    public void ADefinedNameHidesAField() =>
        Values.AssertSameProbes(Solve(Texts.Cavity(cells: 3)), Solve(Texts.Cavity(cells: 3), "define={speed=0.02,temperature=1,diff=0}", "material.nu=speed * temperature + diff"), 0);

    private static string[] AllVarying(string shape)
    {
        string third = Texts.IsSolid(shape) ? ",\"x\"" : "";
        return
        [
            "material.nu=0.3 + 0.2 * exp(-0.05 * shear_rate^2) + 0.1 * temperature^2", "material.nu_r=0.3 + 0.1 * x * y + 0.1 * salt^2", "material.j=0.5 + 0.2 * x",
            "material.c_0=0.2 + 0.1 * y", "material.c_a=0.05 + 0.02 * speed^2", "material.c_d=0.1 + 0.05 * sin(x + y)", "source.drag=1 + speed^2",
            $"heat={{diffusivity=\"0.4 + 0.1 * temperature^2\",capacity=\"1 + 0.5 * x\",buoyancy=[\"salt\",\"1 + y\"{third}]}}", "source.heat=0.05 * nu * shear_rate^2",
            $"species=[{{name=\"salt\",diffusivity=\"0.3 + 0.1 * y + 0.1 * salt^2\",drift=[\"0.1 * diff(temperature, x)\",\"-y\"{third}],buoyancy=[0,1{third}]}}]",
            "source.salt=-salt * temperature^2", "boundary.0.temperature=exact", "boundary.0.salt=exact", "solver.tolerance=1e-8",
        ];
    }
}
