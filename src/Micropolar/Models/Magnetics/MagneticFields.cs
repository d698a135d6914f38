using Micropolar.Equations;
using Micropolar.Reading;

namespace Micropolar.Models.Magnetics;

/// <summary>Where the demagnetizing field is solved for: in the fluid, nowhere, or in all regions.</summary>
internal enum FieldModel { Interior, Applied, Full }

/// <summary>The magnetization, and all that follows from it at the nodes.</summary>
internal sealed class MagneticFields
{
    /// <summary>Over a cycle the magnetization is no unknown of the case, but follows from the spin.</summary>
    public MagneticFields(CaseDraft draft, FieldModel model, bool isCyclic)
    {
        int d = draft.Width;
        var geometry = draft.Geometry;
        Quantity Auxiliary(string name, int width) => draft.Declare(new(name, width, geometry) { Kind = Kind.Auxiliary });
        Model = model;
        Magnetization = draft.Declare(new("magnetization", d, geometry) { Kind = isCyclic ? Kind.Derived : Kind.Solved });
        Field = draft.Declare(new("magnetic_field", d, geometry) { Kind = Kind.Derived });
        Potential = draft.Declare(new("potential", 1, geometry)
        {
            Kind = HasPotential ? Kind.Hidden : Kind.Auxiliary,
            ReachesSolids = model == FieldModel.Full,
        });
        Applied = Auxiliary("applied", d);
        Demagnetizing = Auxiliary("demagnetizing", d);
        Equilibrium = Auxiliary("equilibrium", d);
        Lag = Auxiliary("lag", d);
        Entering = Auxiliary("entering", d);
        PressureOfMeans = Auxiliary("pressure of means", 1);
        SmoothPressure = draft.Declare(new("smooth pressure", 1, geometry) { Kind = Kind.Auxiliary, HasLowerDegree = true });
    }

    public FieldModel Model { get; }

    /// <summary>Whether h has a demagnetizing part.</summary>
    public bool HasPotential => Model != FieldModel.Applied;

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
