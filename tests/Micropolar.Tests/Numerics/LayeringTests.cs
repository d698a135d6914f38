namespace Micropolar.Tests.Numerics;

/// <summary>Water that lies in stable layers, on cells far too coarse for its viscosity to help. A small wave in it can only fade.</summary>
public class LayeringTests : InProcess
{
    private const string Water = "material = { nu = 1e-6, nu_r = 0, j = 1e-8, c_0 = 1e-12, c_a = 1e-12, c_d = 1e-12, density = 1000 }\n";

    private const string Tank = Water + """
        mesh = { shape = "quadrilateral", lower = [0, 0], upper = [1, 1], cells = [2, 2] }
        space.degree = 6
        time = { scheme = "bdf2", step = 0.5, end = 130 }
        define = { A = 1e-5, layers = "288 + 10*y", slope = 10 }
        heat = { diffusivity = 1e-12, buoyancy = [0, 2e-3], reference = 293 }
        initial = { velocity = ["A * sin(pi*x) * cos(pi*y)", "-A * cos(pi*x) * sin(pi*y)"], temperature = "layers" }
        boundary = [{ on = ["xmin", "xmax", "ymin", "ymax"], velocity = "slip", spin = "free", temperature = { flux = 0 } }]
        measure = [
            { name = "wave", integral = "(speed^2 + 2e-3 / slope * (temperature - layers)^2) / (A^2 / 2)" },
            { name = "total", mean = "temperature - layers" },
        ]
        """;

    private const string Can = Water + """
        mesh = { shape = "quadrilateral", lower = [0, 0], upper = [0.1, 0.1], cells = [3, 3], axis = "x", swirl = true }
        space.degree = 4
        time = { scheme = "bdf2", step = 0.1, end = 25 }
        initial.velocity = [0, 0, "y * (1 + 1e-4 * sin(pi*x/0.1) * (1 - 100*y^2))"]
        boundary = [{ on = ["xmin", "xmax", "ymax"], velocity = [0, 0, "y"], spin = [0, 0, 0] }]
        measure = [{ name = "wave", mean = "velocity_x^2 + velocity_y^2 + (velocity_z - y)^2" }]
        """;

    [Theory]
    [InlineData("space.degree=6")]
    [InlineData("mesh.shape=triangle", "mesh.cells=[5,5]", "space.degree=3")]
    [InlineData("mesh.cells=[8,8]", "space.degree=2")]
    public void AnInternalWaveKeepsItsEnergy(params string[] settings)
    {
        var summary = Solve(Tank, settings);
        Assert.All(History("wave"), energy => Assert.InRange(energy, 0.9, 1.01));
        Assert.All(History("total"), heat => Assert.Equal(0, heat, 1e-10));
        Assert.Empty(summary["warnings"]!.AsArray());
    }

    [Fact]
    public void AThermoclineStaysStill()
    {
        Solve(Tank, "define.layers=293 + 5 * tanh(6 * (y - 0.5))", "mesh.cells=[4,4]", "space.degree=5");
        Assert.True(History("kinetic_energy")[^100..].Max() < 1.5 * History("kinetic_energy")[..100].Max());
    }

    [Theory]
    [InlineData(7)]
    [InlineData(8)]
    [InlineData(9)]
    [InlineData(10)]
    public void RestIsNoInstability(int cells) =>
        Assert.Empty(Solve(Tank, "define.A=0", "measure=[]", $"mesh.cells=[{cells},{cells}]", "space.degree=2", "time.end=20")["warnings"]!.AsArray());

    [Theory]
    [InlineData("time.scheme=bdf2")]
    [InlineData("time.scheme=bdf3")]
    [InlineData("time.splitting=projection")]
    public void ACanOfWaterKeepsTurning(string setting)
    {
        Solve(Can, setting);
        Assert.True(History("wave").Max() < 1.1 * History("wave")[0], $"{History("wave").Max() / History("wave")[0]}");
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(10)]
    public void ARoughSwirlBetweenWallsAtRestLosesEnergy(double step)
    {
        string swirl = "initial.velocity=[0, 0, \"0.1 * sin(30*pi*y) * sin(10*pi*x)^2\"]";
        Solve(Can, swirl, "boundary.0.velocity=[0,0,0]", "initial.method=l2", $"time={{scheme=\"bdf1\",step={step},end={50 * step}}}");
        double[] energies = History("kinetic_energy");
        Assert.All(energies.Zip(energies[1..]), pair => Assert.True(pair.Second < pair.First));
    }
}
