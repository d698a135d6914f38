using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;

namespace Micropolar.Discrete;

/// <summary>
/// The part φ̄ of a field that lies in layers: a buoyant scalar's along gravity, or a swirl's along the radius. Such layers hold waves,
/// which the ½ (div U) φ̄ of the convection would feed. This takes that term out again. Collective.
/// </summary>
internal sealed class Layering
{
    /// <summary>φ̄ is linear within each.</summary>
    private const int Layers = 32;

    /// <summary>Keeps the fit regular where a layer has no nodes.</summary>
    private const double Ridge = 1e-13;

    private const int Round = 2;

    private readonly Discretization fem;
    private readonly Quantity quantity;
    private readonly int component;
    private readonly Func<State, Point> direction;
    private readonly Load source;
    private readonly Field layered, integrals;

    /// <summary>For each node: its layer and how far it lies across that, and for the fluid's owned nodes a weight.</summary>
    private (int Layer, double Across, double Weight)[]? places;

    private Layering(Discretization fem, Quantity quantity, int component, Formula halfDivergence, Func<State, Point> direction)
    {
        this.fem = fem;
        this.quantity = quantity;
        this.component = component;
        this.direction = direction;
        var term = Calculus.Zeros(quantity.Width);
        term[component] = halfDivergence * quantity.At(When.Iterate)[component];
        source = new(Term.Source(term), fem.Fluid.Cells.Batches);
        layered = fem.NewField(quantity);
        integrals = layered.Blank();
    }

    /// <summary>Null for a field whose layers nothing restores, and in a steady solve, which has no waves and which it would slow.</summary>
    public static Layering? Of(Discretization fem, Equation equation)
    {
        if (fem.Case.Time.Scheme == Scheme.Steady)
            return null;
        var (field, u) = (equation.Field, fem.Flow.Velocity);
        if (field == u && fem.Geometry is { HasSwirl: true, Revolution.Radial: var radial })
        {
            // A projection has left part of the divergence out of the convection already.
            var divergence = fem.Geometry.Div(u.At(When.Star)) + (fem.Case.Time.ProjectsOnce ? fem.Flow.Expansion.Value : 0);
            return new(fem, u, Round, 0.5 * divergence, _ => Point.Unit(radial));
        }

        if (!field.HasArbitraryZero || BuoyancyOf(fem, field) is var buoyancy && buoyancy.AreZero())
            return null;
        return new(fem, field, 0, 0.5 * equation.Inertia * fem.Geometry.Div(u.Values), state => MeanOf(fem, buoyancy, state));
    }

    /// <summary>(½ inertia div U φ̄, v), valid until the next call. For a scalar, φ̄ is about the <paramref name="means"/> of the pieces.</summary>
    public Field Integrate(in Step step, Means? means)
    {
        layered.CopyFrom(step.Star[quantity]);
        means?.Subtract(layered, means.Of(layered));
        Fit(places ??= Place(direction(step.State)));
        integrals.Clear();
        source.AddTo(integrals, step.State with { Iterate = layered });
        return integrals;
    }

    /// <summary>How the body force changes with a scalar, lagged or not.</summary>
    private static Formula[] BuoyancyOf(Discretization fem, Quantity scalar) => fem.Case.Momentum.Terms
        .Where(term => term is { Role: Role.BodyForce, Patches: null })
        .SelectMany(term => new[] { When.Star, When.Latest }.Select(when =>
            Array.ConvertAll(term.Value, part => part.Untagged().Partial(scalar.Variable(when, 0)))))
        .Aggregate(Calculus.Zeros(fem.Flow.Velocity.Width), (sum, slopes) => sum + slopes)[..fem.Dimension];

    private static Point MeanOf(Discretization fem, Formula[] vector, State state)
    {
        Span<double> sums = stackalloc double[vector.Length];
        new CellFormulas(vector, keep: false).Integrate(fem.Fluid.BilinearCells.Batches, state, sums);
        fem.Ranks.Sum(sums);
        return fem.Geometry.Resultant(Point.From(sums));
    }

    private (int Layer, double Across, double Weight)[] Place(Point up)
    {
        var operators = fem.OperatorsOf(quantity);
        var space = operators.Space;
        double[] heights = Array.ConvertAll(space.Positions, up.Dot);
        HashSet<int> inFluid = [.. fem.Fluid.Cells.Batches.SelectMany(batch => batch.NodesIn(space)).Where(node => node < space.Owned)];
        double bottom = fem.Ranks.Min(inFluid.Select(node => heights[node]).DefaultIfEmpty(double.MaxValue).Min());
        double top = fem.Ranks.Max(inFluid.Select(node => heights[node]).DefaultIfEmpty(double.MinValue).Max());
        return [.. heights.Select((height, node) =>
        {
            double level = top > bottom ? Layers * Math.Clamp((height - bottom) / (top - bottom), 0, 1) : 0;
            int layer = Math.Min((int)level, Layers - 1);
            return (layer, level - layer, inFluid.Contains(node) ? operators.Shares[node] : 0);
        })];
    }

    /// <summary>Replaces the field's component with its least-squares fit by one hat function for each face of a layer.</summary>
    private void Fit((int Layer, double Across, double Weight)[] nodes)
    {
        const int Faces = Layers + 1;
        Span<double> sums = stackalloc double[3 * Faces];
        Span<double> profile = sums[..Faces], diagonal = sums[Faces..^Faces], beside = sums[^Faces..];
        for (int node = 0; node < nodes.Length; node++)
        {
            var (layer, across, weight) = nodes[node];
            double below = weight * (1 - across), above = weight * across, value = layered[node][component];
            profile[layer] += below * value;
            profile[layer + 1] += above * value;
            diagonal[layer] += below * (1 - across);
            diagonal[layer + 1] += above * across;
            beside[layer] += below * across;
        }

        fem.Ranks.Sum(sums);
        Span<double> matrix = stackalloc double[Faces * Faces];
        for (int face = 0; face < Faces; face++)
            matrix[face * Faces + face] = diagonal[face] + Ridge;
        for (int face = 0; face < Layers; face++)
            matrix[face * Faces + face + 1] = matrix[(face + 1) * Faces + face] = beside[face];
        DenseMatrix.Solve(matrix, Faces, profile);

        for (int node = 0; node < nodes.Length; node++)
            layered[node][component] = double.Lerp(profile[nodes[node].Layer], profile[nodes[node].Layer + 1], nodes[node].Across);
    }
}
