using Micropolar.Cases;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;
using Micropolar.Physics.Terms;
using Micropolar.Solvers;

namespace Micropolar.Physics;

/// <summary>Fills the first level: by interpolation, or by projections that keep the data's own values on constrained boundaries. Collective.</summary>
internal sealed class InitialData(Discretization fem, Model model, SolverContext context)
{
    private readonly Calculus calculus = new(fem.Dimension);

    /// <summary>Two digits beyond a step's, since the first step divides their error by its length.</summary>
    private double Tolerance => 1e-2 * context.Settings.Tolerance;

    public void Fill(Level level)
    {
        foreach (var (quantity, data) in fem.Case.Initial)
        {
            var field = level[quantity];
            BoundaryValues.Prescribe(field.Space, [.. Enumerable.Range(0, field.Space.Owned)], data)(level, field);
            field.UpdateGhosts();
        }

        fem.Divergence.RemoveMean(level.Pressure);
        if (fem.Case.Start != StartMethod.Interpolation && fem.Case.Time.Scheme != Scheme.Steady)
        {
            foreach (var equation in model.Equations.OfType<IBalance>())
                Project(equation.Transport, level);
        }

        model.Field?.Update(level);
        level.Touch();
    }

    private Formula[] DataOf(Quantity quantity) => fem.Case.Initial.GetValueOrDefault(quantity)?.Components ?? [.. Enumerable.Repeat<Formula>(0, quantity.Width(fem.Dimension))];

    /// <summary>a (Φ − φ, v) + b (∇(Φ − φ), ∇v) = 0, with grad-div for the spin and the pressure for the velocity.</summary>
    private void Project(Transport equation, Level level)
    {
        var (quantity, field, data) = (equation.Quantity, level[equation.Quantity], DataOf(equation.Quantity));
        bool elliptic = fem.Case.Start == StartMethod.Projection && quantity != Quantity.Magnetization, isFlow = quantity == Quantity.Velocity;
        var pressure = isFlow && elliptic ? DataOf(Quantity.Pressure) : [0];
        if (data.Concat(pressure).All(component => component.IsConstant))
            return;

        double b = elliptic ? equation.Diffusion : 0, c2 = elliptic && quantity == Quantity.Spin && fem.Dimension == 3 ? fem.Case.Material.C2 : 0;
        double a = !elliptic ? 1 : equation.Decay > 0 || equation.Boundary.Constraints.AnyFixed ? equation.Decay : b / Math.Pow(fem.Velocity.Diameter, 2);
        var matrix = new TransportMatrix(fem.Velocity, field.Width, equation.Boundary.Constraints, fem.SystemValues);
        matrix.Set(a, b);
        if (c2 != 0)
            matrix.Couplings.Add(new GradDiv(fem.Cells, c2));

        var isotropic = (c2 == 0 ? 0 : c2 * Calculus.Divergence(data)[0]) - pressure[0];
        var load = Integrate(field, Calculus.Times(a, data), [.. calculus.Gradient(data).Select((slope, i) => b * slope + (i % (fem.Dimension + 1) == 0 ? isotropic : 0))]);
        double AllowedError() => Tolerance * (a + b / Math.Pow(fem.Velocity.Diameter, 2)) * fem.Velocity.Measure(field).Size;
        if (!isFlow)
        {
            using var solver = new TransportSolver("initial", matrix, context);
            solver.Solve(field, load, AllowedError);
            return;
        }

        using var saddle = new SaddleSolver("initial", new(matrix, fem.Divergence), context);
        var outflow = elliptic ? Integrate(level.Pressure, Calculus.Times(-1, Calculus.Divergence(data)), []) : null;
        saddle.Solve(new(field, elliptic ? level.Pressure : level.Pressure.Blank(), load, Outflow: outflow), AllowedError);
    }

    /// <summary>(density, v) + (flux, ∇v)</summary>
    private Field Integrate(Field like, Formula[] density, Formula[] flux)
    {
        var (load, integrator, scratch) = (like.Blank(), new Integrator(), new Scratch());
        CellFormulas densities = new(density, keep: false), fluxes = new(flux, keep: false);
        foreach (var batch in fem.Cells.Batches)
        {
            integrator.AddValues(batch, densities.At(batch, 0), load);
            if (flux.All(component => component.IsZero))
                continue;
            var tensor = scratch.Gradients(like.Width, fem.Dimension, batch.Points);
            fluxes.At(batch, 0).All.CopyTo(tensor.All);
            integrator.AddGradients(batch, tensor, load);
        }

        return load;
    }
}
