using System.Text;
using Micropolar.Fem.Import;

namespace Micropolar.Tests.Meshes;

public sealed class UnvSetTests
{
    private const string Triangle = """
        -1
        2411
        1 1 1 11
        0 0 0
        2 1 1 11
        1 0 0
        3 1 1 11
        0 1 0
        -1
        -1
        2412
        1 41 2 1 7 3
        1 2 3
        -1
        """;

    [Theory]
    [InlineData("1 0 0")]
    [InlineData("-1 0 0")]
    public void ASetThatIsNotReadMayEndWithAnyRecord(string last)
    {
        var file = MeshFiles.Parse(Encoding.ASCII.GetBytes($"-1\n2420\n{last}\n-1\n{Triangle}\n"));

        Assert.Equal(3, file.Nodes.Count);
    }
}
