using Micropolar.Equations;
using Micropolar.Formulas;
using Micropolar.Reading;
using Micropolar.Toml;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Models.Magnetics;

/// <summary>How the fluid answers a field.</summary>
internal sealed class Medium
{
    private const double Tiny = 1e-30;
    private static readonly string[] FluidKeys = ["saturation", "relaxation_time", "diffusion"];
    private static readonly string[] SolidKeys = ["susceptibility", "remanence"];

    private readonly CaseDraft draft;
    private readonly RegionalTable table;
    private readonly Formula? saturation;

    public Medium(CaseDraft draft, RegionalTable table, MagneticFields fields, Solids solids)
    {
        this.draft = draft;
        this.table = table;
        Strength = table["mu_0"].Positive() / draft.Density;
        Susceptibility = AtNodes("susceptibility");
        RelaxationTime = InFluid("relaxation_time", entry => RegionalTable.Checked(entry, Bound.Positive));
        Diffusion = InFluid("diffusion", entry => entry.Exists ? RegionalTable.Checked(entry, Bound.NotNegative) : 0);
        saturation = table["saturation"].Exists ? AtNodes("saturation") : null;
        (Equilibrium, Work, WorkShare) = Law(fields.Field.Values);

        Solids = solids;
        RefuseMisplaced(fields.Model);
    }

    /// <summary>μ0/ρ</summary>
    public double Strength { get; }

    public Formula Susceptibility { get; }

    public Formula RelaxationTime { get; }

    public Formula Diffusion { get; }

    public bool Saturates => saturation is not null;

    /// <summary>
    /// The properties that vary. They are fields, so that the force has their gradients. Each has its formula as its meaning.
    /// </summary>
    public List<Quantity> Varying { get; } = [];

    /// <summary>m_eq, from the values of fields at a node.</summary>
    public Formula[] Equilibrium { get; }

    /// <summary>∫ m_eq d|h|</summary>
    public Formula Work { get; }

    /// <summary>That over m_eq·h.</summary>
    public Formula WorkShare { get; }

    public Solids Solids { get; }

    /// <summary>The equilibrium in another field.</summary>
    public Formula[] EquilibriumIn(Quantity field) => Law(field.Values).Value;

    /// <summary>How the work changes with a property that varies.</summary>
    public Formula WorkPer(Quantity property) => Work.Partial(property.Variable(When.Latest, 0));

    /// <summary>m_eq is χ h, or with a saturation χ h times 3 L(x)/x, which falls from 1.</summary>
    private (Formula[] Value, Formula Work, Formula WorkShare) Law(Formula[] h)
    {
        const double SeriesBelow = 0.03;
        var linearWork = 0.5 * Susceptibility * Square(h);
        if (saturation is null)
            return (Susceptibility * h, linearWork, 0.5);
        var x = 3 * Susceptibility / Max(saturation, Tiny) * Norm(h);
        var langevin = 1 / Formula.Apply(Operation.Tanh, x) - 1 / x;
        var share = IfLess(x, SeriesBelow, 1 - x * x / 15 * (1 - 2 * x * x / 21), 3 * langevin / x);

        // ∫ L dx = ln(sinh x / x), written so that it cannot overflow.
        var integral = x + Formula.Apply(Operation.Log, (1 - Formula.Apply(Operation.Exp, -2 * x)) / (2 * x));
        var workShare = IfLess(x, SeriesBelow, 1 - x * x / 30, 6 * integral / (x * x));
        return (Susceptibility * share * h, workShare * linearWork, 0.5 * workShare / share);
    }

    private Formula InFluid(string key, Func<Entry, Formula> read) =>
        table.Overlaid([read(table[key])], solids: false, key, entry => [read(entry)])[0];

    /// <summary>
    /// Where its formula is negative, as beyond the Curie point or in a concentration's undershoot, the fluid is not magnetic.
    /// </summary>
    private Formula AtNodes(string key)
    {
        Formula Read(Entry entry) => entry.Formula(Reach.Cells).IsConstant
            ? RegionalTable.Checked(entry, entry.Key == table[key].Key ? Bound.Positive : Bound.NotNegative)
            : RegionalTable.Checked(entry, Bound.Finite);
        var formula = InFluid(key, Read);
        if (formula.IsConstant)
            return formula;
        var meaning = Max(Calculus.InFluid(formula), 0);
        var property = draft.Declare(new(key, 1, draft.Geometry) { Kind = Kind.Auxiliary, Meaning = [meaning] });
        Varying.Add(property);
        return property.Value;
    }

    private void RefuseMisplaced(FieldModel model)
    {
        void Refuse(string[] keys, bool solids, string mistake)
        {
            foreach (var entry in keys.SelectMany(key => table.GivenBy(solids, key)))
                entry.Report(mistake);
        }

        Refuse(FluidKeys, solids: true, "a solid follows the field at once, with m = susceptibility · h + remanence; remove this key");
        Refuse(["remanence"], solids: false, "only a solid keeps a magnetization; add solid = true to this region");
        if (!Saturates)
            Refuse(["saturation"], solids: false, "a region can only change the saturation that [magnetic] gives; add one there");
        if (model != FieldModel.Full)
        {
            Refuse(SolidKeys, solids: true,
                "this acts only where the field is solved for in the solids too; add field = \"full\" to [magnetic]");
        }
    }
}
