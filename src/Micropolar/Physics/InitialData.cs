using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Fem;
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

        if (fem.Case.Initial.GetValueOrDefault(Quantity.Pressure) is { IsZero: false } pressure)
            SplitOffHead(pressure, level);
        if (model.Heat is { } heat && !fem.Case.Initial.ContainsKey(Quantity.Temperature))
            Array.Fill(level[Quantity.Temperature].Values, DefaultTemperature(heat.Transport.Boundary, level), 0, fem.Velocity.Space.Local);
        fem.Divergence.RemoveMean(level.Pressure);
        if (fem.Case.Start != StartMethod.Interpolation && fem.Case.Time.Scheme != Scheme.Steady)
        {
            foreach (var equation in model.Equations.OfType<IBalance>())
                Project(equation.Transport, level);
        }

        if (level.Head is { } head)
            fem.Velocity.Means.Subtract(head, [.. fem.Velocity.Means.Of(head).Select((mean, piece) => fem.Divergence.IsClosed[piece] ? mean : 0)]);
        model.Field?.Update(level);
        level.Touch();
    }

    /// <summary>A steady solve starts amid the prescribed values, so that its course does not depend on where their zero lies.</summary>
    private double DefaultTemperature(BoundaryValues boundary, Level level)
    {
        if (fem.Case.Time.Scheme != Scheme.Steady || !boundary.Constraints.AnyFixed)
            return fem.Case.Heat!.Reference;
        boundary.Impose(level);
        double[] values = Array.ConvertAll(boundary.Constraints.Fixed, node => level[Quantity.Temperature].Values[node]);
        return fem.Ranks.Sum(values.Sum()) / fem.Ranks.Sum(values.Length);
    }

    /// <summary>The head takes the mean and the mean gradient of the given pressure.</summary>
    private void SplitOffHead(Data pressure, Level level)
    {
        var (head, means) = (level.Head!, fem.Velocity.Means);
        BoundaryValues.Prescribe(head.Space, [.. Enumerable.Range(0, head.Space.Local)], pressure)(level, head);
        double[] offsets = means.Of(head);
        means.Subtract(head, offsets);
        var (gradient, sampler, integrator, scratch) = (fem.NewField(Quantity.Velocity), new Sampler(), new Integrator(), new Scratch());
        foreach (var batch in fem.Cells.Batches)
        {
            var slope = scratch.Values(fem.Dimension, batch.Points);
            sampler.Gradients(batch, head).All.CopyTo(slope.All);
            integrator.AddValues(batch, slope, gradient);
        }

        fem.Head.SetSlopes(head, fem.Head.PossibleSlopes(means.OfLoad(gradient)));
        means.Subtract(head, [.. offsets.Select(offset => -offset)]);
        for (int node = 0; node < level.Pressure.Space.Local; node++)
            level.Pressure.Values[node] -= fem.ToLowerDegree.At(node, head);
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

        var isotropic = c2 == 0 ? 0 : c2 * Calculus.Divergence(data)[0];
        var load = Integrate(field, Calculus.Times(a, data), [.. calculus.Gradient(data).Select((slope, i) => b * slope + (i % (fem.Dimension + 1) == 0 ? isotropic : 0))]);
        if (!pressure[0].IsZero)
            AddPressure(pressure, level.Head!, load);
        double AllowedError() => Tolerance * (a + b / Math.Pow(fem.Velocity.Diameter, 2)) * fem.SizeOf(quantity, field);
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

    /// <summary>load −= (pressure − head, div v)</summary>
    private void AddPressure(Formula[] pressure, Field head, Field load)
    {
        var (formulas, sampler, integrator, scratch) = (new CellFormulas(pressure, keep: false), new Sampler(), new Integrator(), new Scratch());
        double size = fem.Velocity.Size(head);
        foreach (var batch in fem.Cells.Batches)
        {
            Samples p = formulas.At(batch, 0), h = sampler.Values(batch, head), stress = scratch.Gradients(load.Width, load.Width, batch.Points);
            stress.All.Clear();
            for (int c = 0; c < load.Width; c++)
            {
                for (int q = 0; q < batch.Points; q++)
                    stress[c, c, q] = -Head.Excess(p[0, q], h[0, q], size);
            }

            integrator.AddGradients(batch, stress, load);
        }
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
