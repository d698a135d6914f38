namespace Micropolar.Tests.Models;

public class RealMagnetTests : InProcess
{
    private const string Channel = """
        mesh = { shape = "quadrilateral", lower = [0, 0], upper = [1, 1], cells = [1, 8], periodic = ["x"] }
        material = { nu = 1, nu_r = 0.5, j = 1, c_a = 0.05, c_d = 0.05 }
        magnetic = { mu_0 = 0.02, susceptibility = 2, relaxation_time = 0.01, field = "interior", applied = ["3 * cos(20*pi*t)", "4 * sin(20*pi*t)"] }
        time.scheme = "steady"
        boundary = [{ on = ["ymin", "ymax"], velocity = [0, 0], spin = 0 }]
        measure = [{ name = "spin", mean = "spin" }]

        """;

    [Fact]
    public void ABallInAirHoldsAThirdOfItsMagnetizationAgainstIt()
    {
        Folder.Write("ball.geo", """
            SetFactory("OpenCASCADE");
            Disk(1) = {0, 0, 0, 1}; Disk(2) = {0, 0, 0, 3}; Rectangle(3) = {-4, -4, 0, 8, 4};
            BooleanDifference{ Surface{1, 2}; Delete; }{ Surface{3}; Delete; }
            BooleanFragments{ Surface{:}; Delete; }{}
            Mesh.MeshSizeMax = 0.2; Mesh.ElementOrder = 2;
            """);
        Child.Run(Folder.Path, 0, "gmsh", "-2", "ball.geo");
        var summary = Solve("""
            mesh = { file = "ball.msh", axis = "x" }
            material = { nu = 1, nu_r = 1, j = 1, c_a = 1, c_d = 1 }
            time.scheme = "steady"
            magnetic = { mu_0 = 0.01, susceptibility = 3, relaxation_time = 0.1, field = "full", applied = [2, 0] }
            region = [{ where = "x^2 + y^2 > 1", solid = true }]
            probe = [{ name = "line", points = [[0.3, 0.2], [1.5, 0]] }]
            """);
        Values.AssertClose([1, 0, 2 + 2 / Math.Pow(1.5, 3), 0], summary.All("probes.line.magnetic_field"), 0.01);
        Values.AssertClose([3, 0, 0, 0], summary.All("probes.line.magnetization"), 0.002);
    }

    [Theory]
    [InlineData("magnetic.diffusion=0")]
    [InlineData("magnetic.saturation=2")]
    public void TheMeanOverACycleIsThatOfARunInTime(string law)
    {
        const int StepsInCycle = 50;
        double mean = Solve(Channel, law, "magnetic.period=0.1").One("measures.spin");
        Solve(Channel, law, "time.scheme=bdf2", "time.step=0.002", "time.end=1", "material.j=0.1");
        Values.AssertClose([History("spin")[^StepsInCycle..].Average()], [mean], 0.01);
    }

    [Fact]
    public void AMeanInTimeSettlesOnTheSteadyOne() => Values.AssertClose(
        Solve(Channel, "magnetic.period=0.1").All("measures"),
        Solve(Channel, "magnetic.period=0.1", "time.scheme=bdf1", "time.step=2.37", "time.end=23.7").All("measures"),
        1e-5);

    [Fact]
    public void ASteadySolveSaysThatItHoldsATurningFieldStill() => Assert.Contains("add magnetic.period", Solve(Channel)["warnings"]!.ToJsonString());

    [Fact]
    public void TheDefaultFieldSaysWhatItMeans() =>
        Assert.Contains("only across a flat layer", Solve(Channel.Replace("field = \"interior\",", ""), "magnetic.period=0.1")["warnings"]!.ToJsonString());

    [Fact]
    public void APeriodThatIsNoneIsRefused() =>
        Assert.Contains("after which it repeats", Assert.Throws<CaseException>(() => Solve(Channel, "magnetic.period=0.07")).Message);
}
