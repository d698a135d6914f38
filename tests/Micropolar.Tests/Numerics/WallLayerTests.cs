namespace Micropolar.Tests.Numerics;

/// <summary>A channel driven by a force of 8, with ν = ν_r = 1, whose mean speed and wall shear have closed forms.</summary>
public class WallLayerTests : InProcess
{
    public static MatrixTheoryData<string, double> ShapesAndThicknesses =>
        new(["triangle", "quadrilateral", "tetrahedron", "hexahedron", "prism"], [1e-7, 3e-3, 0.01, 0.03, 0.1, 0.14]);

    [Theory]
    [MemberData(nameof(ShapesAndThicknesses))]
    public void APlainMeshGivesFluxAndShearForAnyThickness(string shape, double thickness) =>
        AssertExact(Solve(Channel(shape, thickness)), thickness);

    [Theory]
    [InlineData(3e-3)]
    [InlineData(0.02)]
    public void DegreeThreeGivesFluxAndShearForAThinLayer(double thickness) =>
        AssertExact(Solve(Channel("triangle", thickness), "space.degree=3"), thickness);

    [Theory]
    [InlineData(0.005)]
    [InlineData(0.03)]
    public void ASpinTiedToTheVorticityHasAWeakerLayer(double thickness) =>
        AssertExact(Solve(Channel("quadrilateral", thickness), "boundary.0.spin={vorticity=0.25}"), thickness, strength: 0.5 / 0.75);

    [Theory]
    [InlineData("bdf1", "none", 0.01)]
    [InlineData("bdf2", "none", 0.01)]
    [InlineData("bdf2", "projection", 0.015)]
    public void ARunInTimeSettlesOnTheClosedForm(string scheme, string splitting, double thickness) =>
        AssertExact(Solve(Channel("triangle", thickness), $"time={{scheme=\"{scheme}\",splitting=\"{splitting}\",step=0.02,end=1.5}}"), thickness);

    [Theory]
    [InlineData(0.3, true)]
    [InlineData(1e-3, false)]
    public void TheWallLawActsOnlyWhereTheCellsMissTheLayer(double thickness, bool isSame)
    {
        double Speed(string layers) => Solve(Channel("triangle", thickness), $"mesh.layers={layers}").One("measures.speed");
        Assert.Equal(isSame, Speed("auto") == Speed("none"));
    }

    [Fact]
    public void CheckSaysHowThickItIs()
    {
        Folder.Write("case.toml", Channel("triangle", 1e-3));
        Assert.Matches("0.001 thick; the cells are up to 200 times as thick, so a wall law", Child.Micropolar(Folder, 0, "check", "case.toml").Output);
    }

    private static void AssertExact(JsonNode summary, double thickness, double strength = 1)
    {
        double loss = 2 * strength * thickness * (1 / Math.Tanh(0.5 / thickness) - 2 * thickness);
        Values.AssertClose([2.0 / 3 - loss], summary.All("measures.speed"), 0.005);
        Values.AssertClose([4], summary.All("measures.shear"), 0.005);
        Assert.Empty(summary["warnings"]!.AsArray());
    }

    private static string Channel(string shape, double thickness)
    {
        var (zero, one, spin, cells, periodic) = Texts.IsSolid(shape) ? (", 0", ", 0.5", "[0, 0, 0]", ", 2", ", \"z\"") : ("", "", "0", "", "");
        return $$"""
            mesh = { shape = "{{shape}}", lower = [0, 0{{zero}}], upper = [0.5, 1{{one}}], cells = [2, 5{{cells}}], periodic = ["x"{{periodic}}] }
            material = { nu = 1, nu_r = 1, j = 1e-6, c_0 = 0, c_a = {{thickness * thickness:R}}, c_d = {{thickness * thickness:R}} }
            time.scheme = "steady"
            source.force = [8, 0{{zero}}]
            boundary = [{ on = ["ymin", "ymax"], velocity = [0, 0{{zero}}], spin = {{spin}} }]
            measure = [{ name = "speed", mean = "velocity_x" }, { name = "shear", mean = "wall_shear_stress", on = ["ymin"] }]
            """;
    }
}
