using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Formulas;
using Micropolar.Toml;

namespace Micropolar.Cases;

internal enum Splitting { None, Projection }

internal enum Scheme { Bdf1, Bdf2, Bdf3, Steady }

/// <summary>How the first step of a scheme of higher order is taken: as one of bdf1, or in parts that grow.</summary>
internal enum FirstStep { Bdf1, Graded }

internal enum StartMethod { Projection, L2, Interpolation }

internal enum SolverMethod { Auto, Direct, Fieldsplit }

/// <summary>The micropolar fluid's coefficients, per unit density.</summary>
internal sealed record Material(Formula Nu, Formula NuR, Formula J, Formula C0, Formula Ca, Formula Cd)
{
    /// <summary>Combinations of them, each tagged with its bound.</summary>
    public required Formula[] Demands { get; init; }

    public Formula Nu0 => Nu + NuR;

    public Formula C1 => Ca + Cd;

    public Formula C2 => C0 + Cd - Ca;

    /// <summary>Up to this step, bdf2 is proved stable.</summary>
    public Formula Bdf2StepBound => J * Nu / (8 * NuR * NuR);
}

/// <summary>The fields that every case has, and what their solver needs beside them.</summary>
/// <param name="Velocity">u</param>
/// <param name="Pressure">p per unit density, less the head.</param>
/// <param name="Spin">w</param>
/// <param name="Head">The part of the pressure that moves nothing.</param>
/// <param name="Correction">The potential whose gradient a projection step takes from the velocity.</param>
/// <param name="Expansion">−div U* in the pressure's space, which that step has yet to take out.</param>
internal sealed record FlowFields(
    Quantity Velocity, Quantity Pressure, Quantity Spin, Quantity Head, Quantity Correction, Quantity Expansion)
{
    /// <summary>On walls with a thin layer of spin: what the gradients miss of the traction.</summary>
    public Quantity MissedTraction { get; } = new("missed traction", Velocity.Width, Velocity.Geometry) { Kind = Kind.Auxiliary };

    /// <summary>The potential of the forces that a model knows to be gradients. It becomes part of the head.</summary>
    public Quantity ForcePotential { get; } = new("force potential", 1, Velocity.Geometry) { Kind = Kind.Auxiliary };

    /// <summary>The root mean square of the head.</summary>
    public CellVariable HeadSize { get; } = new("head size");
}

/// <summary>Cells with coefficients of their own: those of some Gmsh zones, or those at whose centre a formula is true.</summary>
internal sealed record CaseRegion(string? Name, int[] Zones, Formula? Where, bool IsSolid, string Origin);

internal enum Reduction { Integral, Mean, Max, Min, Value }

/// <summary>
/// One number from a formula, over some patches of the boundary, some cells, or else the fluid. A value is a formula in other results.
/// </summary>
internal sealed record Measure(string Name, Reduction Reduction, Formula Formula, string Origin)
{
    public int[] Patches { get; init; } = [];

    /// <summary>As <see cref="Symbols.Region"/> counts them.</summary>
    public int[] Regions { get; init; } = [];

    public int[] Zones { get; init; } = [];

    /// <summary>Each after those that it reads. Those that wait for themselves are left out.</summary>
    public static List<Measure> InOrderOfUse(IReadOnlyList<Measure> measures)
    {
        static List<ColumnVariable> ReadBy(Measure measure) => [.. Formula.VariablesOf([measure.Formula]).OfType<ColumnVariable>()];
        var waiting = measures.ToDictionary(measure => measure, ReadBy);
        List<Measure> ordered = [];
        bool IsReady(Measure measure) => !waiting[measure].Any(read => waiting.Keys.Any(other => read.Name == $"measures.{other.Name}"));
        while (waiting.Keys.FirstOrDefault(IsReady) is { } next)
        {
            ordered.Add(next);
            waiting.Remove(next);
        }

        return ordered;
    }
}

/// <summary>Formulas that results show under a name.</summary>
internal sealed record NamedFormulas(string Name, Formula[] Components)
{
    /// <summary>Otherwise they have a meaning in the fluid alone.</summary>
    public bool ReachesSolids { get; init; }

    /// <summary>Whether the report draws it too.</summary>
    public bool IsMapped { get; init; }

    public bool IsOnWalls => Formula.VariablesOf(Components).Any(variable => variable.Reach == Reach.Boundary);
}

/// <summary>A field whose square is below Ratio times that of Cause may be noise from solving for Cause.</summary>
internal sealed record Noise(Quantity Field, Quantity Cause, double Ratio);

/// <summary>What a model adds to a case beyond its equations. The layers above know the kinds.</summary>
internal interface IModelPart;

/// <summary>
/// A steady solve is one step of length 1. With a tolerance the steps adapt, and <paramref name="Steps"/> only spaces the output.
/// </summary>
internal sealed record TimeSettings(
    Scheme Scheme, int Steps, double End, Splitting Splitting = Splitting.None, double? Tolerance = null, double? SteadyTolerance = null)
{
    public double Step => End / Steps;

    public int Order => Scheme switch { Scheme.Bdf2 => 2, Scheme.Bdf3 => 3, _ => 1 };

    public FirstStep Start { get; init; }

    /// <summary>Whether a term ties the flow to its pressure or to another field too tightly for one projection.</summary>
    public bool IsFlowTied { get; init; }

    /// <summary>Whether levels hold the correction of a projection.</summary>
    /// <remarks>Adaptive runs hold it too, since they may resume with fixed steps.</remarks>
    public bool StoresCorrection => Splitting == Splitting.Projection && Scheme != Scheme.Bdf3 && !IsFlowTied;

    /// <summary>Whether each step is one projection.</summary>
    /// <remarks>
    /// Not with bdf3, since one projection is of second order at best.
    /// Not with adaptive steps, since its pressure jumps when the step changes.
    /// </remarks>
    public bool ProjectsOnce => StoresCorrection && Tolerance is null;

    /// <summary>Whether levels hold a correction that the steps do not use.</summary>
    public bool HasIdleCorrection => StoresCorrection && !ProjectsOnce;

    /// <summary>Whether the coupled solve repeats the projection, until what is left is below the scheme's own error.</summary>
    public bool RepeatsProjection => Splitting == Splitting.Projection && (Scheme == Scheme.Bdf3 || HasIdleCorrection);

    /// <summary>Of adaptive steps.</summary>
    public double MaxStep { get; init; } = double.PositiveInfinity;

    /// <summary>A steady solve takes its data at t = 0.</summary>
    public double TimeOf(long step) => Scheme == Scheme.Steady ? 0 : step >= Steps ? End : step * Step;
}

internal sealed record Probe(string Name, Point[] Points, bool IsLine, string Origin)
{
    /// <summary>In place of points: the patches of each boundary that it reads along.</summary>
    public int[][] Sides { get; init; } = [];

    /// <summary>What it reads beside the fields.</summary>
    public NamedFormulas[] Values { get; init; } = [];

    public bool HasHistory { get; init; }
}

/// <summary>Means in time.</summary>
/// <param name="From">The time at which they begin.</param>
/// <param name="Means">Each field that results show, with its mean.</param>
/// <param name="Shear">The means of the wall shear stress and, last, of its size.</param>
internal sealed record Averaging(double From, (Quantity Field, Quantity Mean)[] Means, Quantity Shear);

internal sealed record SolverSettings(SolverMethod Method, double Tolerance, IReadOnlyDictionary<string, string> Petsc);

/// <summary>A checked case. Pressures in it are per unit density.</summary>
internal sealed record Case
{
    public required CaseDocument Document { get; init; }

    public required string Title { get; init; }

    public required MeshSource Mesh { get; init; }

    public required int Degree { get; init; }

    /// <summary>Whether the convection of momentum and spin is stabilized.</summary>
    public required bool IsStabilized { get; init; }

    public required double Density { get; init; }

    public required Material Material { get; init; }

    public required TimeSettings Time { get; init; }

    public required FlowFields Flow { get; init; }

    /// <summary>In the order in which checkpoints store them.</summary>
    public required IReadOnlyList<Quantity> Fields { get; init; }

    /// <summary>In the order in which a step solves them: the momentum, the spin, and then the others.</summary>
    public required IReadOnlyList<Equation> Equations { get; init; }

    public required IReadOnlyList<IModelPart> Parts { get; init; }

    public required IReadOnlyList<CaseRegion> Regions { get; init; }

    public required IReadOnlyDictionary<Quantity, Data> Initial { get; init; }

    /// <summary>Results whose last state gives the fields that <see cref="Initial"/> lacks.</summary>
    public required (string Folder, string Origin)? InitialFrom { get; init; }

    /// <summary>In a sweep: results that serve as <see cref="InitialFrom"/> if they are of the same domain.</summary>
    public string? Neighbour { get; init; }

    public required StartMethod Start { get; init; }

    public required IReadOnlyDictionary<Quantity, Data> Exact { get; init; }

    public required IReadOnlyList<Measure> Measures { get; init; }

    /// <summary>Null in 3D.</summary>
    public required Quantity? StreamFunction { get; init; }

    public required Averaging? Averaging { get; init; }

    /// <summary>Densities of energy beside those of the equations, for the history.</summary>
    public required IReadOnlyList<NamedFormulas> Energies { get; init; }

    /// <summary>What field files show beside the fields.</summary>
    public required IReadOnlyList<NamedFormulas> Pictured { get; init; }

    public required IReadOnlyList<Noise> Noises { get; init; }

    public required IReadOnlyList<Probe> Probes { get; init; }

    /// <summary>Steps between field files, or null for the last state only.</summary>
    public required int? OutputEvery { get; init; }

    /// <summary>Steps between checkpoints, or null to go by the clock.</summary>
    public required int? CheckpointEvery { get; init; }

    public required SolverSettings Solver { get; init; }

    public required IReadOnlyList<string> Warnings { get; init; }

    /// <summary>For each key that names a table's file, what tells its content from any other.</summary>
    public required IReadOnlyDictionary<string, string> Digests { get; init; }

    public int Dimension => Mesh.Dimension;

    public Geometry Geometry => Mesh.Geometry;

    /// <summary>From degree 3 on, a product cell by cell beats a stored matrix, where sums can be taken one axis at a time.</summary>
    public bool IsMatrixFree => Degree >= 3 && Geometry.Revolution is null && Mesh.Cells.All(block => block.Shape.SimplexAxes == 1);

    /// <summary>1 in the fluid, and 0 in solids.</summary>
    public Formula IsFluid =>
        1 - Formula.Sum(Regions.Index().Where(region => region.Item.IsSolid).Select(region => Symbols.IsInRegion(region.Index + 1)));

    public Equation Momentum => Equations[0];

    /// <summary>The tangential traction on a boundary.</summary>
    public Formula[] WallShear => Pictured.First(shown => shown.Name == "wall_shear_stress").Components;

    public IEnumerable<Quantity> Solved => Fields.Where(quantity => quantity.Kind == Kind.Solved);

    /// <summary>The fields that have a time derivative.</summary>
    public IEnumerable<Quantity> Evolving => Equations.Where(equation => !equation.IsInstant).Select(equation => equation.Field);

    /// <summary>Those of the Windkessels that have a compliance.</summary>
    public IEnumerable<Quantity> StoredPressures =>
        Momentum.Conditions.Select(entry => (entry.Condition as Condition.Open)?.Windkessel?.Stored).OfType<Quantity>().Distinct();

    public IEnumerable<Quantity> Shown => Fields.Where(quantity => quantity.Kind <= Kind.Derived);

    /// <summary>The fields of a time level.</summary>
    public IEnumerable<Quantity> Stored => Fields.Where(quantity => quantity.Kind <= Kind.Hidden && (quantity != Flow.Head || HasHead));

    /// <summary>A field in the user's units, and the pressure with its head.</summary>
    public Formula[] AsShown(Quantity quantity) =>
        quantity.Unit * (quantity.Everywhere + (quantity == Flow.Pressure ? Flow.Head.Values : []));

    /// <summary>A ferrofluid's stresses over its density, given the sizes of the fields.</summary>
    public double MagneticStress(Func<Quantity, double> sizeOf) =>
        Noises.Where(noise => noise.Field == Flow.Velocity).Sum(noise => noise.Ratio * Math.Pow(sizeOf(noise.Cause), 2));

    /// <summary>How the body force changes with a scalar, lagged or not.</summary>
    public Formula[] BuoyancyOf(Quantity scalar)
    {
        var force = Momentum.Terms.Where(term => term is { Role: Role.BodyForce, Patches: null, IsArtificial: false })
            .Aggregate(Calculus.Zeros(Flow.Velocity.Width), (sum, term) => sum - term.Value);
        Formula Slope(Formula part, When when) => part.Untagged().Partial(scalar.Variable(when, 0));
        return Array.ConvertAll(force, part => Slope(part, When.Star) + Slope(part, When.Latest));
    }

    /// <summary>Whether anything can give the pressure a part that moves nothing.</summary>
    public bool HasHead => HasHeadWithoutElectrodes || Momentum.Terms.Any(term => term.Role == Role.BodyForce);

    /// <summary>Which decides it in a checkpoint that does not say.</summary>
    public bool HasHeadWithoutElectrodes =>
        Momentum.Terms.Any(term => term is { Role: Role.BodyForce, IsArtificial: false })
        || Momentum.Conditions.Any(entry => entry.Condition is Condition.Open { Pressure.IsZero: false })
        || Initial.GetValueOrDefault(Flow.Pressure) is { IsZero: false };

    /// <summary>
    /// Whether the flow must see the new spin. bdf3's extrapolation can magnify a wave seven times, and the spin gives back up to
    /// 4 ν_r² / (√(rate c1) + √(ν0 (rate j + 4 ν_r)))² of it.
    /// </summary>
    public bool NeedsNewSpin
    {
        get
        {
            const double Magnification = 7, Margin = 1.5, RateOfZigzag = 20.0 / 3;
            double rate = RateOfZigzag / (Time.Tolerance is null ? Time.Step : Math.Min(Time.MaxStep, Time.End));
            var damping = Calculus.Sqrt(rate * Material.C1) + Calculus.Sqrt(Material.Nu0 * (rate * Material.J + 4 * Material.NuR));
            var gain = (4 * Material.NuR * Material.NuR / (damping * damping)).Untagged();
            return Time.Scheme == Scheme.Bdf3 && !Material.NuR.IsZero && !(gain.IsConstant && Margin * Magnification * gain.Value < 1);
        }
    }

    /// <summary>The fields that nothing can move from zero, as the spin without ν_r or a torque.</summary>
    public IEnumerable<Quantity> Idle => Equations.Skip(1)
        .Where(equation => InitialFrom is null && !equation.Field.HasArbitraryZero && equation.KeepsZero)
        .Select(equation => equation.Field)
        .Where(quantity => Initial.GetValueOrDefault(quantity) is null or { IsZero: true });

    /// <summary>Whether a step must repeat its equations until they agree, because one reads the new values of a later one.</summary>
    public bool IsImplicitlyCoupled => NeedsNewSpin || Enumerable.Range(0, Equations.Count).Any(ReadsAhead);

    private bool ReadsAhead(int equation)
    {
        var later = Equations.Skip(equation + 1).Where(other => !other.IsInstant).Select(other => other.Field);
        return Formula.VariablesOf(Equations[equation].Formulas).Any(variable =>
            variable is FieldVariable { When: When.Latest, Quantity: var read } && (read.Kind == Kind.Derived || later.Contains(read)));
    }
}
