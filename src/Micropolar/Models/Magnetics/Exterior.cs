using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Formulas;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Models.Magnetics;

/// <summary>
/// The space beyond the mesh, in which φ decays as a dipole's potential about the centre of the magnetic material:
/// ∂φ/∂n = −(d − 1) φ (r·n)/r². Directions in which the case repeats count neither in r nor in d. Collective.
/// </summary>
internal sealed class Exterior
{
    /// <summary>The angle within which two directions are one.</summary>
    private const double Parallel = 1e-2;

    /// <summary>The cosine by which a facet may face the centre, as the wall of a coarse mesh does.</summary>
    private const double Facing = 0.1;

    private readonly Discretization fem;
    private readonly Formula isMagnetic;
    private readonly Formula[] r;
    private readonly int[] patches;
    private readonly int dimension;

    public Exterior(Discretization fem, Medium medium)
    {
        this.fem = fem;
        isMagnetic = medium.Solids.IsMagnetic;
        var planes = fem.Mirrors.Planes;
        var betweenMirrors = planes.Where(plane => planes.Any(other => (plane.Normal + other.Normal).Length < Parallel))
            .Select(plane => plane.Normal);
        var periods = new Head(fem.Everywhere.Operators, fem.Geometry.Width).Periods;
        var repeats = Point.Orthonormal([.. periods, .. betweenMirrors], Parallel);
        dimension = fem.Geometry.TrueDimension - repeats.Length;

        Formula[] Vector(Point point) => [.. point.ToArray(fem.Dimension).Select(part => (Formula)part)];
        var whole = Formula.Coordinates.Take(fem.Dimension).ToArray() - Vector(Centre());
        r = repeats.Select(Vector).Aggregate(whole, (rest, direction) => rest - Dot(whole, direction) * direction);
        int[] inner = [.. fem.Mesh.InterfacePatches, .. fem.Mesh.ThinPatches, .. fem.Mirrors.Patches];
        patches = [.. Enumerable.Range(0, fem.Mesh.PatchCount).Except(inner)];
    }

    private Formula Outward => Dot(r, Symbols.Normal(fem.Dimension));

    public Term Decay(Quantity potential) =>
        Term.Decay(Math.Max(dimension - 1, 0) * Max(Outward, 0) / Square(r) * potential.Values) with { Patches = patches };

    /// <summary>Why the mesh does not give the field of the body in free space, if it does not.</summary>
    public string? Doubt()
    {
        var outer = fem.Everywhere.BatchesOf(patches);
        if (fem.Mesh.ThinPatches.Length > 0)
            return "thin walls cut the mesh, so the field cannot pass them. Mesh them as solid regions";
        if (dimension < 2)
            return null;
        if (FirstState.Largest(fem, outer, 1 - isMagnetic) == 0)
            return "the mesh has no air round the magnetic material, so the field is right only for a disc or a ball. "
                + "Add about three radii of it, as a solid region";
        return FirstState.Largest(fem, outer, -Outward / Norm(r)) > Facing
            ? "the mesh has a hole or a hollow, which the field cannot enter. Fill it with a solid region"
            : null;
    }

    /// <summary>Of the whole body, with its mirror images.</summary>
    private Point Centre()
    {
        const int Rounds = 200;
        double[] sums = new double[4];
        Formula[] moments = [.. Formula.Coordinates.Select(coordinate => isMagnetic * coordinate), isMagnetic];
        new CellFormulas([.. moments.Select(moment => Without(moment, [.. fem.Case.Fields]))], keep: false)
            .Integrate(fem.Everywhere.Cells.Batches, new(0), sums);
        fem.Ranks.Sum(sums);
        var centre = fem.Geometry.Resultant(1 / sums[3] * Point.From(sums));

        // Projecting on each in turn leads to where all mirrors meet.
        for (int round = 0; round < Rounds; round++)
            centre = fem.Mirrors.Planes.Aggregate(centre, (point, plane) => plane.Project(point));
        return centre;
    }
}
