using Micropolar.Runs;

namespace Micropolar.Tests.Numerics;

public class SolverTests : InProcess
{
    private static readonly string[] Direct = ["solver.method=direct", "solver.tolerance=1e-13"];

    [Theory]
    [InlineData(1e-8)]
    [InlineData(1e-4)]
    [InlineData(0.1)]
    [InlineData(1e3)]
    public void DefaultsMatchADirectSolveAtAnyStep(double step)
    {
        foreach (var (shape, cells, method) in new[] { ("triangle", 10, "auto"), ("quadrilateral", 10, "fieldsplit"), ("hexahedron", 4, "fieldsplit") })
        {
            string probe = Texts.Cavity(shape)[Texts.Cavity(shape).IndexOf("[[probe]]", StringComparison.Ordinal)..];
            foreach (string text in new[] { Texts.Cavity(shape, cells), Texts.Manufactured(shape, cells).Replace("+ t)", "+ tanh(t))", StringComparison.Ordinal) + probe })
            {
                string[] time = [$"time.step={step}", $"time.end={5 * step}", "time.scheme=bdf1"];
                Values.AssertSameProbes(Solve(text, [.. time, .. Direct]), Solve(text, [.. time, $"solver.method={method}"]), 1e-5);
            }
        }
    }

    [Fact]
    public void SlowIterationsInAPlaneGiveWayToAFactorizationBeforeTheyFail()
    {
        var summary = Solve(Texts.Example("bifurcation"), "time.end=0.07");
        Assert.Equal("factorization", (string?)summary["preconditioners"]!["flow"]!["kind"]);
        Assert.True(History("flow_iterations")[^1] < History("flow_iterations")[0] / 4);
    }

    [Theory]
    [InlineData("quadrilateral", 10, "auto")]
    [InlineData("triangle", 10, "fieldsplit")]
    [InlineData("hexahedron", 4, "fieldsplit")]
    public void UnitsDoNotMatter(string shape, int cells, string method)
    {
        // Lengths of 1e-4 and a viscosity of 1e-6, so that time is in units of 2e-4 and speed in 0.5.
        const double Length = 1e-4, Time = 2e-4, Speed = Length / Time;
        string z = Texts.IsSolid(shape) ? ", 0.4e-4" : "";
        var plain = Solve(Texts.Cavity(shape, cells), Direct);
        var scaled = Solve(
            Texts.Cavity(shape, cells), $"solver.method={method}", $"mesh.scale={Length}", "material={nu=1e-6,nu_r=0.5e-6,j=1e-10,c_0=1e-16,c_a=0.5e-16,c_d=0.5e-16}", "time.step=1e-5", "time.end=1e-4",
            $"boundary.0.velocity.0=8 * (1e4*x)^2 * (1 - 1e4*x)^2 * 1e4*y * {(z == "" ? "" : "4e4*z * (1 - 1e4*z) * ")}tanh(25000*t + 1e-3)", $"probe.0.points=[[0.5e-4, 0.9e-4{z}], [0.8e-4, 0.7e-4{z}], [0.3e-4, 0.4e-4{z}]]");
        foreach (var (field, unit) in new[] { ("velocity", Speed), ("pressure", Speed * Speed), ("spin", 1 / Time) })
            Values.AssertClose([.. plain.All($"probes.line.{field}").Select(value => unit * value)], scaled.All($"probes.line.{field}"), 1e-5, field);
    }

    [Theory]
    [InlineData("quadrilateral", 12, "mesh.grading=1")]
    [InlineData("triangle", 12, "mesh.grading=30")]
    [InlineData("hexahedron", 4, "material.c_0=2e-2")]
    public void MultigridIterationsDoNotGrowWithTheMesh(string shape, int cells, string setting)
    {
        JsonNode At(int count) => Solve(Texts.Cavity(shape, count), "solver.method=fieldsplit", "material.nu=1", "material.nu_r=1e-5", "time={scheme=\"bdf1\",step=1e4,end=1e4}", setting);
        JsonNode coarse = At(cells), fine = At(shape == "hexahedron" ? 2 * cells : 4 * cells);
        Assert.Contains("multigrid", (string)fine["preconditioners"]!["flow"]!["kind"]!);
        Assert.All(["flow", "spin"], name => Assert.InRange(fine.One($"iterations.{name}"), 1, 1.3 * coarse.One($"iterations.{name}") + 3));
    }

    [Fact]
    public void FindsASteadyStateFarFromRest()
    {
        string[] fast = ["time.scheme=steady", "material.nu=4e-4", "material.nu_r=1e-5", "mesh.grading=4", "boundary.0.velocity.0=4 * x * (1 - x) * y"];
        Values.AssertSameProbes(Solve(Texts.Cavity(cells: 16), [.. fast, "solver.tolerance=1e-9"]), Solve(Texts.Cavity(cells: 16), fast), 1e-5);
        Assert.InRange(Math.Abs(History("energy_remainder")[0]), 0, 1e-6 * History("dissipation")[0]);
    }

    [Fact]
    public void SaysSoWhenThereIsNoSteadyState()
    {
        var outcome = Attempt(Texts.Cavity(cells: 2), "time.scheme=steady", "mesh.periodic=[\"x\"]", "boundary=[{on=[\"ymin\",\"ymax\"],velocity=\"slip\",spin=0}]", "source.force=[1,0]");
        Assert.Equal(RunStatus.Failed, outcome.Status);
        Assert.Contains("no steady state", outcome.Failure);
    }

    [Fact]
    public void ALongChannelMatchesADirectSolve()
    {
        string[] channel = ["mesh.cells=[600,4]", "mesh.upper.0=400", "time.step=10", "time.end=20", "probe.0.name=line", "probe.0.from=[150,0.1]", "probe.0.to=[300,0.6]"];
        Values.AssertSameProbes(Solve(Texts.Example("channel"), [.. channel, .. Direct]), Solve(Texts.Example("channel"), [.. channel, "solver.method=fieldsplit"]), 1e-5);
    }

    [Theory]
    [InlineData("t", "relaxed_multigrid")]
    [InlineData("sin(1e8 * t^2)", "factorization")]
    public void AtShortStepsAFactorizationComesOnlyOnceItPays(string lid, string kind)
    {
        string[] settings = ["material.nu=1", "time={scheme=\"bdf1\",step=3e-4,end=0.018}", $"boundary.0.velocity.0=x^2 * (1 - x)^2 * y * {lid}"];
        var chosen = Solve(Texts.Cavity(cells: 58), settings);
        Assert.Equal(kind, (string)chosen["preconditioners"]!["flow"]!["kind"]!);
        Values.AssertSameProbes(Solve(Texts.Cavity(cells: 58), [.. settings, .. Direct]), chosen, 1e-5);
    }

    [Fact]
    public void OptionsForTheScalarPreconditionerChoosePetscsMultigrid()
    {
        string[] viscous = ["solver.method=fieldsplit", "material.nu=10"];
        JsonNode plain = Solve(Texts.Cavity(), viscous), chosen = Solve(Texts.Cavity(), [.. viscous, "solver.petsc={flow_scalar_mg_levels_ksp_max_it=3}"]);
        Assert.Equal(["relaxed_multigrid", "multigrid"], new[] { plain, chosen }.Select(summary => (string)summary["preconditioners"]!["flow"]!["kind"]!));
        Assert.Empty(chosen["warnings"]!.AsArray());
        Values.AssertSameProbes(plain, chosen, 1e-5);
    }

    [Fact]
    public void PetscOptionsPassThrough()
    {
        var summary = Solve(Texts.Cavity(), "solver.petsc={spin_pc_type=\"jacobi\",spin_ksp_type=\"gmres\",flow_ksp_monotor=true}");
        Assert.True(summary.One("iterations.spin") > 5);
        Assert.Contains("flow_ksp_monotor", (string)Assert.Single(summary["warnings"]!.AsArray())!);
        Values.AssertSameProbes(Solve(Texts.Cavity()), summary, 1e-5);
    }
}
