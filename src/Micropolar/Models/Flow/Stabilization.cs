using Micropolar.Cases;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;
using Micropolar.Reading;
using Micropolar.Solvers;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Models.Flow;

/// <summary>
/// (τ (U*·∇U − Π U*·∇U*), U*·∇v) + (τ |U*|² div U, div v), with Π the projection into the velocity's space. What the space can hold
/// of the convection is left alone, so a smooth flow keeps its order, and the pressure need not enter as it does in a residual.
/// </summary>
internal sealed class Stabilization(Quantity projected, Formula damping) : IStagePart
{
    public static void AddTo(CaseDraft draft, Material material, int degree)
    {
        var u = draft.Flow.Velocity;
        var geometry = u.Geometry;
        var projected = draft.Declare(new("projected convection", u.Width, geometry) { Kind = Kind.Auxiliary });
        var wind = u.At(When.Star);
        var inPlane = wind[..u.Dimension];
        var viscosity = Lagged(material.Nu0, _ => true);
        var time = Streamlines.Time(inPlane, viscosity, decay: 0, degree);

        Term Gated(Formula[] flux) => new(Role.Other) { Flux = flux, IsArtificial = true, Gate = time };
        draft.Momentum.Add(
            Gated(Outer(geometry.Along(wind, u.Values) - projected.Values, time * inPlane)),
            Gated(time * Square(inPlane) * geometry.Div(u.Values) * geometry.Identity));
        var carrying = Streamlines.Carrying(inPlane, degree);
        draft.Parts.Add(new Stabilization(projected, damping: time * carrying * carrying));
    }

    public IStage CreateStage(Discretization fem, SolverContext context) => new Projection(fem, projected, damping, context);

    private sealed class Projection : IStage
    {
        private readonly TransportSolver solver;
        private readonly Load convection;
        private readonly Field result, load;

        public Projection(Discretization fem, Quantity projected, Formula damping, SolverContext context)
        {
            var operators = fem.Fluid.Operators;
            solver = new("convection", operators.NewMatrix(projected.Width, new(operators.Space, [])), context);
            solver.Matrix.Set(1, 0);

            // Where the term damps within a step, an extrapolated Π would feed the flow. There it takes the last level, which cannot.
            var rate = Symbols.Rate.Formula;
            var share = fem.Case.Time.Order > 1 ? rate * rate / (rate * rate + damping * damping) : 1;
            var (u, wind) = (fem.Flow.Velocity.Values, fem.Flow.Velocity.At(When.Star));
            var carried = share * fem.Geometry.Along(wind, wind) + (1 - share) * fem.Geometry.Along(wind, u);
            convection = new(Term.Source(carried), fem.Fluid.Cells.Batches);
            result = fem.Auxiliary(projected);
            load = result.Blank();
        }

        public ISolver Solver => solver;

        public SolveReport Solve(in Step step)
        {
            load.Clear();
            convection.AddTo(load, step.State with { Latest = step.Last });
            return new(solver.Solve(result, load, step.Tolerance).Iterations, 0);
        }

        public void Dispose() => solver.Dispose();
    }
}
