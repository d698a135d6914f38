using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Formulas;
using Micropolar.Reading;
using Micropolar.Solvers;

namespace Micropolar.Models.Magnetics;

/// <summary>The constants of a ferrofluid, and the fields that its terms read.</summary>
/// <param name="Fields">They are filled by <see cref="MagneticField"/>.</param>
/// <param name="ForcePotential">μ0/ρ ∫ m_eq d|h|</param>
/// <param name="Diffusion">α</param>
/// <param name="Applied">With the dipoles.</param>
/// <param name="ExactPotential">What a manufactured case takes for φ, or null in any other.</param>
internal sealed record Magnetism(MagneticFields Fields, Formula ForcePotential, double Diffusion, Data Applied, Formula? ExactPotential) : IStagePart
{
    private const double NotableShare = 1e-6;

    public IStage CreateStage(Discretization fem, SolverContext context) => new MagneticField(fem, this, context);

    public void Check(DataChecks checks)
    {
        checks.CheckAtNodes(Applied, Fields.Applied);
        (string Name, Formula[] Part)[] derivatives = [("curl", Calculus.Curl(Applied.Components)), ("divergence", [Calculus.Div(Applied.Components)])];
        string[] faults = [.. derivatives.Where(pair => checks.ShareOfGradient(Applied, pair.Part) > NotableShare).Select(pair => pair.Name)];
        if (faults.Length > 0)
            checks.Warn($"{Applied.Origin}: the applied field has {string.Join(" and ", faults)}, which no magnet outside the fluid can give it; it is used as written");
    }
}

/// <summary>The magnetization, and all that follows from it at the nodes.</summary>
internal sealed class MagneticFields
{
    public MagneticFields(CaseDraft draft, bool isInterior)
    {
        int d = draft.Dimension;
        Quantity Auxiliary(string name, int width) => draft.Declare(new(name, width, d) { Kind = Kind.Auxiliary });
        IsInterior = isInterior;
        Magnetization = draft.Declare(new("magnetization", d, d));
        Field = draft.Declare(new("magnetic_field", d, d) { Kind = Kind.Derived });
        Potential = draft.Declare(new("potential", 1, d) { Kind = isInterior ? Kind.Hidden : Kind.Auxiliary });
        Applied = Auxiliary("applied", d);
        Demagnetizing = Auxiliary("demagnetizing", d);
        Equilibrium = Auxiliary("equilibrium", d);
        Lag = Auxiliary("lag", d);
        Entering = Auxiliary("entering", d);
        PressureOfMeans = Auxiliary("pressure of means", 1);
        SmoothPressure = draft.Declare(new("smooth pressure", 1, d) { Kind = Kind.Auxiliary, HasLowerDegree = true });
    }

    /// <summary>Whether h has a demagnetizing part.</summary>
    public bool IsInterior { get; }

    public Quantity Magnetization { get; }

    public Quantity Field { get; }

    public Quantity Potential { get; }

    public Quantity Applied { get; }

    /// <summary>∇φ, projected into the space of m.</summary>
    public Quantity Demagnetizing { get; }

    public Quantity Equilibrium { get; }

    /// <summary>m less its equilibrium.</summary>
    public Quantity Lag { get; }

    /// <summary>The m of fluid that enters: the equilibrium, or in a manufactured case the exact one.</summary>
    public Quantity Entering { get; }

    /// <summary>∇φ·mean lag − lag·mean ∇φ</summary>
    public Quantity PressureOfMeans { get; }

    /// <summary>The interpolant of that plus lag·∇φ in the pressure's space.</summary>
    public Quantity SmoothPressure { get; }

    /// <summary>See <see cref="FrontViscosity"/>.</summary>
    public CellVariable Viscosity { get; } = new("front viscosity");
}
