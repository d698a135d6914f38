using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Formulas;
using Micropolar.Solvers;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Models.Magnetics;

/// <summary>A ferrofluid, as its stage needs it.</summary>
/// <param name="Fields">The stage fills them.</param>
/// <param name="Medium">Its properties.</param>
/// <param name="Applied">With the dipoles.</param>
/// <param name="Origin">Of magnetic.field.</param>
internal sealed record Magnetism(MagneticFields Fields, Medium Medium, Data Applied, string Origin) : IStagePart, ICheckedPart
{
    private const double NotableShare = 1e-6;

    /// <summary>What a manufactured case takes for φ, or null in any other.</summary>
    public Formula? ExactPotential { get; init; }

    /// <summary>If the flow is a mean over one.</summary>
    public Cycle? Cycle { get; init; }

    /// <summary>What the applied field keeps of each dipole, and the two vectors of each phase.</summary>
    public int KeptValues =>
        new FormulaProgram(Applied.Components).PreparedCount + 2 * Applied.Components.Length * (Cycle?.Phases.Length ?? 0);

    /// <summary>A mirror must be one for this.</summary>
    public Data Sources => new(Applied.Components + Medium.Solids.Remanence, Applied.IsZero ? Medium.Solids.Origin : Applied.Origin);

    public Formula[] Inputs => [Medium.Solids.Susceptibility, .. Medium.Solids.Remanence, Cycle is null ? 0 : Medium.RelaxationTime];

    public IEnumerable<Func<double, double[]>> Envelopes => Cycle?.EnvelopesOf(Applied) ?? [];

    public IStage CreateStage(Discretization fem, SolverContext context) =>
        Cycle is null ? new MagneticField(fem, this, context) : new CycleStage(fem, this, Cycle, context);

    public void Check(DataChecks checks)
    {
        var fem = checks.Fem;
        checks.CheckAtNodes(Applied, Fields.Applied);
        checks.RefuseOblique(Sources, Cycle?.Period);

        List<string> faults = [];
        if (checks.ShareOfGradient(Applied, fem.Geometry.Curl(Applied.Components)) > NotableShare)
            faults.Add("curl");
        if (checks.ShareOfGradient(Applied, [fem.Geometry.Div(Applied.Components)]) > NotableShare)
            faults.Add("divergence");
        if (faults.Count > 0)
        {
            checks.Warn($"{Applied.Origin}: the applied field has {string.Join(" and ", faults)}, "
                + "which no magnet outside the fluid can give it; it is used as written");
        }

        if (Fields.Model == FieldModel.Full && ExactPotential is null && new Exterior(fem, Medium).Doubt() is { } doubt)
            checks.Warn($"{Origin}: {doubt}");
    }
}
