using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Spaces;
using Micropolar.Solvers;

namespace Micropolar.Tests.Numerics;

public class OperatorTests : InProcess
{
    private const double Reduction = 1e-9;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void FactorizationsTakeInCouplings(bool slides)
    {
        using var box = new BoxSystem(Shape.Quadrilateral, 6, isOpen: true);
        TransportMatrix Matrix(bool canAssemble)
        {
            var space = box.Velocity.Space;
            var normals = Enumerable.Range(0, space.Owned)
                .Where(node => slides && space.Positions[node] is { X: 1, Y: > 0 and < 0.5 })
                .ToDictionary(node => node, _ => new Point[] { new(0.6, 0.8, 0) });
            var matrix = new TransportMatrix(box.Velocity, 2, new(space, box.NewMatrix(2).Constraints.Fixed, normals));
            matrix.Set(1, 1);
            matrix.Couplings.Add(new Turning(box.Velocity, canAssemble));
            return matrix;
        }

        Func<IOperator, BoxSystem.Solution>[] ways =
        [
            matrix => BoxSystem.SolveField(matrix, BoxSystem.Context(SolverMethod.Direct), Reduction),
            matrix => BoxSystem.SolveField(matrix, BoxSystem.Context(SolverMethod.Auto, ("field_pc_type", "lu")), Reduction),
            matrix => box.SolveFlow(matrix, BoxSystem.Context(SolverMethod.Direct), Reduction),
            matrix => box.SolveFlow(matrix, BoxSystem.Context(SolverMethod.Auto), Reduction),
            matrix => box.SolveFlow(matrix, BoxSystem.Context(SolverMethod.Fieldsplit, ("flow_pc_type", "lu")), Reduction),
        ];
        foreach (var solve in ways)
        {
            var whole = solve(Matrix(canAssemble: true));
            var partial = solve(Matrix(canAssemble: false));
            Assert.InRange(whole.Iterations, 1, 2);
            Assert.True(partial.Iterations > 5);
            Values.AssertClose(partial.Field, whole.Field, 1e-6);
        }
    }

    [Fact]
    public void ACouplingMayComeAfterTheFirstFactorization()
    {
        using var box = new BoxSystem(Shape.Triangle, 6);
        using var context = BoxSystem.Context(SolverMethod.Direct);
        using var solver = new TransportSolver("spin", box.NewMatrix(2), context);
        int Solve(double mass)
        {
            solver.Matrix.Set(mass, 1);
            return solver.Solve(new Field(box.Velocity.Space, 2), BoxSystem.LoadFor(solver.Matrix), Reduction).Iterations;
        }

        Assert.Equal(1, Solve(mass: 1));
        solver.Matrix.Couplings.Add(new Turning(box.Velocity, canAssemble: true));
        Assert.Equal(1, Solve(mass: 10));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(5)]
    public void AnOperatorNeedNotBeStored(int width)
    {
        using var box = new BoxSystem(Shape.Quadrilateral, 8);
        var stored = box.NewMatrix(width);
        stored.Set(3, 1);
        var free = new MatrixFree(box.Velocity, width, stored.Constraints, new(3, 1));
        var expected = BoxSystem.SolveField(stored, BoxSystem.Context(SolverMethod.Fieldsplit), Reduction);
        var found = BoxSystem.SolveField(free, BoxSystem.Context(SolverMethod.Fieldsplit), Reduction);
        Values.AssertClose(expected.Field, found.Field, 1e-7);
        Assert.InRange(found.Iterations, 1, 15);
        if (width != box.Dimension)
            return;
        expected = box.SolveFlow(stored, BoxSystem.Context(SolverMethod.Direct), Reduction);
        Values.AssertClose(expected.Field, box.SolveFlow(free, BoxSystem.Context(SolverMethod.Fieldsplit), Reduction).Field, 1e-6);
    }

    [Fact]
    public void AMatrixThatAnotherHasOverwrittenThrows()
    {
        using var box = new BoxSystem(Shape.Triangle, 2);
        var shared = new SharedValues(box.Velocity);
        var first = box.NewMatrix(1, values: shared);
        var second = box.NewMatrix(1, values: shared);
        var x = new Field(box.Velocity.Space, 1);
        first.Set(1, 0);
        second.Set(0, 1);
        Assert.Throws<InvalidOperationException>(() => first.Multiply(x, x.Blank()));
        first.Set(1, 0);
        Assert.Equal(box.Velocity.Mass, first.Values);
        Assert.Throws<InvalidOperationException>(() => second.Values);
        Assert.Throws<ArgumentException>(() => box.NewMatrix(1, box.Pressure, shared));
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(3, 2)]
    public void TheFirstNormIsInTheScalingThatHoldsAfterTheSolve(double secondStiffness, int builds)
    {
        // With one iteration a round, a kept factorization of another matrix stalls, and the solve scales anew.
        using var box = new BoxSystem(Shape.Quadrilateral, 6);
        using var context = BoxSystem.Context(SolverMethod.Direct, ("ksp_max_it", "1"));
        var matrix = box.NewMatrix(2);
        using var flow = new SaddleSolver("flow", new(matrix, box.Divergence), context);
        using var spin = new TransportSolver("spin", matrix, context);
        var load = BoxSystem.LoadFor(matrix);
        Field Guess() => BoxSystem.Interpolate(box.Velocity, 2, (at, _) => at.X * (1 - at.X) * at.Y * (1 - at.Y));
        SaddleProblem Problem() => new(Guess(), new(box.Pressure.Space, 1), load);

        foreach (double stiffness in new[] { 1, secondStiffness })
        {
            matrix.Set(100, stiffness);
            Assert.Equal(1, flow.Solve(Problem(), () => 0, 1e-5).FirstNorm / flow.ResidualNorm(Problem()), 1e-12);
            Assert.Equal(1, spin.Solve(Guess(), load, () => 0, 1e-5).FirstNorm / spin.ResidualNorm(Guess(), load), 1e-12);
        }

        Assert.Equal([builds, builds], new[] { flow.Builds, spin.Builds });
    }

    [Fact]
    public void AResidualNormNeedsNoSolve()
    {
        using var box = new BoxSystem(Shape.Triangle, 3);
        using var context = BoxSystem.Context(SolverMethod.Auto);
        using var solver = new TransportSolver("heat", box.NewMatrix(1), context);
        solver.Matrix.Set(1, 1);
        var load = BoxSystem.LoadFor(solver.Matrix);
        var x = load.Blank();
        double first = solver.ResidualNorm(x, load);
        Assert.Equal(load.Owned.ToArray().Select(value => -value), solver.Reaction.Owned.ToArray());
        Assert.Equal(0, solver.Builds);
        Assert.Equal(first, solver.Solve(x, load, Reduction).FirstNorm);
        Assert.InRange(solver.ResidualNorm(x, load), 0, Reduction * first);
    }

    /// <summary>The mass matrix times a 2 × 2 matrix that is not symmetric.</summary>
    private sealed class Turning(Operators operators, bool canAssemble) : ICoupling
    {
        private static readonly double[] Mixing = [30, 200, -100, 0];

        public bool CanAssemble => canAssemble;

        public void AddProduct(Field x, Field y)
        {
            var mixed = x.Blank();
            for (int node = 0; node < x.Space.Local; node++)
            {
                for (int row = 0; row < 2; row++)
                    mixed[node][row] = Arrays.Dot(Mixing.AsSpan(2 * row, 2), x[node]);
            }

            Sparse.AddProduct(operators.Pattern, operators.Mass, 1, mixed, y);
        }

        public void AddBlocks(double[][] blocks)
        {
            foreach (var (k, block) in blocks.Index())
                Arrays.Combine(block, 1, block, Mixing[k], operators.Mass);
        }
    }

    /// <summary>Multiplies by quadrature, and gives preconditioners the stiffness alone.</summary>
    private sealed class MatrixFree(Operators operators, int width, Constraints constraints, Factor factor) : IOperator
    {
        private readonly Sampler sampler = new();
        private readonly Integrator integrator = new();

        public Operators Operators => operators;

        public int Width => width;

        public Constraints Constraints => constraints;

        public Factors Factors { get; } = new(operators, factor);

        public IReadOnlyList<ICoupling> Couplings => [];

        public void Multiply(Field x, Field y)
        {
            y.Clear();
            foreach (var batch in operators.Cells.Batches)
            {
                var (values, gradients) = sampler.Both(batch, x);
                foreach (ref var value in values.All)
                    value *= factor.Mass;
                foreach (ref var slope in gradients.All)
                    slope *= factor.Stiffness;
                integrator.AddValues(batch, values, y);
                integrator.AddGradients(batch, gradients, y);
            }
        }

        public void Diagonal(Span<double> diagonal) => Factors.Diagonal(diagonal);

        public double[] Assemble() => Array.ConvertAll(operators.Stiffness, entry => factor.Stiffness * entry);
    }
}
