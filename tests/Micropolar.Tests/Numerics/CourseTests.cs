namespace Micropolar.Tests.Numerics;

/// <summary>What only the course of a run can show: changes in the data, and faults that deserve a warning.</summary>
public class CourseTests : InProcess
{
    private static readonly string[] Resting = ["mesh.cells=[3,3]", "boundary.0.velocity.0=0", "heat.diffusivity=1", "initial.temperature=300", "boundary.0.temperature={flux=0}"];

    [Theory]
    [InlineData("source.heat=(t > 7) * (t < 7.05)", 0.05)]
    [InlineData("source.heat=100 + (t > 7) * (t < 7.5)", 1000.5)]
    [InlineData("source.heat=max(0, 1 - 10 * abs(t - 7 - x))", 0.1)]
    [InlineData("boundary.0.temperature={flux=\"-exp(-400 * (t - 7)^2)\"}", 0.35449077)]
    public void AdaptiveStepsSeeAPulse(string pulse, double warming)
    {
        var summary = Solve(Texts.Cavity(), [.. Resting, pulse, "time={scheme=\"bdf2\",step=0.02,end=10,tolerance=1e-6}"]);
        Assert.All(summary.All("probes.line.temperature"), theta => Assert.Equal(300 + warming, theta, 2e-3));
        Assert.True(History("step_length").Max() > 0.5);

        // Steps that chase the rounding of 300 K number in the hundreds of thousands.
        Assert.InRange(summary.One("steps"), 1, 5000);
    }

    [Theory]
    [InlineData("bdf1")]
    [InlineData("bdf2")]
    public void AdaptiveProjectionLeavesAFluidAtRestUnderAChangingWeight(string scheme)
    {
        var summary = Solve(
            Texts.Cavity(cells: 3), "boundary.0.velocity.0=0", "source.force=[0, \"-9.81 * (1 + y * sin(t))\"]",
            $"time={{scheme=\"{scheme}\",splitting=\"projection\",step=0.1,end=2,tolerance=1e-3}}");
        Assert.InRange(History("kinetic_energy").Max(), 0, 1e-14);
        Assert.InRange(summary.One("steps"), 1, 100);
    }

    [Theory]
    [InlineData("bdf1", 1e-4)]
    [InlineData("bdf2", 1e-5)]
    public void AdaptiveProjectionKeepsThePressureOfAPlugFlowAtEveryStep(string scheme, double tolerance)
    {
        // The inlet's pressure is the acceleration times the length.
        Solve($$"""
            mesh = { shape = "triangle", lower = [0, 0], upper = [1, 1], cells = [3, 3] }
            material = { nu = 1e-3, nu_r = 0, j = 1, c_a = 1, c_d = 1 }
            time = { scheme = "{{scheme}}", splitting = "projection", step = 0.1, end = 3, tolerance = {{tolerance}} }
            initial.velocity = [1, 0]
            boundary = [
              { on = ["xmin"], velocity = ["2 - cos(t)", 0], spin = 0 },
              { on = ["xmax"], velocity = "open", spin = 0 },
              { on = ["ymin", "ymax"], velocity = "slip", spin = 0 },
            ]
            """);
        double allowed = 3 * Math.Sqrt(tolerance);
        Assert.All(History("time").Zip(History("xmin.force_x")), row => Assert.Equal(-Math.Sin(row.First), row.Second, allowed));
    }

    [Theory]
    [InlineData(1, 4, true)]
    [InlineData(1, 2, false)]
    [InlineData(2, 4, false)]
    public void WarnsOfKinksInASlipWallWhereTheyBrakeTheFlow(int order, int degree, bool warns)
    {
        string mesh = Gmsh.Make(Folder, Gmsh.Disk, $"-2 -order {order}");
        var summary = Solve($$"""
            mesh.file = "{{mesh}}"
            space.degree = {{degree}}
            material = { nu = 1, nu_r = 0, j = 1, c_a = 1, c_d = 1 }
            time = { scheme = "bdf1", step = 0.01, end = 0.01 }
            initial.velocity = ["-y", "x"]
            boundary = [{ on = "the wall", velocity = "slip", spin = "free" }]
            """);
        Assert.Equal(warns, summary["warnings"]!.ToJsonString().Contains("kinks"));
    }

    [Fact]
    public void TheWallLawBearsACellWithAStraightAngle()
    {
        const string Coarse = "Mesh.MeshSizeMax = 0.5; Mesh.MeshSizeMin = 0.5; Mesh.RecombineAll = 1;";
        var summary = Solve($$"""
            mesh = { file = "{{Gmsh.Make(Folder, Gmsh.Disk + Coarse, "-2 -order 3")}}", scale = 0.01 }
            material = { nu = 5e-6, nu_r = 1e-6, j = 1e-16, c_a = 1e-20, c_d = 1e-20 }
            time.scheme = "steady"
            boundary = [{ on = "the wall", velocity = ["-0.01 * y", "0.01 * x"], spin = 0.01 }]
            measure = [{ name = "turning", mean = "spin" }]
            """);
        Assert.Equal(0.01, summary.One("measures.turning"), 1e-5);
    }

    [Fact]
    public void AdaptiveStepsKeepToTheLongestAllowed()
    {
        Solve(Texts.Cavity(), [.. Resting, "time={scheme=\"bdf2\",step=0.01,end=10,tolerance=1e-4,max_step=0.3}"]);
        Assert.Equal(0.3, History("step_length").Max(), 1e-9);
    }

    [Fact]
    public void ARunDoesNotSettleBeforeItsDataHasChanged()
    {
        var summary = Solve(Texts.Cavity(), [.. Resting, "boundary.0.temperature=301 + (t > 30)", "time={scheme=\"bdf1\",step=0.1,end=100,steady_tolerance=1e-5}"]);
        Assert.InRange(summary.One("time"), 30, 33);
        Assert.All(summary.All("probes.line.temperature"), theta => Assert.Equal(302, theta, 1e-5));
    }

    [Theory]
    [InlineData("[{on=\"xmin\",velocity=[1,0],spin=0},{on=[\"ymin\",\"ymax\"],velocity=[0,0],spin=0},{on=\"xmax\",velocity=\"open\",spin=0}]", "is 0.9167, not the 1")]
    [InlineData("[{on=[\"ymin\",\"ymax\"],velocity=[0,0],spin=0},{on=\"xmin\",velocity=[1,0],spin=0},{on=\"xmax\",velocity=\"open\",spin=0}]", null)]
    public void WarnsWhenWallsTakeTheRimOfAnInlet(string boundary, string? words)
    {
        var warnings = Solve(Texts.Cavity(cells: 4), $"boundary={boundary}")["warnings"]!.AsArray().Select(warning => (string)warning!);

        // Four cells are also too few for the corners of a plug.
        Assert.Equal(words is null ? [] : [true], warnings.Where(warning => !warning.Contains("too coarse")).Select(warning => warning.Contains(words!)));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void WarnsOfInflowThatFeedsTheFlow(bool backflow)
    {
        string text = File.ReadAllText(Folder.InProject("tests/cases/real/reversal.toml"));
        var summary = Attempt(text, $"boundary.1.velocity={{backflow={(backflow ? "true" : "false")}}}").Summary;
        Assert.Equal(!backflow, summary["warnings"]!.ToJsonString().Contains("backflow = true"));
    }

    [Fact]
    public void FlowThatAPressureDrivesThroughGetsNoWarning() =>
        Assert.Empty(Solve(Texts.Example("channel"), "mesh.cells=[6,4]", "material.nu=1e-3", "material.nu_r=1e-4")["warnings"]!.AsArray());

    [Fact]
    public void BloodRunsWellFarBeyondTheStepBoundOfBdf2()
    {
        string[] blood =
        [
            "mesh.scale=1e-3", "material={nu=3.8e-6,nu_r=2.6e-6,j=7.5e-10,c_a=1.4e-15,c_d=1.4e-15}", "boundary.0.velocity.0=1e13 * x^2 * (1e-3 - x)^2 * y * sin(50*t)",
            "time.end=0.04", "probe.0.points=[[5e-4,9e-4],[8e-4,7e-4]]",
        ];
        var summary = Solve(Texts.Cavity(), [.. blood, "time.step=1e-3"]);
        Assert.Empty(summary["warnings"]!.AsArray());
        Values.AssertSameProbes(Solve(Texts.Cavity(), [.. blood, "time.step=2e-5"]), summary, 0.01);
    }

    [Fact]
    public void WarnsWhenTheSpinLagsTheFlow() => Assert.Contains(
        "the spin lagged", Solve(Texts.Example("step-bound"), "material.nu_r=1", "time={scheme=\"bdf2\",step=1,end=30}")["warnings"]!.ToJsonString());
}
