using Micropolar.Equations;
using Micropolar.Formulas;
using Micropolar.Reading;
using Micropolar.Toml;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Models.Magnetics;

/// <summary>Air, magnets and iron: m = χ h + remanence, at once. Both are zero in the fluid.</summary>
internal sealed class Solids(CaseDraft draft, RegionalTable table)
{
    public Formula Susceptibility { get; } = table.Overlaid([0], solids: true, "susceptibility", entry => [ReadSusceptibility(entry)])[0];

    public Formula[] Remanence { get; } = table.Overlaid(
        Zeros(draft.Width), solids: true, "remanence", entry =>
            draft.Acting(entry, draft.Width, item => RegionalTable.Checked(item, Bound.Finite)));

    /// <summary>Of the first remanence.</summary>
    public string Origin => table.GivenBy(solids: true, "remanence").FirstOrDefault(table["applied"]).Origin;

    /// <summary>1 in the fluid and in the solids that are magnetic.</summary>
    public Formula IsMagnetic => Formula.Apply(Operation.If, Square([Susceptibility, .. Remanence]), 1, 1 - Symbols.Solid.Formula);

    /// <summary>Air may hold a dipole, where h is not finite.</summary>
    public Formula[] Magnetization(Formula[] h) =>
        [.. h.Zip(Remanence, (part, rest) => Formula.Apply(Operation.If, Susceptibility, Susceptibility * part, 0) + rest)];

    /// <summary>That of a diamagnet is below zero.</summary>
    private static Formula ReadSusceptibility(Entry entry) =>
        entry.Formula(Reach.Cells) is { IsConstant: true, Value: > -1 } constant
            ? constant
            : RegionalTable.Checked(entry, Bound.NotNegative);
}
