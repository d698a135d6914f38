namespace Micropolar.Tests.Numerics;

/// <summary>Above a magnet the force is a gradient that would drive millimetres a second, if any of it missed the pressure.</summary>
public class MagnetAtRestTests : InProcess
{
    private const double Mu0 = 4e-7 * Math.PI, Susceptibility = 1.19, Saturation = 2e4;

    private static string Case => File.ReadAllText(Folder.InProject("tests/cases/hard/magnet-at-rest.toml"));

    [Theory]
    [InlineData("applied", "triangle", "{scheme=\"steady\"}")]
    [InlineData("interior", "quadrilateral", "{scheme=\"steady\"}")]
    [InlineData("interior", "triangle", "{scheme=\"bdf1\",step=2,end=30}")]
    public void ASaturatingFerrofluidRests(string field, string shape, string time)
    {
        var summary = Solve(Case, "mesh.cells=[12,12]", $"mesh.shape={shape}", $"magnetic.field={field}", $"magnetic.saturation={Saturation}", $"time={time}");
        Assert.InRange(summary.One("measures.fastest"), 0, 1e-6);
        Assert.Empty(summary["warnings"]!.AsArray());

        // p = μ0 ∫ m d|h| at the two probes on the axis.
        double[] h = summary.All("probes.line.magnetic_field"), p = summary.All("probes.line.pressure");
        Values.AssertClose([Pressure(h[1]) - Pressure(h[3])], [p[0] - p[1]], 1e-3);
    }

    [Fact]
    public void ALinearOneAlsoRestsWhileTheFieldIsSwitchedOn()
    {
        Solve(Case, "mesh.cells=[12,12]", "magnetic.field=applied", "time={scheme=\"bdf2\",step=0.01,end=0.1}");
        Assert.InRange(History("fastest").Max(), 0, 1e-6);
    }

    private static double Pressure(double field)
    {
        double slope = 3 * Susceptibility / Saturation, x = slope * field;
        return Mu0 * Saturation / slope * Math.Log(Math.Sinh(x) / x);
    }
}
