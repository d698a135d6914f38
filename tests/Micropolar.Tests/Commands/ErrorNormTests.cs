namespace Micropolar.Tests.Commands;

public class ErrorNormTests : CommandTest
{
    private const string Settings = """
        material = { nu = 1, nu_r = 1, j = 1, c_0 = 1, c_a = 1, c_d = 1 }
        time = { scheme = "bdf2", step = 0.1, end = 0.5 }
        heat.diffusivity = 1
        """;

    [Theory]
    [InlineData("triangle", 1, "")]
    [InlineData("quadrilateral", 2, "1e5 + ")]
    [InlineData("hexahedron", 2, "")]
    public void ASeparatedExactSolutionGivesTheErrorsOfQuadrature(string shape, int ranks, string offset)
    {
        string rest = shape == "hexahedron" ? ", \"0\"" : "";
        string Case(Func<string, string> written) => $"""
            mesh.shape = "{shape}"
            mesh.lower = [0, 0{rest}]
            mesh.upper = [1, 1{rest.Replace('0', '1')}]
            mesh.cells = [4, 3{(rest == "" ? "" : ", 2")}]
            {Settings}
            [exact]
            velocity = ["{written("sin(2*y + t)")}", "{written("cos(3*x - t)")}"{rest}]
            pressure = "{written(offset + "sin(3*(x - y) + t)")}"
            temperature = "{written("300 + exp(x - t) * y")}"
            [[boundary]]
            on = {Texts.Sides(shape)}
            velocity = "exact"
            spin = "free"
            temperature = "exact"
            """;
        JsonNode Errors(string name, Func<string, string> written)
        {
            Folder.Write("case.toml", Case(written));
            return Solve(name, "--ranks", $"{ranks}")["errors"]!;
        }

        // A maximum is no sum of products.
        var expected = Errors("whole", formula => $"max({formula}, -1000)");
        var separated = Errors("separated", formula => formula);
        Assert.Equal(5, expected.AsObject().Count);
        Assert.All(expected.AsObject(), error => Assert.Equal(1, separated.One(error.Key) / expected.One(error.Key), 1e-6));
    }
}
