using Micropolar.Algebra;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Meshes;
using Micropolar.Fem.Spaces;

namespace Micropolar.Tests.Meshes;

public class AssemblyTests
{
    private static readonly Shape[] Shapes = [Shape.Triangle, Shape.Quadrilateral, Shape.Tetrahedron, Shape.Hexahedron, Shape.Prism];

    [Fact]
    public void QuadratureIsExactToItsDegree()
    {
        static double Factorial(double n) => n < 1 ? 1 : n * Factorial(n - 1);
        foreach (var (shape, degree) in Shapes.SelectMany(shape => Enumerable.Range(1, 9).Select(degree => (shape, degree))))
        {
            var rule = Quadrature.OnCell(shape, degree);
            foreach (var powers in shape.Lattice(degree))
            {
                double[] simplex = [.. Enumerable.Range(0, shape.SimplexAxes).Select(axis => powers[axis])];
                double exact = simplex.Aggregate(1 / Factorial(simplex.Sum() + simplex.Length), (product, power) => product * Factorial(power))
                    / Enumerable.Range(simplex.Length, 3 - simplex.Length).Aggregate(1.0, (product, axis) => product * (powers[axis] + 1));
                Assert.Equal(exact, rule.Points.Sum(node => node.Weight * Math.Pow(node.Point.X, powers.X) * Math.Pow(node.Point.Y, powers.Y) * Math.Pow(node.Point.Z, powers.Z)), 1e-13);
            }
        }
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void ConvectionIsSkewForAnyWind(int degree)
    {
        var random = new Random(degree);
        foreach (var shape in Shapes)
        {
            var mesh = new BoxMesh(shape, [.. Enumerable.Repeat(new[] { 0, 0.3, 1 }, shape.Dimension)], new bool[3]).Generate();
            using var operators = new Operators(new(mesh, degree, new Alone()), Region.Cells(mesh, 0, cell => Quadrature.OnCell(cell, Quadrature.DegreeFor(cell, degree))));
            Field wind = new(operators.Space, shape.Dimension), v = new(operators.Space, 1);
            wind.Load([.. wind.Owned.ToArray().Select(_ => random.NextDouble() - 0.5)]);
            v.Load([.. v.Owned.ToArray().Select(_ => random.NextDouble())]);
            double[] convection = operators.Forms.Convection(operators.Cells.Batches, wind, operators.Pattern.NewValues());
            double Square()
            {
                var product = v.Blank();
                Sparse.AddProduct(operators.Pattern, convection, 1, v, product);
                return Arrays.Dot(product.Owned, v.Owned);
            }

            Assert.True(Math.Abs(Square()) > 1e-4);
            foreach (int node in operators.Space.OwnedNodesOn(mesh.Facets))
                v.Values[node] = 0;
            Assert.Equal(0, Square(), 1e-13);
        }
    }

    [Theory]
    [InlineData(2, 2, 8)]
    [InlineData(2, 3, 9)]
    [InlineData(3, 1, 6)]
    [InlineData(3, 2, 4)]
    [InlineData(3, 2, 6)]
    [InlineData(3, 3, 4)]
    [InlineData(3, 3, 9)]
    [InlineData(2, 8, 24)]
    [InlineData(2, 7, 14)]
    [InlineData(3, 4, 12)]
    [InlineData(3, 5, 10)]
    public void TablesGiveTheSameOneAxisAtATime(int dimension, int degree, int exactness)
    {
        var (random, shape) = (new Random(exactness), dimension == 2 ? Shape.Quadrilateral : Shape.Hexahedron);
        foreach (var rule in shape.Facets.Select((_, facet) => Quadrature.OnFacet(shape, facet, exactness)).Append(Quadrature.OnCell(shape, exactness)))
        {
            var basis = rule.Field(degree);
            Assert.True(rule.Facet is not null || basis.Values is ProductTable);
            double[][] slopes = [.. from axis in Enumerable.Range(0, dimension)
                                    from function in basis.GradPhi
                                    select function.Chunk(rule.Points.Length).ElementAt(axis)];
            (Table Factored, double[][] Entries)[] tables =
            [
                (basis.Values, DenseMatrix.Transpose(basis.Phi)), (basis.Gradients, DenseMatrix.Transpose(basis.GradPhi)),
                (basis.TestValues, basis.Phi), (basis.TestGradients, basis.GradPhi),
                (basis.Divergence, DenseMatrix.Transpose(slopes)), (basis.TestDivergence, slopes),
            ];
            foreach (var (factored, entries) in tables)
            {
                Wide[] input = [.. Enumerable.Range(0, 4 * factored.Columns).Select(_ => new Wide(random.NextDouble() - 0.5))];
                double[] Apply(Table table)
                {
                    var output = new Wide[4 * table.Rows];
                    table.Apply(4, input, output);
                    return [.. output.Select(value => value[0])];
                }

                Values.AssertClose(Apply(new DenseTable(entries)), Apply(factored), 1e-12);
            }
        }
    }

    [Fact]
    public void ConvectionFromTheTableOfIntegralsIsThatFromQuadrature()
    {
        var random = new Random(1);
        foreach (var shape in Shapes)
        {
            var mesh = new BoxMesh(shape, [.. Enumerable.Repeat(new[] { 0, 0.3, 1 }, shape.Dimension)], new bool[3]).Generate();
            using var operators = new Operators(new(mesh, 2, new Alone()), Region.Cells(mesh, 0, cell => Quadrature.OnCell(cell, 6)));
            // Only a wind on the matrix's own space can use the table.
            using var twin = new Space(mesh, 2, new Alone());
            double[] nodal = [.. Enumerable.Range(0, twin.Owned * shape.Dimension).Select(_ => random.NextDouble())];
            double[] With(Space space)
            {
                var wind = new Field(space, shape.Dimension);
                wind.Load(nodal);
                return operators.Forms.Convection(operators.Cells.Batches, wind, operators.Pattern.NewValues());
            }

            Values.AssertClose(With(twin), With(operators.Space), 1e-13, shape.Name);
        }
    }

    [Fact]
    public void ClearingOnTheWayLeavesNothingOfAnOlderMatrix()
    {
        var random = new Random(2);
        foreach (var shape in Shapes)
        {
            double[] ticks = [0, 0.1, 0.3, 0.6, 0.8, 1];
            var mesh = new BoxMesh(shape, [.. Enumerable.Repeat(ticks, shape.Dimension)], new bool[3]).Generate();
            using var operators = new Operators(new(mesh, 2, new Alone()), Region.Cells(mesh, 0, cell => Quadrature.OnCell(cell, 6)));
            var wind = new Field(operators.Space, shape.Dimension);
            wind.Load([.. wind.Owned.ToArray().Select(_ => random.NextDouble())]);
            // Facets come in no order of their nodes, and leave rows untouched.
            var walls = Region.Facets(mesh, 0, mesh.Facets.Take(30), (cell, facet) => Quadrature.OnFacet(cell, facet, 4));
            double[] Stale() => [.. Enumerable.Repeat(double.NaN, operators.Pattern.Entries)];

            double[] values = Stale();
            operators.Forms.Convection(operators.Pattern.Clearing(operators.Cells, values), wind, values);
            Assert.Equal(operators.Forms.Convection(operators.Cells.Batches, wind, operators.Pattern.NewValues()), values);

            values = Stale();
            foreach (var batch in operators.Pattern.Clearing(walls, values))
                operators.Forms.AddMass(batch, batch.Weights, values);
            Assert.Equal(operators.Forms.Mass(walls, operators.Pattern.NewValues()), values);
        }
    }

    [Fact]
    public void RefinementKeepsVolumeAndBoundary()
    {
        foreach (var shape in Shapes)
        {
            var fine = new BoxMesh(shape, [.. Enumerable.Repeat(new[] { 0, 0.5, 2 }, shape.Dimension)], new bool[3]).Generate().Refine().Refine();
            Assert.Equal(Math.Pow(2, shape.Dimension), fine.Volume(), 1e-11);
            Assert.Equal(shape.Dimension == 2 ? 8 : 24, fine.Area(fine.Facets), 1e-11);
            Assert.Equal(fine.Facets.Length, MeshValidity.OuterFacets(fine).Count);
        }
    }
}
