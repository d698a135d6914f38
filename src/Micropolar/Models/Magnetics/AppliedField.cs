using Micropolar.Equations;
using Micropolar.Formulas;
using Micropolar.Reading;
using Micropolar.Toml;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Models.Magnetics;

/// <summary>Reads magnetic.applied, and adds the fields of the dipoles.</summary>
internal static class AppliedField
{
    public static Data Written(Entry applied, CaseDraft draft) =>
        new(applied.Exists ? draft.Acting(applied, draft.Width, item => item.Formula()) : Zeros(draft.Width), applied.Origin);

    public static Data WithDipoles(Data applied, RegionalTable magnetic, CaseDraft draft)
    {
        foreach (var item in magnetic["dipole"].Items())
        {
            using var dipole = item.Table();
            var position = draft.Vector(dipole["position"], draft.Width, entry => entry.FormulaInTime());
            var moment = draft.Vector(dipole["moment"], draft.Width, entry => entry.FormulaInTime());
            if (draft.Geometry.Revolution is { Axis: var axis } && (IsAcross(position, axis) || IsAcross(moment, axis)))
                item.Report(
                    "about an axis, a dipole must lie on it and point along it. Mesh a ring magnet as a solid region with a remanence");
            var field = OfDipole(position, moment, draft.Geometry);
            applied = new(applied.Components + field, magnetic["applied"].Exists ? applied.Origin : item.Origin);
        }

        return applied;
    }

    private static bool IsAcross(Formula[] vector, int axis) => !vector.Where((_, component) => component != axis).AreZero();

    /// <summary>
    /// (d (m·r) r / r² − m) / (S r^d) in d dimensions, where S is the measure of the unit sphere. In a plane that is a line of dipoles.
    /// </summary>
    private static Formula[] OfDipole(Formula[] position, Formula[] moment, Geometry geometry)
    {
        var r = Geometry.Fit([.. Formula.Coordinates.Take(geometry.Dimension)], position.Length) - position;
        var square = Square(r);
        var sphere = geometry.TrueDimension == 2 ? 2 * Math.PI * square : 4 * Math.PI * square * Sqrt(square);
        return 1 / sphere * (geometry.TrueDimension * Dot(moment, r) / square * r - moment);
    }
}
