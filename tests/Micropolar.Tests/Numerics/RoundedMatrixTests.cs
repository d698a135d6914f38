using Micropolar.Algebra;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Meshes;
using Micropolar.Fem.Spaces;
using Micropolar.Preconditioners;

namespace Micropolar.Tests.Numerics;

public class RoundedMatrixTests
{
    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 1)]
    [InlineData(3, 1)]
    [InlineData(2, 1e-60)]
    [InlineData(3, 1e60)]
    public void ProductsAndSweepsAgreeWithDoublePrecisionInAnyUnits(int width, double unit)
    {
        var random = new Random(width);
        var mesh = new BoxMesh(Shape.Triangle, [[0, 0.2, 0.5, 1], [0, 0.4, 0.7, 1]], new bool[3]).Generate();
        using var operators = new Operators(new(mesh, 2, new Alone()), Region.Cells(mesh, 0, shape => Quadrature.OnCell(shape, 6)));
        var wind = new Field(operators.Space, 2);
        wind.Load([.. wind.Owned.ToArray().Select(_ => 5 * random.NextDouble())]);
        var matrix = new TransportMatrix(operators, width, new(operators.Space, operators.Space.OwnedNodesOn(mesh.Facets.Take(3))));
        double[] convection = operators.Forms.Convection(operators.Cells.Batches, wind, operators.Pattern.NewValues());
        matrix.Set(10 * unit, 0.01 * unit, (unit, convection));
        var exact = new ScaledOperator(matrix);
        exact.Rescale();
        var rounded = new RoundedOperator(exact);
        rounded.Round();

        double[] given = [.. Enumerable.Range(0, exact.Scaling.Size).Select(i => exact.Scaling.Weights.Values[i / width] == 0 ? 0 : random.NextDouble())];
        PackedField x = rounded.NewPacked(), y = rounded.NewPacked(), z = rounded.NewPacked();
        double[] Unpacked(PackedField field)
        {
            double[] values = new double[given.Length];
            field.Unpack(values);
            return values;
        }

        double[] Times(double[] values)
        {
            double[] product = new double[given.Length];
            exact.Multiply(values, product);
            return product;
        }

        x.Pack(given);
        rounded.Matrix.Multiply(x, y);
        Values.AssertClose(Times(given), Unpacked(y), 1e-6, "the product");
        rounded.Matrix.SolveLower(x, z);
        rounded.Matrix.ResidualAfterLower(z, y);
        Values.AssertClose([.. given.Zip(Times(Unpacked(z)), (a, b) => a - b)], Unpacked(y), 1e-5, "the residual of a sweep");

        x.Pack(Times(given));
        z.Pack(given);
        rounded.Matrix.SubtractLower(x, z, y);
        rounded.Matrix.SolveUpper(y);
        Values.AssertClose(given, Unpacked(y), 1e-4, "a backward sweep from the solution");
    }
}
