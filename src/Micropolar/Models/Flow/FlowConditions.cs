using Micropolar.Cases;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Formulas;
using Micropolar.Reading;
using Micropolar.Toml;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Models.Flow;

/// <summary>Reads the conditions on velocity and spin, and adds their terms.</summary>
internal sealed class FlowConditions(CaseDraft draft, Material material)
{
    /// <summary>Of the cell's height. A slip length that is zero in places still gives a finite friction.</summary>
    private const double LeastSlip = 1e-8;

    private static readonly string[] WindkesselKeys = ["resistance", "compliance", "distal_resistance"];
    private static readonly string[] OpenKeys = ["pressure", "backflow", .. WindkesselKeys];

    private readonly Quantity u = draft.Flow.Velocity, w = draft.Flow.Spin;

    public static bool HaveWindkessel(Entry boundaries) => boundaries.Items()
        .Select(table => (table.Value as SettingTable)?.Find("velocity")?.Value as SettingTable)
        .Any(velocity => WindkesselKeys.Any(key => velocity?.Find(key) is not null));

    public void AddToMomentum(Equation momentum)
    {
        draft.AddConditions(momentum, ReadVelocity, new(AtRest(u), new Condition.Slip(Friction: 0, IsMirror: true)));
        foreach (var (condition, patches, _) in momentum.Conditions)
            momentum.Add([.. TermsOf(condition).Select(term => term with { Patches = patches })]);
    }

    /// <summary>
    /// Where fluid enters with a free spin and outruns its diffusion, nothing would hold the spin. There the boundary's nodes lose
    /// their convection, of which ∂w/∂n = 0 leaves none anyway, and so hold the rest as a prescribed value would.
    /// </summary>
    public void AddToSpin(Equation spin, Equation momentum, int degree)
    {
        draft.AddConditions(spin, ReadSpin, new(AtRest(w), new Condition.Mirror()));
        int[] passages = momentum.PatchesWhere(condition => condition is not Condition.Slip && !condition.IsAtRest);
        var normal = Symbols.Normal(w.Dimension);
        var carrying = -material.J * Dot(u.Values, normal) * Symbols.Height.Formula / (degree * (degree + 1));
        spin.Add(new Term(Role.Other)
        {
            Value = Max(carrying - Lagged(material.C1, part => part.Quantity == w), 0) * Apply(Grad(w), normal),
            Patches = [.. spin.PatchesWhere(condition => condition is Condition.Flux).Intersect(passages)],
            IsArtificial = true,
        });
    }

    private Term[] TermsOf(Condition condition) => condition switch
    {
        Condition.Open { Windkessel: { } beyond } open =>
            [OpenBoundary(open), new(Role.Pressure) { Value = beyond.Excess.Formula * draft.Geometry.Normal }],
        Condition.Open open => [OpenBoundary(open)],
        Condition.Slip slip => [new(Role.Supply) { Value = slip.Friction * u.Values }],
        _ => [],
    };

    /// <summary>⟨(P − head) n, v⟩, and with backflow ½ ⟨(U*·n)₋ u, v⟩, which takes back the energy that inflow carries in.</summary>
    private Term OpenBoundary(Condition.Open open)
    {
        var normal = draft.Geometry.Normal;
        var given = open.Pressure.Components[0].Tagged(new Coefficient(open.Pressure.Origin, Bound.Finite));
        Formula inflow = open.Backflow ? Max(-Dot(u.At(When.Star), normal), 0) : 0;
        return new(Role.Supply) { Value = Head.Excess(given, draft.Flow) * normal + 0.5 * inflow * u.Values };
    }

    private Condition.Prescribed AtRest(Quantity field) => new(new(Zeros(field.Width), draft.Top["region"].Origin));

    private Condition? ReadVelocity(Entry entry)
    {
        if (entry.Value is List<Setting>)
            return null;
        if (entry.Value is not SettingTable)
        {
            Condition slip = new Condition.Slip(Friction: 0);
            return entry.Is("open") ? new Condition.Open(new([0], entry.Origin), false)
                : entry.Is("slip") ? slip
                : entry.Expected("a vector such as [0, 0], \"open\", \"slip\", \"exact\" or a table such as { pressure = P }", slip);
        }

        using var table = entry.Table();
        Entry rate = table["flow_rate"], length = table["slip_length"];
        table.Expect(OpenKeys);
        bool[] kinds = [rate.Exists, length.Exists, OpenKeys.Any(key => table[key].Exists)];
        if (kinds.Count(isGiven => isGiven) > 1)
            entry.Report("a boundary has a flow_rate, or a slip_length, or is open; keep the keys of one of these");
        return rate.Exists ? ReadFlowRate(rate) : length.Exists ? ReadSlip(length) : ReadOpen(table);
    }

    private static Condition.FlowRate ReadFlowRate(Entry entry) => new(new([entry.FormulaInTime()], entry.Origin));

    private Condition ReadSlip(Entry entry)
    {
        var length = RegionalTable.Checked(entry, Bound.NotNegative, reach: Reach.Boundary);
        if (length.IsZero)
            return new Condition.Prescribed(new(Zeros(u.Width), entry.Origin));
        return new Condition.Slip(material.Nu / (length.IsConstant ? length : Max(length, LeastSlip * Symbols.Height.Formula)));
    }

    private Condition.Open ReadOpen(Section open)
    {
        var pressure = open["pressure"].Exists ? open["pressure"].Formula() / draft.Density : 0;
        var beyond = WindkesselKeys.Any(key => open[key].Exists) ? ReadWindkessel(open) : null;
        return new(new([pressure], open["pressure"].Origin), open["backflow"].Flag(), beyond);
    }

    private Windkessel ReadWindkessel(Section open)
    {
        double compliance = open["compliance"].NotNegative(0) * draft.Density;
        var distalEntry = open["distal_resistance"];
        double distal = (compliance > 0 ? distalEntry.Positive() : distalEntry.NotNegative(0)) / draft.Density;
        var stored = compliance > 0 && draft.Time.Scheme != Scheme.Steady
            ? draft.Declare(new("stored pressure", 1, draft.Geometry) { Kind = Kind.Hidden, HasLowerDegree = true })
            : null;
        return new(open["resistance"].NotNegative(0) / draft.Density, compliance, distal, stored);
    }

    private Condition? ReadSpin(Entry entry)
    {
        Condition free = new Condition.Flux([]);
        if (entry.Value is not SettingTable)
        {
            if (entry.Is("free"))
                return free;
            bool isOtherWord = entry.Is("open") || entry.Is("slip") || (w.Dimension == 3 && entry.Value is string);
            return isOtherWord ? entry.Expected("a value, \"free\", \"exact\" or { vorticity = n }", free) : null;
        }

        using var table = entry.Table();
        double share = table["vorticity"].Number();
        return share is < 0 or > 0.5
            ? table["vorticity"].Expected("a number from 0 to 0.5", free)
            : new Condition.Following(share, draft.Geometry.UpToAxis.Curl(u.Values));
    }
}
