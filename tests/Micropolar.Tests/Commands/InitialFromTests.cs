namespace Micropolar.Tests.Commands;

public class InitialFromTests : CommandTest
{
    /// <summary>Its fields are polynomials that every mesh holds, and its steps are too short to change them.</summary>
    private const string Case = """
        mesh = { shape = "triangle", lower = [0, 0], upper = [1, 1], cells = [3, 3] }
        material = { nu = 1, nu_r = 0, j = 1, c_a = 1, c_d = 1 }
        heat.diffusivity = 1
        time = { scheme = "bdf1", step = 1e-9, end = 1e-9 }
        boundary = [{ on = ["xmin", "xmax", "ymin", "ymax"], velocity = ["y^2", 0], spin = "free", temperature = { flux = 0 } }]
        probe = [{ name = "spot", points = [[0.3, 0.6]] }]
        """;

    private static readonly string[] From = Set("initial.from=first", "mesh.shape=quadrilateral", "mesh.cells=[5,4]", "space.degree=3");

    public InitialFromTests()
    {
        Folder.Write("case.toml", Case);
        Solve("first", Set("initial={velocity=[\"y^2\",0],spin=\"x*y\",temperature=\"300 + x^2\"}"));
    }

    [Fact]
    public void StartsOnAnotherMeshAndRanksAndThenResumesAlone()
    {
        var summary = Solve("second", [.. From, .. Set("initial.spin=7"), "--ranks", "2"]);
        Values.AssertClose([0.36, 0], summary.All("probes.spot.velocity"), 1e-5);
        Assert.Equal(300.09, summary.All("probes.spot.temperature")[0], 1e-5);
        Assert.Equal(7, summary.All("probes.spot.spin")[0], 1e-5);

        Directory.Delete(Folder["first"], recursive: true);
        Micropolar(0, ["run", "second/case-as-run.toml", "--out", "second", "--resume", .. Set("time.end=2e-9")]);
        Assert.Equal(2, Folder.Json("second/summary.json").One("steps"));
    }

    [Fact]
    public void RefusesWhatIsNoRunOfThisDomain()
    {
        string Refusal(string setting) => Micropolar(2, ["run", "case.toml", "--out", "second", .. From, .. Set(setting)]).Errors;
        Assert.Matches("initial.from: nowhere has no .* Name the results folder", Refusal("initial.from=nowhere"));
        Assert.Matches("initial.from: that run has no velocity at .* same domain", Refusal("mesh.upper=[2,1]"));
        Assert.False(Directory.Exists(Folder["second"]));
    }
}
