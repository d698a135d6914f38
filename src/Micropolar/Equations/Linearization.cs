using Micropolar.Formulas;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Equations;

/// <summary>
/// A bilinear form of scalars: ∫ (Value·U) v + (Flux U)·∇v, where U lists u and then its gradient. Either part may be empty.
/// </summary>
internal sealed record ScalarForm(Formula[] Value, Formula[] Flux)
{
    public static ScalarForm Zero { get; } = new([], []);

    public Formula[] All => [.. Value, .. Flux];

    public static ScalarForm operator +(ScalarForm a, ScalarForm b) => new(a.Value + b.Value, a.Flux + b.Flux);

    /// <summary>mass (u, v) + stiffness (∇u, ∇v)</summary>
    public static ScalarForm Isotropic(Formula mass, Formula stiffness, int dimension) => new(
        mass.IsZero ? [] : [mass, .. Zeros(dimension)],
        stiffness.IsZero ? [] : [.. (stiffness * Identity(dimension)).Chunk(dimension).SelectMany(row => row.Prepend(0))]);

    /// <summary>How a term of a scalar's equation changes with the latest values of another scalar.</summary>
    public static ScalarForm Derivative(Term term, Quantity scalar) => Of(term.Value, term.Flux, scalar, When.Latest, component: 0);

    /// <summary>The derivatives of a value and a flux by one component of a field, and by its gradient.</summary>
    public static ScalarForm Of(IEnumerable<Formula> value, IEnumerable<Formula> flux, Quantity field, When when, int component)
    {
        Formula[] Factors(IEnumerable<Formula> parts)
        {
            var axes = Enumerable.Range(FieldVariable.NoAxis, field.Dimension + 1);
            Formula[] factors = [.. parts.SelectMany(part => axes.Select(axis => part.Partial(field.Variable(when, component, axis))))];
            return factors.AreZero() ? [] : factors;
        }

        return new(Factors(value), Factors(flux));
    }

    public bool IsSameAs(ScalarForm other) =>
        Value.Length == other.Value.Length
        && Flux.Length == other.Flux.Length
        && All.Zip(other.All).All(pair => pair.First.IsSameAs(pair.Second));
}

/// <summary>
/// A term about the latest values φ of its field, as Newton's method needs it: Shared φ + Coupling φ + Explicit.
/// </summary>
internal sealed class Linearization
{
    private readonly Quantity field;

    public Linearization(Term term, Quantity field)
    {
        this.field = field;
        Term = term;
        Formula ChangeOf(Variable variable) => IsUnknown(variable) ? ((FieldVariable)variable).At(When.Direction) : 0;
        Formula? AsZero(Variable variable) => IsUnknown(variable) ? 0 : (Formula?)null;
        static Formula? AsLatest(Variable variable) =>
            variable is FieldVariable { When: When.Direction } change ? change.At(When.Latest) : null;

        var tangent = term.Map(part => part.Tangent(ChangeOf));
        IsLinear = !Formula.VariablesOf(tangent.All).Any(IsUnknown) && IsSmooth(term);
        Implicit = tangent.Map(part => part.Substitute(AsLatest));
        Explicit = IsLinear ? term.Map(part => part.Substitute(AsZero)) : term - Implicit;

        Mass = Formula.Sum(tangent.Value.Select((part, c) => part.Partial(field.Variable(When.Direction, c)))) / field.Width;
        var slope = field.Variable(When.Latest, component: 0, axis: 1);
        Stiffness = term.Flux.Length == 0 ? 0 : term.Flux[1].Partial(slope, holdsTagged: true);
        if (ServesAllComponents(tangent))
        {
            Shared = Block(tangent, 0, 0);
            Mass = Shared.Value.FirstOrDefault(0);
            Coupling = new(term.Role);
            return;
        }

        // The matrix gets what is alike in all directions, and a product without a matrix the rest.
        Mass = term.IsHoop ? 0 : Max(Mass, 0);
        Shared = ScalarForm.Isotropic(Mass, Stiffness, field.Dimension);
        Formula[] direction = field.At(When.Direction);
        var shared = new Term(term.Role) { Value = Mass * direction, Flux = Stiffness * Grad(direction, field.Dimension) };
        Coupling = (tangent - shared).Map(part => part.AsLinear() ?? part);
    }

    public Term Term { get; }

    /// <summary>The part of the Jacobian that is the same scalar matrix for each component.</summary>
    public ScalarForm Shared { get; }

    /// <summary>The rest of the Jacobian, applied to the field's direction.</summary>
    public Term Coupling { get; }

    /// <summary>The whole Jacobian, applied to the field itself.</summary>
    public Term Implicit { get; }

    /// <summary>The term less <see cref="Implicit"/>, which goes to the right side.</summary>
    public Term Explicit { get; }

    /// <summary>What <see cref="Shared"/> has of (u, v).</summary>
    public Formula Mass { get; }

    /// <summary>What it has of (∇u, ∇v), with the coefficients held fixed.</summary>
    public Formula Stiffness { get; }

    public bool IsLinear { get; }

    /// <summary>Whether <see cref="Shared"/> is just constants times the mass and stiffness matrices.</summary>
    public bool IsConstant =>
        Term.Patches is null && Mass is { IsConstant: true, Value: >= 0 } && Stiffness is { IsConstant: true, Value: >= 0 }
        && Shared.IsSameAs(ScalarForm.Isotropic(Mass, Stiffness, @field.Dimension));

    /// <summary>c, if the coupling is c (div φ, div v) over the cells.</summary>
    public double? GradDiv
    {
        get
        {
            if (Term.Patches is not null || Coupling is not { Value: [], Flux: [var first, ..] } || @field.Width != @field.Dimension)
                return null;
            var factor = first.Partial(@field.Variable(When.Direction, 0, 0));
            var rest = Coupling.Flux - factor * Div(@field.At(When.Direction)) * Identity(@field.Dimension);
            return factor.IsConstant && rest.All(part => part.AsLinear() is { IsZero: true }) ? factor.Value : null;
        }
    }

    private bool IsUnknown(Variable variable) =>
        variable is FieldVariable { When: When.Latest, Order: < 2 } part && part.Quantity == field;

    /// <summary>A comparison or a second derivative reads the field without showing in the tangent, so neither is linear.</summary>
    private bool IsSmooth(Term term) => Formula.Parts(term.All).All(part => part switch
    {
        { Variable: FieldVariable { When: When.Latest, Order: 2 } second } => second.Quantity != field,
        { Operation: Operation.Less or Operation.LessOrEqual or Operation.Equal or Operation.NotEqual }
            or { Operation: Operation.Sign or Operation.Floor or Operation.Mod } => !Formula.VariablesOf([part]).Any(IsUnknown),
        { Operation: Operation.If } => !Formula.VariablesOf([part.Arguments[0]]).Any(IsUnknown),
        _ => true,
    });

    private bool ServesAllComponents(Term tangent)
    {
        var first = Block(tangent, 0, 0);
        var components = Enumerable.Range(0, field.Width);
        bool Fits(int row, int column) => Block(tangent, row, column).IsSameAs(row == column ? first : ScalarForm.Zero);
        return components.All(row => components.All(column => Fits(row, column)));
    }

    /// <summary>How one component of the field enters the equation of one component.</summary>
    private ScalarForm Block(Term tangent, int row, int column)
    {
        int d = field.Dimension;
        return ScalarForm.Of(tangent.Value.Skip(row).Take(1), tangent.Flux.Skip(row * d).Take(d), field, When.Direction, column);
    }
}
