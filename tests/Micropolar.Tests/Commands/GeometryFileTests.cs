namespace Micropolar.Tests.Commands;

public class GeometryFileTests : CommandTest
{
    public GeometryFileTests()
    {
        Folder.Write("main.geo", """
            SetFactory("OpenCASCADE"); Include Sprintf("size%g.geo", 1);
            DefineConstant[h = 1, H = 1];
            Rectangle(1) = {0, 0, 0, L, h + 2 * H}; Mesh.MeshSizeMin = 0.7;

            """);
        Folder.Write("size1.geo", "L = 1;\n");
        Folder.Write("case.toml", """
            mesh = { file = "main.geo", parameters = { h = 1 } }
            time.scheme = "steady"
            boundary = [{ on = "unnamed", velocity = [0, 0], spin = 0 }]
            measure = [{ name = "area", integral = "1" }]

            """ + Texts.Material);
    }

    [Fact]
    public void ParametersMayDifferInLetterCaseAlone() => Assert.Equal(5, Solve("out", Set("mesh.parameters.H=2")).One("measures.area"), 1e-9);

    [Fact]
    public void ALastLineWithoutItsEndIsRunWhole()
    {
        Folder.Write("main.geo", File.ReadAllText(Folder["main.geo"]) + "factor = 2; Dilate {{0, 0, 0}, factor} { Surface{1}; }");
        Assert.Equal(12, Solve("out").One("measures.area"), 1e-9);
    }

    [Fact]
    public void AnEditOfAnIncludedFileIsANewMesh()
    {
        string[] sweep = ["sweep", "case.toml", "--out", "sweep", "--vary", "material.nu=1"];
        Micropolar(0, sweep);
        Folder.Write("size1.geo", "L = 2;\n");
        Assert.Contains("another case or mesh", Micropolar(2, sweep).Errors);
        Assert.Equal(6, Solve("out").One("measures.area"), 1e-9);
    }
}
