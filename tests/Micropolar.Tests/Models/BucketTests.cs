namespace Micropolar.Tests.Models;

/// <summary>Water that turns about an axis.</summary>
public class BucketTests : InProcess
{
    private const string Bucket = """
        mesh = { shape = "quadrilateral", lower = [0, 0], upper = [0.1, 0.05], cells = [6, 3], axis = "x", swirl = true }
        material = { density = 1000, nu = 1e-6, nu_r = 0, j = 1e-8, c_0 = 1e-10, c_a = 1e-10, c_d = 1e-10 }
        time = { scheme = "bdf2", step = 0.02, end = 0.2 }
        initial.velocity = [0, 0, "2 * y"]
        boundary = [{ on = ["xmin", "xmax", "ymax"], velocity = [0, 0, "2 * y"], spin = "free" }]
        measure = [{ name = "across", max = "sqrt(velocity_x^2 + velocity_y^2)" }]
        """;

    [Theory]
    [InlineData("exact")]
    [InlineData("initial")]
    public void ItsTruePressureDoesNotStirIt(string table)
    {
        Solve(Bucket);
        double[] plain = History("across");
        Solve(Bucket, $"{table}.pressure=2000 * y^2");
        Values.AssertClose(plain, History("across"), 1e-3);
    }

    /// <summary>Between cylinders the shear stress is 2 ρ ν B/r², for the swirl A r + B/r.</summary>
    [Fact]
    public void AWallsProfileHasTheShearOfTheSwirl()
    {
        Solve(
            Bucket, "mesh.lower=[0, 0.025]", "mesh.periodic=[\"x\"]", "space.degree=5", "material.nu=1e-2", "time={scheme=\"steady\"}",
            "boundary=[{on=\"ymin\",velocity=[0,0,0],spin=\"free\"},{on=\"ymax\",velocity=[0,0,0.1],spin=\"free\"}]");
        const double Inner = 0.025, Outer = 0.05, Turning = 2;
        double expected = 2 * 1000 * 1e-2 * Turning * Outer * Outer / (Outer * Outer - Inner * Inner);
        double[] stresses = Folder.Column("out/probes/walls/ymin.csv", "swirl_shear_stress");
        Assert.NotEmpty(stresses);
        Assert.All(stresses, stress => Assert.Equal(1, stress / expected, 1e-3));
    }
}
