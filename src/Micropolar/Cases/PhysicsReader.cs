using Micropolar.Formulas;
using static Micropolar.Cases.Calculus;

namespace Micropolar.Cases;

/// <summary>Reads the tables that add an equation: [heat] and [magnetic].</summary>
internal static class PhysicsReader
{
    public static Heat? ReadHeat(Entry table, int dimension)
    {
        if (!table.Exists)
            return null;
        using var heat = table.Table();
        return new(heat["diffusivity"].Positive(), VectorOrZero(heat["buoyancy"], dimension), heat["reference"].Number(0));
    }

    public static Magnetism? ReadMagnetism(Entry table, int dimension)
    {
        if (!table.Exists)
            return null;
        using var magnetic = table.Table();
        var applied = VectorOrZero(magnetic["applied"], dimension);
        foreach (var item in magnetic["dipole"].Items())
        {
            using var dipole = item.Table();
            Formula[] position = InTime(dipole["position"], dimension), moment = InTime(dipole["moment"], dimension);
            if (dimension > 0)
                applied = new(Combine((1, applied.Components), (1, DipoleField(position, moment))), magnetic["applied"].Exists ? applied.Origin : item.Origin);
        }

        return new(
            magnetic["mu_0"].Positive(),
            magnetic["susceptibility"].Positive(),
            magnetic["relaxation_time"].Positive(),
            magnetic["diffusion"].NotNegative(0),
            magnetic["saturation"].Exists ? magnetic["saturation"].Positive() : null,
            applied,
            magnetic["field"].Choice<FieldModel>(FieldModel.Interior));
    }

    private static Data VectorOrZero(Entry entry, int dimension) => entry.Exists ? entry.Field(dimension) : new([.. Enumerable.Repeat<Formula>(0, dimension)], entry.Origin);

    private static Formula[] InTime(Entry entry, int dimension) => entry.Vector<Formula>(dimension, item =>
        item.Formula() is var formula && formula.Dependence.HasFlag(Dependence.Space) ? item.Expected<Formula>("a number, or a formula in t alone", 0) : formula, 0);

    /// <summary>(d (m·r) r / r² − m) / (S r^d) in d dimensions, where S is the measure of the unit sphere. In 2D that is a line of dipoles.</summary>
    private static Formula[] DipoleField(Formula[] position, Formula[] moment)
    {
        Formula[] r = [.. position.Select((centre, axis) => Formula.Coordinates[axis] - centre)];
        var square = Dot(r, r);
        var sphere = r.Length == 2 ? 2 * Math.PI * square : 4 * Math.PI * square * Formula.Apply(Operation.Sqrt, square);
        return Times(1 / sphere, Combine((r.Length, Times(Dot(moment, r) / square, r)), (-1, moment)));
    }
}
