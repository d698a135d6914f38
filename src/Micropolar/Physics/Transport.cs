using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Fem.Spaces;

namespace Micropolar.Physics;

/// <summary>A part of an equation: it adds to the load, to the matrix, or to both.</summary>
internal interface ITerm
{
    void AddTo(Transport equation, in Step step);
}

/// <summary>
/// The discrete form of  inertia (D φ + (wind·∇)φ) − diffusion Δφ + decay φ = terms,
/// which velocity, spin, temperature and magnetization all have.
/// </summary>
internal sealed class Transport
{
    private readonly Discretization fem;

    /// <summary>Collective.</summary>
    public Transport(Discretization fem, Quantity quantity, double inertia, double diffusion, double decay = 0)
    {
        (this.fem, Quantity, Inertia, Diffusion, Decay) = (fem, quantity, inertia, diffusion, decay);
        Boundary = new(fem, quantity);
        Matrix = new(fem.Velocity, quantity.Width(fem.Dimension), Boundary.Constraints, fem.SystemValues);
        (Load, Supply) = (fem.NewField(quantity), fem.NewField(quantity));
    }

    public Quantity Quantity { get; }

    public double Inertia { get; }

    public double Diffusion { get; }

    public double Decay { get; }

    public BoundaryValues Boundary { get; }

    /// <summary>Its values hold until another equation is assembled.</summary>
    public TransportMatrix Matrix { get; }

    public Field Load { get; }

    /// <summary>The part of the load that came from <see cref="Supplies"/>.</summary>
    public Field Supply { get; }

    /// <summary>Terms that bring energy from outside the fluid's motion.</summary>
    public List<ITerm> Supplies { get; } = [];

    /// <summary>All other terms.</summary>
    public List<ITerm> Exchanges { get; } = [];

    /// <summary>Collective: sets the boundary values in the new level and assembles the system. The wind is U* for the flow and the new U for the rest.</summary>
    public void Assemble(in Step step)
    {
        Boundary.Impose(step.Next);
        (double, double[])? earlier = Quantity == Quantity.Velocity && step.Earlier is { } level ? (-step.Ratio, fem.Convection.Of(level)) : null;
        var latest = Quantity == Quantity.Velocity ? (1 + step.Ratio, fem.Convection.Of(step.Last)) : (Inertia, fem.Convection.Of(step.Next));
        Matrix.Set(Inertia * step.Rate + Decay, Diffusion, latest, earlier);

        Load.Clear();
        foreach (var term in Supplies)
            term.AddTo(this, step);
        Supply.CopyFrom(Load);
        foreach (var term in Exchanges)
            term.AddTo(this, step);
        AddMassProduct(Inertia, step.Past[Quantity]);
    }

    /// <summary>load += factor (field, v)</summary>
    public void AddMassProduct(double factor, Field field) => Sparse.AddProduct(fem.Velocity.Pattern, fem.Velocity.Mass, factor, field, Load);

    /// <summary>
    /// Collective: the size of the terms that move the field, by which residuals are judged. It does not grow as the step shrinks.
    /// A decay that is nearly balanced by its source counts for little.
    /// </summary>
    public double TypicalTerm(in Step step, double? speed = null)
    {
        const double BalancedDecay = 1e-3;
        double size = fem.SizeOf(Quantity, step.Next[Quantity]);
        double change = fem.Velocity.Distance(step.Rate, step.Next[Quantity], 1, step.Past[Quantity]);
        double length = fem.Velocity.Diameter;
        double rate = Diffusion / (length * length) + Inertia * (speed ?? size) / length + BalancedDecay * Decay;
        return Inertia * change + rate * size;
    }
}
