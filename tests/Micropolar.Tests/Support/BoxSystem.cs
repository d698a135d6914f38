using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Meshes;
using Micropolar.Fem.Spaces;
using Micropolar.Solvers;

namespace Micropolar.Tests.Support;

/// <summary>Taylor-Hood spaces on the unit box, for tests that drive matrices and solvers without a case.</summary>
internal sealed class BoxSystem : Owner
{
    /// <summary>The patch xmax.</summary>
    private const int Outlet = 1;

    private readonly Mesh mesh;
    private readonly bool isOpen;

    public BoxSystem(Shape shape, int cells, bool isOpen = false)
    {
        this.isOpen = isOpen;
        var ranks = new Ranks();
        double[] planes = [.. Enumerable.Range(0, cells + 1).Select(i => (double)i / cells)];
        mesh = new BoxMesh(shape, [.. Enumerable.Repeat(planes, shape.Dimension)], new bool[3]).Generate();
        var region = Region.Cells(mesh, 0, cell => Quadrature.OnCell(cell, Quadrature.DegreeFor(cell, 2)));
        Pressure = Own(new Operators(new(mesh, 1, ranks), region));
        Velocity = Own(new Operators(new(mesh, 2, ranks), region, Pressure.Space));
        var boundary = Region.Facets(mesh, 0, mesh.Facets, (cell, facet) => Quadrature.OnFacet(cell, facet, 4));
        Divergence = new(Velocity, mesh.Dimension, Pressure, Pressure.Space.OwnedNodesOn(mesh.Facets.Where(IsOpen)), [boundary]);
    }

    public Operators Velocity { get; }

    public Operators Pressure { get; }

    public Divergence Divergence { get; }

    public int Dimension => mesh.Dimension;

    public static SolverContext Context(SolverMethod method, params (string Key, string Value)[] options) =>
        new(new(method, 1e-8, options.ToDictionary()), freeBytes: method == SolverMethod.Fieldsplit ? 0 : 1e9);

    /// <summary>Fixed on every side that is not open.</summary>
    public TransportMatrix NewMatrix(int width, Operators? operators = null, SharedValues? values = null)
    {
        operators ??= Velocity;
        return new(operators, width, new(operators.Space, operators.Space.OwnedNodesOn(mesh.Facets.Where(side => !IsOpen(side)))), values);
    }

    public static Field Interpolate(Operators operators, int width, Func<Point, int, double> function)
    {
        var field = new Field(operators.Space, width);
        for (int i = 0; i < operators.Space.Local * width; i++)
            field.Values[i] = function(operators.Space.Positions[i / width], i % width);
        return field;
    }

    /// <summary>Of a source that is neither symmetric nor a gradient.</summary>
    public static Field LoadFor(IOperator matrix)
    {
        var density = Interpolate(matrix.Operators, matrix.Width, (at, c) => Math.Sin(3 * at.Y + c) + at.X * (c + at.Z));
        var load = density.Blank();
        Sparse.AddProduct(matrix.Operators.Pattern, matrix.Operators.Mass, 1, density, load);
        return load;
    }

    /// <summary>Sets one pair of factors in the cells whose centres are inside, and another in the rest.</summary>
    public static void Set(TransportMatrix matrix, Func<Point, bool> isInside, Factor inside, Factor outside, Field? wind = null)
    {
        var operators = matrix.Operators;
        var batches = operators.Cells.Batches;
        Wide PerCell(Batch batch, Func<Factor, double> part) => new([.. batch.Cells.Select(cell =>
        {
            Point[] nodes = [.. operators.Space.NodesOf(batch.Block, cell).ToArray().Select(node => operators.Space.Positions[node])];
            return part(isInside(1.0 / nodes.Length * nodes.Aggregate((a, b) => a + b)) ? inside : outside);
        })]);
        var coefficients = new CellCoefficients(
            [.. batches.Select(batch => PerCell(batch, factor => factor.Mass))],
            [.. batches.Select(batch => PerCell(batch, factor => factor.Stiffness))]);

        matrix.Set(0, 0);
        if (wind is not null)
            operators.Forms.Convection(operators.Cells.Batches, wind, matrix.Values);
        var scratch = new Scratch();
        foreach (var batch in batches)
        {
            Wide[] weights = [.. batch.Weights.Select(weight => weight * coefficients.Mass[batch.Index])];
            operators.Forms.AddMass(batch, weights, matrix.Values);
            int entries = batch.Dimension + 1;
            var flux = scratch.Zeros(batch.Dimension * entries, batch.Points);
            for (int axis = 0; axis < batch.Dimension; axis++)
                flux.Slice(axis * entries + 1 + axis, 1).All.Fill(coefficients.Stiffness[batch.Index]);
            operators.Forms.Add(batch, [], flux.All, matrix.Values);
        }

        matrix.Vary(coefficients);
    }

    /// <summary>From zero, until the residual has fallen by the reduction.</summary>
    public static Solution SolveField(IOperator matrix, SolverContext context, double reduction)
    {
        using (context)
        {
            using var solver = new OperatorSolver("field", matrix, context);
            var x = new Field(matrix.Operators.Space, matrix.Width);
            var report = solver.Solve(x, LoadFor(matrix), () => 0, reduction);
            return new(x.Owned.ToArray(), [], report.Iterations, solver.Preconditioner?.ToString(), solver.Builds);
        }
    }

    /// <summary>The same for the flow.</summary>
    public Solution SolveFlow(IOperator matrix, SolverContext context, double reduction, Field? wind = null)
    {
        using (context)
        {
            using var solver = new SaddleSolver("flow", new(matrix, Divergence), context);
            var u = new Field(Velocity.Space, Dimension);
            var p = new Field(Pressure.Space, 1);
            var report = solver.Solve(new(u, p, LoadFor(matrix), wind), () => 0, reduction);
            return new(u.Owned.ToArray(), p.Owned.ToArray(), report.Iterations, solver.Preconditioner?.ToString(), solver.Builds);
        }
    }

    private bool IsOpen(BoundaryFacet side) => isOpen && side.Patch == Outlet;

    internal sealed record Solution(double[] Field, double[] Pressure, int Iterations, string? Kind, int Builds);
}
