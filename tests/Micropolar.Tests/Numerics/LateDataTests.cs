namespace Micropolar.Tests.Numerics;

/// <summary>Until late data sets in, adaptive steps have nothing but rounding to follow.</summary>
public class LateDataTests : CommandTest
{
    private const string Channel = """
        mesh = { shape = "quadrilateral", lower = [0, 0], upper = [4e-3, 1e-3], cells = [4, 3] }
        space.degree = 4
        material = { density = 1050, nu = 3.3e-6, nu_r = 1e-6, j = 1e-8, c_a = 1e-13, c_d = 2e-13 }
        time = { scheme = "bdf3", step = 0.05, end = 9, tolerance = 1e-4 }
        boundary = [{ on = ["xmin", "xmax", "ymin", "ymax"], velocity = [0, 0], spin = 0 }]
        measure = [{ name = "flow", mean = "velocity_x" }]
        """;

    [Fact]
    public void TheRoundingOfKelvinCostsABuoyantFluidNoSteps()
    {
        const string Walls = "on=[\"xmin\",\"xmax\",\"ymin\",\"ymax\"],velocity=[0,0],spin=0,temperature=310";
        var summary = Quietly("out", "heat={diffusivity=1.4e-7,reference=310,buoyancy=[0,3e-3]}", $"boundary=[{{{Walls}}}]");
        Assert.InRange(summary.One("steps"), 1, 60);
    }

    [Fact]
    public void AWindkesselTakesAsFewStepsAtAnyZeroOfPressure()
    {
        const string Outlet = "pressure=\"zero-0.1*exp(-((t-7)/0.06)^2)\",resistance=1e4,compliance=1e-5,distal_resistance=1e5";
        string ends = Ends("{pressure=\"zero\"}", $"{{{Outlet}}}");
        JsonNode gauge = Quietly("gauge", ends, "define.zero=0"), absolute = Quietly("absolute", ends, "define.zero=13000");
        Assert.InRange(absolute.One("steps"), 1, 1.2 * gauge.One("steps"));
        Assert.Equal(1, Folder.Column("absolute/history.csv", "flow").Max() / Folder.Column("gauge/history.csv", "flow").Max(), 0.01);
    }

    [Fact]
    public void ElectrodesTakeAsFewStepsAtAnyZeroOfVoltage()
    {
        Folder.Write("case.toml", """
            mesh = { shape = "hexahedron", lower = [0, 0, 0], upper = [0.01, 0.01, 0.01], cells = [2, 2, 2] }
            space.degree = 3
            material = { density = 6400, nu = 3e-7, nu_r = 0, j = 1e-8, c_0 = 1e-11, c_a = 1e-11, c_d = 2e-11 }
            time = { scheme = "bdf3", step = 0.05, end = 1.5, tolerance = 1e-3 }
            mhd = { conductivity = 3e6, field = [0, "z", "y"] }
            measure = [{ name = "fastest", max = "speed" }]
            boundary = [
                { on = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"], velocity = [0, 0, 0], spin = [0, 0, 0] },
                { on = "ymin", voltage = "zero" },
                { on = "ymax", voltage = "zero + 1e-6 * (t > 0.5)" },
            ]
            """);
        JsonNode earthed = Solve("earthed", Set("define.zero=0")), raised = Solve("raised", Set("define.zero=0.1"));
        Assert.InRange(raised.One("steps"), 1, 2 * earthed.One("steps"));
        Assert.Equal(1, raised.One("measures.fastest") / earthed.One("measures.fastest"), 0.01);
    }

    [Fact]
    public void ARunThatResumesWithALaterEndLooksAheadAgain()
    {
        string ends = Ends("{flow_rate=\"0.5e-6*(1+erf((t-10)/0.3))\"}", "\"open\"");
        Quietly("out", ends, "time.end=5");
        var summary = Solve("out", ["--resume", .. Set(ends, "time.end=14")]);
        Assert.Equal(1e-3, summary.One("measures.flow"), 1e-8);
        Assert.InRange(summary.One("steps"), 1, 400);
    }

    [Fact]
    public void TheFootOfARampIsNoInstability()
    {
        const string Fluid = "mu_0=\"4e-7*pi\",susceptibility=0.5,relaxation_time=1e-3,field=\"applied\"";
        var summary = Quietly(
            "out",
            "define.h=1e3*(1+erf((t-1)/0.1))",
            "time={scheme=\"bdf3\",step=0.02,end=1.3,tolerance=1e-3}",
            $"magnetic={{{Fluid},applied=[\"h*cos(10*t)\",\"h*sin(10*t)\"]}}");
        Assert.InRange(summary.One("steps"), 1, 400);
    }

    [Fact]
    public void APulseIsFoundAmongManySteps()
    {
        var summary = Quietly(
            "out",
            "time.end=2e4",
            "species=[{name=\"dye\",diffusivity=1e-9}]",
            "boundary.0.dye={flux=0}",
            "source.dye=exp(-((t-1e4)/0.06)^2)",
            "measure=[{name=\"dose\",mean=\"dye\"}]");
        Assert.Equal(0.06 * Math.Sqrt(Math.PI), summary.One("measures.dose"), 1e-4);
        Assert.InRange(summary.One("steps"), 1, 500);
    }

    private static string Ends(string inlet, string outlet) =>
        "boundary=[{on=[\"ymin\",\"ymax\"],velocity=[0,0],spin=0},"
        + $"{{on=\"xmin\",velocity={inlet},spin=\"free\"}},{{on=\"xmax\",velocity={outlet},spin=\"free\"}}]";

    private JsonNode Quietly(string folder, params string[] settings)
    {
        Folder.Write("case.toml", Channel);
        var summary = Solve(folder, Set(settings));
        Assert.Empty(summary["warnings"]!.AsArray());
        return summary;
    }
}
