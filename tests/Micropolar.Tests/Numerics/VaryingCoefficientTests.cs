using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Fem;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Spaces;
using Micropolar.Preconditioners;
using Micropolar.Solvers;

namespace Micropolar.Tests.Numerics;

public class VaryingCoefficientTests : InProcess
{
    private const double Reduction = 1e-8;

    /// <summary>The factors of mass and stiffness in the middle and around it, and the speed of the wind.</summary>
    public static TheoryData<double, double, double, double, double> Jumps => new()
    {
        { 0, 1, 0, 1, 0 },
        { 0, 1000, 0, 1, 0 },
        { 0, 1, 0, 1000, 0 },
        { 1e4, 1000, 1e4, 1, 0 },
        { 1e6, 1, 0, 1, 0 },
        { 0, 1, 1e6, 1, 0 },
        { 1e6, 0.01, 100, 0.01, 1 },
        { 0, 0.03, 1e6, 0.03, 1 },
    };

    [Theory]
    [MemberData(nameof(Jumps))]
    public void IterationsStayModerate(double middleMass, double middleStiffness, double mass, double stiffness, double speed)
    {
        (Shape, int, bool)[] meshes =
            [(Shape.Quadrilateral, 16, false), (Shape.Quadrilateral, 64, false), (Shape.Triangle, 16, true), (Shape.Hexahedron, 8, false)];
        foreach (var (shape, cells, isOpen) in meshes.Where(mesh => speed == 0 || mesh.Item1.Dimension == 2))
        {
            using var box = new BoxSystem(shape, cells, isOpen);
            var wind = BoxSystem.Interpolate(box.Velocity, box.Dimension, (at, c) => c == 0 ? 4 * speed * at.Y * (1 - at.Y) : 0);
            TransportMatrix Matrix(int width, Operators operators)
            {
                var matrix = box.NewMatrix(width, operators);
                BoxSystem.Set(matrix, IsInMiddle, new(middleMass, middleStiffness), new(mass, stiffness), wind);
                return matrix;
            }

            var momentum = Matrix(box.Dimension, box.Velocity);
            var flow = box.SolveFlow(momentum, Iterative(), Reduction, wind);
            Assert.InRange(flow.Iterations, 1, 80);
            Assert.Equal(1, flow.Builds);
            foreach (var operators in new[] { box.Velocity, box.Pressure })
                Assert.InRange(BoxSystem.SolveField(Matrix(1, operators), Iterative(), Reduction).Iterations, 1, 15);
            if (cells != 16)
                continue;
            var direct = box.SolveFlow(momentum, BoxSystem.Context(SolverMethod.Direct), 1e-12);
            Values.AssertClose(direct.Field, flow.Field, 1e-5, "the velocity");
            Values.AssertClose(direct.Pressure, flow.Pressure, 1e-5, "the pressure");
        }
    }

    [Fact]
    public void TheFactorsAreMeansUntilTheNextSet()
    {
        using var box = new BoxSystem(Shape.Triangle, 4);
        var matrix = box.NewMatrix(1);
        BoxSystem.Set(matrix, IsInMiddle, new(8, 5), new(0, 1));
        Assert.Equal(2, matrix.Factors.Mean.Mass, 1e-12);
        Assert.Equal(2, matrix.Factors.Mean.Stiffness, 1e-12);
        matrix.Set(3, 4);
        Assert.False(matrix.Factors.Vary);
        Assert.Equal(new(3, 4), matrix.Factors.Mean);
    }

    [Fact]
    public void ThePreconditionerIsKeptUntilTheCoefficientsMove()
    {
        using var box = new BoxSystem(Shape.Quadrilateral, 16);
        using var context = Iterative();
        var matrix = box.NewMatrix(2);
        using var solver = new SaddleSolver("flow", new(matrix, box.Divergence), context);
        int Solve(Func<Point, bool> isPorous, double drag)
        {
            BoxSystem.Set(matrix, isPorous, new(drag, 1), new(0, 1));
            var problem = new SaddleProblem(new(box.Velocity.Space, 2), new(box.Pressure.Space, 1), BoxSystem.LoadFor(matrix));
            Assert.InRange(solver.Solve(problem, () => 0, Reduction).Iterations, 1, 80);
            return solver.Builds;
        }

        Assert.Equal(1, Solve(IsInMiddle, 1e6));
        Assert.Equal(1, Solve(IsInMiddle, 1.1e6));
        // The same volume, one cell further on, so that no mean changes.
        Assert.Equal(2, Solve(at => IsInMiddle(at with { X = at.X - 1.0 / 16 }), 1.1e6));
    }

    [Fact]
    public void DiffusionInAnyPartCallsForMultigrid()
    {
        using var box = new BoxSystem(Shape.Quadrilateral, 16);
        using var context = Iterative();
        var matrix = box.NewMatrix(1);
        using var solver = new TransportSolver("heat", matrix, context);
        Strength? Solve(double middleMass)
        {
            BoxSystem.Set(matrix, IsInMiddle, new(middleMass, 1), new(1e6, 1));
            solver.Solve(new Field(box.Velocity.Space, 1), BoxSystem.LoadFor(matrix), Reduction);
            return solver.Preconditioner;
        }

        Assert.Equal(Strength.Relaxation, Solve(middleMass: 1e6));
        Assert.Equal(Strength.RelaxedMultigrid, Solve(middleMass: 0));
    }

    private static SolverContext Iterative() => BoxSystem.Context(SolverMethod.Fieldsplit);

    private static bool IsInMiddle(Point at) => Math.Abs(at.X - 0.5) < 0.25 && Math.Abs(at.Y - 0.5) < 0.25 && at.Z < 0.75;
}
