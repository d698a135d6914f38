using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Meshes;
using Micropolar.Formulas;

namespace Micropolar.Discrete;

/// <summary>The points x with Normal · x = Offset.</summary>
internal readonly record struct Plane(Point Normal, double Offset)
{
    public Point Project(Point point) => point - (Normal.Dot(point) - Offset) * Normal;
}

/// <summary>How a vector meets a mirror. Either way, the flow that it drives is symmetric.</summary>
internal enum Parity { Absent, Normal, Tangential, Oblique }

/// <summary>The mirror planes of a case. Collective.</summary>
internal sealed class Mirrors
{
    /// <summary>The angle, and the share of the mesh's size, within which two planes are one.</summary>
    private const double Alike = 1e-2, Near = 1e-4;

    /// <summary>The share of a vector's square that may point the wrong way.</summary>
    private const double Stray = 1e-6;

    /// <summary>Shares of the run's time, so that no zero of a wave hides a vector.</summary>
    private static readonly double[] Times = [0, 0.382, 0.618];

    private readonly Discretization fem;
    private readonly List<(Batch Batch, int Lane, BoundaryFacet Facet, Plane Plane)> facets;

    public Mirrors(Discretization fem)
    {
        this.fem = fem;
        Patches = fem.Case.Momentum.PatchesWhere(condition => condition is Condition.Slip { IsMirror: true });
        facets = [.. from patch in Patches
                     from batch in fem.Everywhere.Patches[patch].Batches
                     from lane in Enumerable.Range(0, batch.Lanes)
                     let normal = batch.Normals.PointAt(0, lane)
                     let facet = new BoundaryFacet(batch.Block, batch.Cells[lane], batch.Rule.Facet!.Value, patch)
                     select (batch, lane, facet, new Plane(normal, normal.Dot(batch.Positions(new()).PointAt(0, lane))))];
        Planes = Distinct(fem.Ranks.Share(Distinct(facets.Select(facet => facet.Plane))).SelectMany(part => part));
    }

    public int[] Patches { get; }

    public Plane[] Planes { get; }

    /// <summary>For each plane. Fields that the vector reads count as zero.</summary>
    public Parity[] ParitiesOf(Formula[] vector, double? period = null)
    {
        vector = [.. vector.Select(part => Calculus.Without(part, [.. fem.Case.Fields]))];
        var across = Calculus.Dot(vector, Symbols.Normal(fem.Dimension));
        var squares = new CellFormulas([across * across, Calculus.Square(vector)], keep: false);
        double[] sums = new double[2 * Planes.Length];
        foreach (double share in Times)
        {
            double time = share * (period ?? fem.Case.Time.TimeOf(fem.Case.Time.Steps));
            foreach (var (batch, lane, _, plane) in facets)
            {
                var samples = squares.At(batch, time);
                for (int part = 0; part < 2; part++)
                    sums[2 * IndexOf(plane) + part] += batch.Owned[lane] * batch.Weights[0][lane] * samples.Lane(part, 0, lane);
            }
        }

        fem.Ranks.Sum(sums);
        return [.. sums.Chunk(2).Select(pair => (pair[0] / pair[1]) switch
        {
            < Stray => Parity.Tangential,
            > 1 - Stray => Parity.Normal,
            double.NaN => Parity.Absent,
            _ => Parity.Oblique,
        })];
    }

    /// <summary>This rank's facets on the planes that a vector meets in one way.</summary>
    public BoundaryFacet[] FacetsWhere(Parity[] parities, Parity wanted) =>
        [.. facets.Where(facet => parities[IndexOf(facet.Plane)] == wanted).Select(facet => facet.Facet)];

    private int IndexOf(Plane plane) => Planes.Index().MinBy(other => Distance(plane, other.Item)).Index;

    private Plane[] Distinct(IEnumerable<Plane> planes)
    {
        List<Plane> known = [];
        foreach (var plane in planes)
        {
            if (known.TrueForAll(other => Distance(plane, other) > 1))
                known.Add(plane);
        }

        return [.. known];
    }

    /// <summary>Up to 1 for planes that count as one.</summary>
    private double Distance(Plane a, Plane b)
    {
        var (lower, size) = (fem.Bounds.Lower, fem.Bounds.Extent.Length);
        return Math.Max((a.Normal - b.Normal).Length / Alike, (a.Project(lower) - b.Project(lower)).Length / (Near * size));
    }
}
