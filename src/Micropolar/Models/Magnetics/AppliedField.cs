using Micropolar.Equations;
using Micropolar.Formulas;
using Micropolar.Reading;
using Micropolar.Toml;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Models.Magnetics;

/// <summary>Reads magnetic.applied, and adds the fields of the dipoles.</summary>
internal static class AppliedField
{
    public static Data Written(Section magnetic, CaseDraft draft) =>
        magnetic["applied"] is { Exists: true } entry ? draft.Data(entry, draft.Dimension) : new(Zeros(draft.Dimension), magnetic["applied"].Origin);

    public static Data WithDipoles(Data applied, Section magnetic, CaseDraft draft)
    {
        foreach (var item in magnetic["dipole"].Items())
        {
            using var dipole = item.Table();
            var position = draft.Vector(dipole["position"], draft.Dimension, InTime);
            var moment = draft.Vector(dipole["moment"], draft.Dimension, InTime);
            applied = new(applied.Components + OfDipole(position, moment), magnetic["applied"].Exists ? applied.Origin : item.Origin);
        }

        return applied;
    }

    private static Formula InTime(Entry item) =>
        item.Formula() is var formula && formula.DependsOn(Dependence.Space) ? item.Expected<Formula>("a number, or a formula in t alone", 0) : formula;

    /// <summary>(d (m·r) r / r² − m) / (S r^d) in d dimensions, where S is the measure of the unit sphere. In 2D that is a line of dipoles.</summary>
    private static Formula[] OfDipole(Formula[] position, Formula[] moment)
    {
        Formula[] r = [.. position.Select((centre, axis) => Formula.Coordinates[axis] - centre)];
        var square = Square(r);
        var sphere = r.Length == 2 ? 2 * Math.PI * square : 4 * Math.PI * square * Sqrt(square);
        return 1 / sphere * (r.Length * Dot(moment, r) / square * r - moment);
    }
}
