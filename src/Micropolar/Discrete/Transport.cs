using System.Numerics;
using Micropolar.Algebra;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;

namespace Micropolar.Discrete;

/// <summary>
/// The discrete form of an <see cref="Equations.Equation"/>, about the latest values of its field:
/// (inertia D φ, v) + b(inertia wind, φ, v) + terms = 0. The wind is U* for the flow and the new U for the rest. Collective.
/// </summary>
internal sealed class Transport
{
    /// <summary>
    /// A decay that is nearly balanced by its source counts for this little in the typical term, and a reaction not at all.
    /// </summary>
    private const double BalancedDecay = 1e-3;

    private const string RangeAdvice =
        "Keep the formula within its range, as with max(…); or if the fields overshoot there, use a finer mesh";

    private readonly Discretization fem;
    private readonly TermGroup[] bodyForces, supplies, others, groups;
    private readonly Hydrostatics? hydrostatics;
    private readonly Carrying? carrying;
    private readonly Outlet[] outlets;
    private readonly CellCoefficients? coefficients;
    private readonly Field? iterate;
    private readonly double constantInertia;

    public Transport(Discretization fem, Equation equation)
    {
        this.fem = fem;
        Equation = equation;
        Domain = fem.DomainOf(Quantity);
        Boundary = new(fem, equation);
        Matrix = Operators.NewMatrix(Quantity.Width, Boundary.Constraints, equation.IsInstant ? null : Domain.SystemValues);
        Load = fem.NewField(Quantity);
        Supply = fem.NewField(Quantity);

        Terms = [.. equation.WeakForm().Select(term => new Linearization(term, Quantity))];
        TermGroup[] Groups(Func<Role, bool> chosen, Formula[] demands) => [.. Terms
            .Where(term => chosen(term.Term.Role))
            .GroupBy(term => (term.Term.Patches, term.Term.Gate))
            .Select(group => new TermGroup(Domain, [.. group], group.Key is (null, null) ? demands : []))];
        bodyForces = Groups(role => role == Role.BodyForce, []);
        supplies = Groups(role => role == Role.Supply, []);
        others = Groups(role => role is not (Role.BodyForce or Role.Supply), equation.Demands);
        groups = [.. bodyForces, .. supplies, .. others];

        hydrostatics = equation.Field == fem.Flow.Velocity && fem.Case.HasHead ? new(fem) : null;
        carrying = equation.IsInstant ? null : new(fem, equation);
        outlets = Outlet.Of(fem, equation);
        int cells = Domain.Cells.Batches.Length;
        coefficients = groups.Any(group => group.Coefficients is not null) ? new(new Wide[cells], new Wide[cells]) : null;
        constantInertia = equation.Inertia.IsConstant ? equation.Inertia.Value : 0;
        Diffusion = LeastDiffusion = ConstantDiffusion;

        var read = Formula.VariablesOf(equation.Formulas).OfType<FieldVariable>();
        bool readsPressure = equation.Field == fem.Flow.Velocity
            && Formula.VariablesOf(Terms.SelectMany(term => term.Term.All)).Any(IsPressure);
        IsLinear = Terms.All(term => term.IsLinear) && !readsPressure;
        Anchor = MeanAnchor.IfNeeded(fem, this);
        MomentumAnchor = MomentumAnchor.IfNeeded(fem, this);
        iterate = IsAnchored || read.Any(part => part.When == When.Iterate) ? fem.NewField(Quantity) : null;
    }

    public Equation Equation { get; }

    public Quantity Quantity => Equation.Field;

    public Domain Domain { get; }

    public Operators Operators => Domain.Operators;

    public IReadOnlyList<Linearization> Terms { get; }

    /// <summary>If not, a solve is one step of Newton's method.</summary>
    public bool IsLinear { get; }

    public BoundaryValues Boundary { get; }

    public MeanAnchor? Anchor { get; }

    public MomentumAnchor? MomentumAnchor { get; }

    public ISystemMatrix Matrix { get; }

    public Field Load { get; }

    /// <summary>The part of the load that brings energy from outside the fluid's motion.</summary>
    public Field Supply { get; }

    public double ConstantDecay => groups.Sum(group => group.ConstantMass);

    public double ConstantDiffusion => groups.Sum(group => group.ConstantStiffness);

    public double ConstantGradDiv => groups.Sum(group => group.GradDivFactor);

    public Formula LocalDiffusion =>
        Formula.Sum(Terms.Where(term => term.Term is { Patches: null, IsArtificial: false }).Select(term => term.Stiffness));

    /// <summary>
    /// Typical values, as of the last assembly. A harmonic mean keeps a stiff part from setting the tolerance for the rest.
    /// </summary>
    public double Diffusion { get; private set; }

    public double LeastDiffusion { get; private set; }

    public double Inertia { get; private set; }

    private bool IsAnchored => Anchor is not null || MomentumAnchor is { IsHolding: true };

    /// <summary>
    /// Sets the boundary values in the new level, and returns what assembles the system about that level as it then stands.
    /// </summary>
    public Action Begin(Step step)
    {
        Boundary.Impose(step.State);
        MomentumAnchor?.Restore(step.Next.Velocity);
        iterate?.CopyFrom(step.Next[Quantity]);
        var state = step.State with { Iterate = iterate };
        return () => Assemble(step, state);
    }

    /// <summary>For an equation without a time derivative: the whole system, about a level.</summary>
    public void AssembleAt(Level level) => Begin(new(1, 0, level, level, null, 0, level, level, 0))();

    /// <summary>After a solve: completes what follows from the field.</summary>
    public void Finish(Level level)
    {
        MomentumAnchor?.Restore(level.Velocity);
        foreach (var outlet in outlets)
            outlet.Follow(level);
        if (!Boundary.IsPinned.Contains(true))
            return;
        double[] means = Operators.Means.Of(level[Quantity]);
        Operators.Means.Subtract(level[Quantity], [.. means.Select((mean, piece) => Boundary.IsPinned[piece] ? mean : 0)]);
    }

    /// <summary>The size of the terms that move the field, by which residuals are judged. It does not grow as the step shrinks.</summary>
    public double TypicalTerm(in Step step, double? speed = null)
    {
        double size = fem.SizeOf(Quantity, step.Next[Quantity]), length = Operators.Diameter;
        double decay = Quantity.HasArbitraryZero ? 0 : BalancedDecay * ConstantDecay;
        double rate = Diffusion / (length * length) + Inertia * (speed ?? size) / length + decay;
        return Inertia * fem.RateOf(Quantity, step) + rate * size;
    }

    /// <summary>
    /// In the source, for terms of a typical size. With a forecast, motion may also keep a share of the scheme's own error.
    /// </summary>
    public double AllowedError(in Step step, double typical)
    {
        // The estimate takes the noise that solves leave for truncation. Larger shares let that feed on itself in a very smooth flow.
        const double ShareOfTruncation = 0.5, MostOfTypical = 1e-3;
        if (step.Forecast is not var (forecast, span) || Equation.EnergyName is null)
            return step.Tolerance * typical;
        double truncation = Inertia * Operators.Distance(1, step.Next[Quantity], 1, forecast[Quantity]) / span;
        return Math.Max(step.Tolerance * typical, Math.Min(ShareOfTruncation * truncation, MostOfTypical * typical));
    }

    /// <summary>Of the momentum: whether its stresses are so far below those in balance that what moves is noise.</summary>
    public bool IsAtRest(Level level)
    {
        // Drag or a narrow gap makes a real flow's pressure large.
        const double ShareOfHead = 1e-8, ShareOfPressure = 1e-12, ShareOfStress = 1e-10;
        double speed = Operators.Size(level.Velocity);
        double pressure = fem.Pressure.Spread(level.Pressure);
        return speed * (speed + Diffusion / Operators.Diameter)
            < ShareOfHead * level.HeadSpread + ShareOfPressure * pressure + ShareOfStress * (level.MagneticStress + SpinStress(level));
    }

    /// <summary>Collective. A bound on the spin's stress, which moves nothing if it is uniform, and shows in no pressure.</summary>
    public double SpinStress(Level level) => fem.Idle.Contains(fem.Flow.Spin) ? 0 : Diffusion * Operators.Size(level[fem.Flow.Spin]);

    /// <summary>After a failed solve: throws if one of the case's formulas is at fault.</summary>
    public void BlameFormulas(in Step step)
    {
        foreach (var alike in Equation.WeakForm().GroupBy(term => term.Patches))
        {
            CoefficientCheck check = new([.. alike.SelectMany(term => term.All)], _ => true);
            Refuse(check.Find(Domain.BatchesOf(alike.Key), step.State, fem.Ranks));
        }
    }

    private static void Refuse(string? fault)
    {
        if (fault is not null)
            throw new SolveException(fault) { Remedy = RangeAdvice };
    }

    private bool IsPressure(Variable variable) => variable is FieldVariable part && part.Quantity == fem.Flow.Pressure;

    private void Assemble(in Step step, in State state)
    {
        if (Inertia == 0 && carrying is not null)
            TakeFirstMeans(step);
        double anchoring = IsAnchored ? MeanAnchor.SlowRate(fem, this, step) : 0;
        double mass = constantInertia * step.Rate + ConstantDecay + anchoring;
        Matrix.Couplings.Clear();
        if (carrying is null)
            Matrix.Set(mass, ConstantDiffusion);
        carrying?.Set(Matrix, mass, ConstantDiffusion, step);
        string? fault = null;
        void Add(TermGroup[] part, in State about)
        {
            foreach (var group in part)
                fault = group.AddTo(Matrix, Load, about) ?? fault;
        }

        Load.Clear();
        Add(bodyForces, state);
        hydrostatics?.MoveIntoHead(Load, step);
        MomentumAnchor?.NoteBodyForces(Load);
        Add(supplies, state);
        Supply.CopyFrom(Load);
        carrying?.Complete(Matrix, Load, step);
        foreach (var outlet in outlets)
            outlet.AddTo(Matrix, Load, step);
        Add(others, state);
        AddMassProduct(constantInertia, step.Past[Quantity]);
        AddMassProduct(anchoring, iterate);
        Anchor?.AddSinks(Load);

        if (groups.Any(group => group.IsChecked))
            Refuse(fem.Ranks.First(fault));
        if (coefficients is not null)
            Describe(coefficients, mass);
        MomentumAnchor?.Balance(step.Next);
    }

    private void AddMassProduct(double factor, Field? field)
    {
        if (factor != 0)
            Operators.AddProduct(new(factor, 0), field!, Load);
    }

    /// <summary>Tells the matrix how mass and stiffness vary, and takes their typical values.</summary>
    private void Describe(CellCoefficients totals, double constantMass)
    {
        Array.Fill(totals.Mass, new(constantMass));
        Array.Fill(totals.Stiffness, new(ConstantDiffusion));
        foreach (var (mass, stiffness) in groups.Select(group => group.Coefficients).OfType<CellCoefficients>())
        {
            for (int b = 0; b < mass.Length; b++)
            {
                totals.Mass[b] += mass[b];
                totals.Stiffness[b] += stiffness[b];
            }
        }

        Matrix.Vary(totals);
        Span<double> sums = [0, 0];
        double least = double.PositiveInfinity;
        foreach (var batch in Domain.Cells.Batches)
        {
            sums[0] += Vector.Sum(batch.Owned);
            for (int lane = 0; lane < batch.Lanes; lane++)
            {
                double stiffness = totals.Stiffness[batch.Index][lane];
                least = Math.Min(least, stiffness);

                // Without diffusion, another rank's cell would give 0 / 0.
                if (batch.Owned[lane] > 0)
                    sums[1] += 1 / stiffness;
            }
        }

        fem.Ranks.Sum(sums);
        Diffusion = sums[0] / sums[1];
        LeastDiffusion = fem.Ranks.Min(least);
    }

    /// <summary>What the first assembly needs before it has found them.</summary>
    private void TakeFirstMeans(in Step step)
    {
        Inertia = constantInertia;
        if (coefficients is null)
            return;
        Span<double> integrals = [0, 0];
        new CellFormulas([1 / Equation.Inertia, 1 / LocalDiffusion], keep: false)
            .Integrate(Domain.BilinearCells.Batches, step.State, integrals);
        fem.Ranks.Sum(integrals);
        Inertia = Operators.Volume / integrals[0];
        Diffusion = Operators.Volume / integrals[1];
    }
}
