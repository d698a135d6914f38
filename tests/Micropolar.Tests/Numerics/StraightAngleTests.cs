using Micropolar.Fem.Gmsh;
using Micropolar.Fem.Import;
using Micropolar.Fem.Meshes;

namespace Micropolar.Tests.Numerics;

/// <summary>Water that turns as a whole in a dish. Gmsh gives some of its quadrilaterals two sides on the wall, and so a straight angle.</summary>
public class StraightAngleTests : InProcess
{
    private const string Coarse = "Mesh.MeshSizeMax = 0.6; Mesh.MeshSizeMin = 0.6; Mesh.RecombineAll = 1; Mesh.SubdivisionAlgorithm = 1;";

    [Theory]
    [InlineData(2, 2)]
    [InlineData(3, 2)]
    [InlineData(2, 3)]
    public void ADishKeepsItsTurnAndItsDye(int order, int degree)
    {
        string mesh = Gmsh.Make(Folder, Gmsh.Disk + Coarse, $"-2 -order {order}");
        Assert.InRange(MeshValidity.CheckJacobians(GmshMesh.Build(MeshFiles.Read(mesh), [])), -0.01, 0.01);
        Solve($$"""
            mesh = { file = "{{mesh}}", scale = 0.01 }
            space.degree = {{degree}}
            material = { nu = 1e-6, nu_r = 0, j = 1e-7, c_a = 1e-12, c_d = 1e-12 }
            time = { scheme = "bdf2", step = 0.05, end = 10 }
            species = [{ name = "dye", diffusivity = 1e-7 }]
            initial = { velocity = ["-0.5 * y", "0.5 * x"], dye = "1 + 1e4 * x * y" }
            boundary = [{ on = "the wall", velocity = "slip", spin = "free", dye = { flux = 0 } }]
            measure = [
                { name = "total", mean = "dye" },
                { name = "most", max = "dye" },
                { name = "turn", mean = "(x * velocity_y - y * velocity_x) / 2.5e-5" },
            ]
            """);
        Assert.All(History("total"), total => Assert.Equal(1, total, 1e-6));
        Assert.All(History("most"), most => Assert.InRange(most, 1.3, 1.5));
        Assert.All(History("turn"), turn => Assert.Equal(1, turn, 2e-3));
    }
}
