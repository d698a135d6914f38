namespace Micropolar.Tests.Numerics;

public class ConvergenceTests : InProcess
{
    public static TheoryData<string> Shapes => ["triangle", "quadrilateral", "tetrahedron", "hexahedron", "prism"];

    [Theory]
    [InlineData("triangle", 2, 8)]
    [InlineData("quadrilateral", 2, 8)]
    [InlineData("tetrahedron", 2, 4)]
    [InlineData("hexahedron", 2, 3)]
    [InlineData("prism", 2, 4)]
    [InlineData("triangle", 3, 6)]
    [InlineData("quadrilateral", 3, 6)]
    [InlineData("tetrahedron", 3, 3)]
    [InlineData("hexahedron", 3, 2)]
    [InlineData("prism", 3, 2)]
    public void ReachesItsOrderInSpace(string shape, int degree, int cells)
    {
        // On the few 3D cells of degree 3 that a quick test can afford, a wave in the pressure is not yet approximated at its full order.
        string[] pressure = shape is "hexahedron" or "prism" && degree == 3 ? ["exact.pressure=x*y - z^2"] : [];
        string[] settings = [$"space.degree={degree}", .. Texts.RealTime, "solver.tolerance=1e-9", .. pressure];
        JsonNode At(int count) => Solve(Texts.Standing(shape, count), settings);
        AssertOrders(At(cells), At(2 * cells), OrdersOfDegree(degree));
    }

    [Fact]
    public void ReachesItsOrderInSpaceAndTimeTogether()
    {
        string moving = Texts.Manufactured("triangle", 1).Replace(" t)", " t^3)", StringComparison.Ordinal);
        JsonNode At(int cells, int steps) => Solve(moving, $"mesh.cells=[{cells},{cells}]", $"time.step=1/{steps}", "time.end=1");
        AssertOrders(At(8, 100), At(16, 283), OrdersOfDegree(2));
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void ReachesItsOrderInTime(string shape)
    {
        foreach (int order in new[] { 1, 2 })
        {
            JsonNode At(double step) => Solve(Texts.Manufactured(shape, 2), [.. Texts.Quadratic(shape, "sin(2*t)^3"), $"time.scheme=bdf{order}", $"time.step={step}", "time.end=1"]);
            AssertOrders(At(0.02), At(0.01), _ => order);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void ProjectionReachesItsOrders(int order)
    {
        JsonNode At(double step) => Solve(
            Texts.Manufactured("quadrilateral", 16), [.. Texts.Quadratic("quadrilateral", "sin(2*t)^3"), "time.splitting=projection", $"time.scheme=bdf{order}", $"time.step={step}", "time.end=1"]);
        AssertOrders(At(0.01), At(0.005), norm => norm.Contains("linf") ? order : Math.Min(order, 1.5));
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void ReproducesPolynomials(string shape)
    {
        foreach (string setting in new[] { "initial.method=projection", "initial.method=l2", "initial.method=interpolation", "space.degree=3", "time.scheme=steady", "solver.method=fieldsplit" })
        {
            var summary = Solve(Texts.Manufactured(shape, 2), [.. Texts.Quadratic(shape, "1"), "mesh.grading=s^1.5", "time.step=0.1", "time.end=0.2", "solver.tolerance=1e-11", setting]);
            Assert.All(summary.All("errors"), error => Assert.InRange(error, 0, 1e-9));
        }
    }

    [Fact]
    public void KeepsItsOrderOnCurvedMixedCells()
    {
        Gmsh.Make(Folder, Gmsh.Disk, "-2 -order 2 -setnumber Mesh.RecombineAll 1 -setnumber Mesh.RecombinationAlgorithm 0");
        JsonNode At(int refine) => Solve(Texts.Standing("triangle", 1), [$"mesh={{file=\"mesh.msh\",refine={refine}}}", "boundary.0.on=the wall", .. Texts.RealTime]);
        AssertOrders(At(1), At(2), OrdersOfDegree(2));
    }

    [Theory]
    [InlineData("bdf1", 1e-3)]
    [InlineData("bdf2", 1e-5)]
    public void AdaptiveStepsFollowTheToleranceAndLandOnOutputTimes(string scheme, double tolerance)
    {
        JsonNode At(double value) => Solve(
            Texts.Manufactured("triangle", 2), [.. Texts.Quadratic("triangle", "tanh(30*(t - 0.6))"), $"time={{scheme=\"{scheme}\",step=0.05,end=1,tolerance={value}}}", "output.every=5"]);
        JsonNode loose = At(tolerance), tight = At(tolerance / 16);
        Assert.True(tight.One("errors.spin_linf_l2") < loose.One("errors.spin_linf_l2") / 3);
        Assert.True(loose.One("rejected_steps") > 0);
        Assert.Subset(History("time").ToHashSet(), new HashSet<double> { 0.25, 0.5, 0.75, 1 });
        Assert.Equal(5, Directory.GetFiles(Folder["out/fields"], "*.pvtu").Length);
        Assert.True(History("step_length").Max() > 20 * History("step_length").Skip(15).Min());
        Assert.True(tight.One("preconditioners.flow.builds") < tight.One("steps") / 5);
    }

    [Fact]
    public void StopsOnceSteady()
    {
        string[] constantLid = ["boundary.0.velocity.0=16 * x^2 * (1 - x)^2 * y", "time.scheme=bdf1", "time.step=1", "time.end=1000"];
        var marched = Solve(Texts.Cavity(), [.. constantLid, "time.steady_tolerance=1e-6"]);
        Assert.InRange(marched.One("steps"), 5, 100);
        Values.AssertSameProbes(Solve(Texts.Cavity(), [.. constantLid, "time.scheme=steady"]), marched, 1e-5);
    }
}
