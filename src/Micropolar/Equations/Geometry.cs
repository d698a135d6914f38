using Micropolar.Fem;
using Micropolar.Fem.Meshes;
using Micropolar.Formulas;

namespace Micropolar.Equations;

/// <summary>
/// The calculus of vectors in a case's space. About an axis they keep their Cartesian components in the mesh's plane, and a step
/// out of it turns them. Tensors then have three rows and columns, and a vector of one component points out of the plane.
/// </summary>
internal sealed record Geometry(int Dimension, Revolution? Revolution = null, bool HasSwirl = false)
{
    /// <summary>About an axis: the component that points round it.</summary>
    public const int Round = 2;

    /// <summary>Of a velocity.</summary>
    public int Width => HasSwirl ? 3 : Dimension;

    /// <summary>Of a spin.</summary>
    public int SpinWidth => Width == 3 ? 3 : 1;

    /// <summary>Of the body.</summary>
    public int TrueDimension => Revolution is null ? Dimension : 3;

    /// <summary>The same for formulas that are read on the axis too, where they take their limits.</summary>
    public Geometry UpToAxis => this with { TakesLimits = true };

    public Formula[] Identity => Calculus.Identity(TrueDimension);

    public Formula[] Normal => Fit(Symbols.Normal(Dimension), Width);

    private bool TakesLimits { get; init; }

    private int Radial => Revolution!.Radial;

    /// <summary>With zeros for the components that it lacks, and without those beyond the width.</summary>
    public static Formula[] Fit(Formula[] vector, int width)
    {
        if (vector.Length == width || vector.Length == 0)
            return vector;
        Formula[] whole = vector switch { [var z] => [0, 0, z], [var x, var y] => [x, y, 0], _ => vector };
        return width == 1 ? whole[Round..] : whole[..width];
    }

    public Formula[] Grad(Formula[] vector)
    {
        if (Revolution is null)
            return Calculus.Grad(vector, Dimension);
        var whole = Fit(vector, 3);
        var rows = whole.Zip(RoundAxis(whole), (component, round) => Calculus.Grad([component], Dimension).Append(round));
        return [.. rows.SelectMany(row => row)];
    }

    public Formula Div(Formula[] vector) => Calculus.Div(vector[..Dimension]) + (Revolution is null ? 0 : OverRadius(vector[Radial]));

    /// <summary>Of each row of a term's flux: what its test function meets after integration by parts.</summary>
    public Formula[] DivOfRows(Formula[] flux) => [.. flux.Chunk(Dimension).Select(Div)];

    public Formula[] Curl(Formula[] vector)
    {
        if (Revolution is null)
            return Calculus.Curl(vector);
        var gradient = Grad(vector);
        Formula Twist(int from, int to) => gradient[3 * to + from] - gradient[3 * from + to];
        return Fit([Twist(1, 2), Twist(2, 0), Twist(0, 1)], vector.Length == 3 ? 3 : 3 - vector.Length);
    }

    public Formula[] Skew(Formula[] spin) => Calculus.Skew(Revolution is null ? spin : Fit(spin, 3));

    /// <summary>tensor · vector, as wide as the vector.</summary>
    public Formula[] Apply(Formula[] tensor, Formula[] vector) => Fit(Calculus.Apply(tensor, Fit(vector, TrueDimension)), vector.Length);

    /// <summary>The gradient of a scalar, as wide as a velocity.</summary>
    public Formula[] GradOf(Formula scalar) => Fit(Calculus.Grad([scalar], Dimension), Width);

    /// <summary>(wind·∇) of each component by itself, which leaves out how swirl turns a vector.</summary>
    public Formula[] Along(Formula[] wind, Formula[] carried) => Calculus.Apply(Calculus.Grad(carried, Dimension), wind[..Dimension]);

    /// <summary>What <see cref="Along"/> leaves out.</summary>
    public Formula[] Turned(Formula[] wind, Formula[] vector) => HasSwirl ? wind[Round] * RoundAxis(vector) : [];

    /// <summary>A term as the mesh integrates it. Of a flux with three columns, the last meets the test function's own turning.</summary>
    public Term[] InPlane(Term term, int width)
    {
        if (Revolution is null || term.Flux.Length != 3 * 3)
            return [term];
        var hoop = Calculus.Zeros(3);
        hoop[Radial] = OverRadius(term.Flux[3 * Round + Round]);
        hoop[Round] = -OverRadius(term.Flux[3 * Radial + Round]);
        var rows = term.Flux.Chunk(3).Skip(width == 1 ? Round : 0).Take(width);
        Formula[] inPlane = [.. rows.SelectMany(row => row[..Dimension])];
        return [term with { Flux = inPlane }, term with { Value = Fit(hoop, width), Flux = [], IsHoop = true }];
    }

    /// <summary>Of a vector that is summed over the body: about an axis, all else cancels.</summary>
    public Point Resultant(Point sum) => Revolution is { Axis: var axis } ? sum[axis] * Point.Unit(axis) : sum;

    private Formula[] RoundAxis(Formula[] vector)
    {
        var slopes = Calculus.Zeros(3);
        slopes[Radial] = -OverRadius(vector[Round]);
        slopes[Round] = OverRadius(vector[Radial]);
        return slopes;
    }

    private Formula OverRadius(Formula value)
    {
        var radius = Formula.Coordinates[Radial];
        Formula OnAxis(Formula there, Formula elsewhere) =>
            Calculus.IfLess(Formula.Apply(Operation.Abs, radius), Revolution!.Closeness, there, elsewhere);
        return TakesLimits ? OnAxis(value.Differentiate(radius), value / radius) : OnAxis(0, 1 / radius) * value;
    }
}
