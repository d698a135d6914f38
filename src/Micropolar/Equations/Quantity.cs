using Micropolar.Formulas;

namespace Micropolar.Equations;

internal enum Kind
{
    /// <summary>An unknown of the case.</summary>
    Solved,

    /// <summary>Follows from the unknowns, and results show it.</summary>
    Derived,

    /// <summary>Part of each time level, but not of results.</summary>
    Hidden,

    /// <summary>Exists once, for the terms of the step being solved.</summary>
    Auxiliary,
}

/// <summary>Which values of a field a formula reads.</summary>
internal enum When
{
    /// <summary>The newest. In the field's own equation they are the unknowns.</summary>
    Latest,

    /// <summary>φ*: the old levels, extrapolated to the new time.</summary>
    Star,

    /// <summary>What the old levels add to the time derivative, D φ = rate · φ − past.</summary>
    Past,

    /// <summary>The equation's own field as it was before this solve.</summary>
    Iterate,

    /// <summary>A change of the equation's own field.</summary>
    Direction,
}

/// <summary>A field, described so that probes, files, checkpoints, errors and guesses need not know which it is.</summary>
internal sealed class Quantity(string name, int width, Geometry geometry)
{
    private readonly Dictionary<(When, int, int, int), FieldVariable> variables = [];

    public string Name => name;

    public int Width => width;

    public Geometry Geometry => geometry;

    public int Dimension => geometry.Dimension;

    /// <summary>Whether it has a direction. In 2D a spin has one component, and still points out of the plane.</summary>
    public bool IsVector { get; init; } = width > 1;

    public Kind Kind { get; init; } = Kind.Solved;

    /// <summary>One below the case's degree, as the pressure is.</summary>
    public bool HasLowerDegree { get; init; }

    /// <summary>Otherwise it lives in the fluid alone.</summary>
    public bool ReachesSolids { get; init; }

    /// <summary>Whether it is zero in a solid, as motion is, rather than without meaning.</summary>
    public bool RestsInSolids { get; init; }

    /// <summary>Whether a constant can be added to it, as to a temperature. Its size is then judged by its spread.</summary>
    public bool HasArbitraryZero { get; init; }

    /// <summary>Whether it is worked out after a step, so that no equation can read it.</summary>
    public bool IsForResults { get; init; }

    /// <summary>Whether it has a meaning on the boundary alone.</summary>
    public bool IsOnWalls { get; init; }

    /// <summary>Whether a negative value is a sign of trouble.</summary>
    public bool IsConcentration { get; init; }

    /// <summary>What a stored value is multiplied by for the user.</summary>
    public double Unit { get; init; } = 1;

    /// <summary>For a field that is not solved for: what it is in terms of the others, if it does not vanish with the mesh size.</summary>
    public Formula[]? Meaning { get; set; }

    /// <summary>For a field that is stored in the fluid alone: what it is in the solids, if it has a meaning there.</summary>
    public Func<Formula[]>? MeaningInSolids { get; set; }

    public Formula[] Values => At(When.Latest);

    /// <summary>D φ, the scheme's backward difference.</summary>
    public Formula[] TimeDerivative => Symbols.Rate.Formula * Values - At(When.Past);

    /// <summary>The values, or in a solid <see cref="MeaningInSolids"/>.</summary>
    public Formula[] Everywhere => MeaningInSolids is null
        ? Values
        : [.. MeaningInSolids().Zip(Values, (solid, fluid) => Formula.Apply(Operation.If, Symbols.Solid.Formula, solid, fluid))];

    public bool IsShownInSolids => ReachesSolids || MeaningInSolids is not null;

    /// <summary>Of a scalar.</summary>
    public Formula Value => Values[0];

    public Formula[] At(When when) => [.. Enumerable.Range(0, width).Select(component => Variable(when, component).Formula)];

    /// <summary>A component's value, its slope along one axis, or its second derivative along two.</summary>
    public FieldVariable Variable(When when, int component, int axis = FieldVariable.NoAxis, int second = FieldVariable.NoAxis)
    {
        var key = (When: when, Component: component, Axis: Math.Max(axis, second), Second: Math.Min(axis, second));
        return variables.TryGetValue(key, out var known) ? known : variables[key] = new(this, when, component, key.Axis, key.Second);
    }

    /// <summary>Negative if it is not there. Each batch of a loop asks, and the general search takes longer than its work.</summary>
    public int IndexIn(Quantity[] quantities)
    {
        int index = quantities.Length - 1;
        while (index >= 0 && quantities[index] != this)
            index--;
        return index;
    }

    public override string ToString() => name;
}
