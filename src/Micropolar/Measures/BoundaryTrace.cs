using Micropolar.Discrete;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Meshes;

namespace Micropolar.Measures;

/// <summary>
/// Points along some boundaries of a 2D mesh, in order. The first line starts at its left or lower end, and a loop goes clockwise from its
/// leftmost point. Each further one starts at its end that is nearest. Every rank has them all. Collective.
/// </summary>
internal sealed class BoundaryTrace
{
    /// <summary>Of a facet's length: ends that are nearer are one point. The two sides of a periodic seam are not.</summary>
    private const double Same = 1e-6;

    /// <summary>Lets the lower end of an upright line count as its left one, whatever the rounding.</summary>
    private static readonly Point Leftward = new(1, 1e-3, 0);

    private readonly Discretization fem;
    private readonly int perFacet;
    private readonly Batch[] batches;
    private readonly Segment[] segments;
    private readonly Point[] places;

    /// <summary>For each point, its samples: two where facets meet.</summary>
    private readonly List<List<int>> samples = [];

    /// <param name="fem">Of a 2D case.</param>
    /// <param name="sides">The patches of each boundary.</param>
    public BoundaryTrace(Discretization fem, int[][] sides)
    {
        this.fem = fem;
        perFacet = 2 * fem.Case.Degree + 1;
        var mesh = fem.Mesh;
        bool IsOwn(BoundaryFacet facet) => mesh.Blocks[facet.Block].Owners[facet.Cell] == fem.Ranks.Rank;
        var own = sides.Select(patches => fem.Everywhere.FacetsOf(patches).Where(IsOwn));
        var parts = own.SelectMany((facets, side) =>
            Region.Facets(mesh, fem.Ranks.Rank, facets, RuleOn).Batches.Select(batch => (Batch: batch, Side: side))).ToList();
        batches = [.. parts.Select(part => part.Batch)];
        Segment[] mine = [.. from part in parts
            from lane in Enumerable.Range(0, part.Batch.Lanes)
            select new Segment(KeyOf(part.Batch, lane, 0), KeyOf(part.Batch, lane, 1), part.Side)];
        segments = [.. fem.Ranks.Share(mine).SelectMany(part => part)];
        places = [.. Gather(batch => batch.Positions(new()), 2).Chunk(2).Select(pair => Point.From(pair))];
        foreach (var side in Enumerable.Range(0, segments.Length).GroupBy(s => segments[s].Side).OrderBy(side => side.Key))
            Follow([.. side]);
    }

    public List<Point> Points { get; } = [];

    /// <summary>The gaps between lines do not count.</summary>
    public List<double> ArcLengths { get; } = [];

    /// <summary>The first point of each line.</summary>
    public List<int> Starts { get; } = [];

    /// <summary>[point, formula]</summary>
    public double[] Read(Level level, CellFormulas formulas, int width)
    {
        double[] values = Gather(batch => formulas.At(batch, State.Of(level)), width);
        double Mean(List<int> sharing, int c) => sharing.Average(sample => values[sample * width + c]);
        return [.. from sharing in samples from c in Enumerable.Range(0, width) select Mean(sharing, c)];
    }

    private Rule RuleOn(Shape shape, int facet)
    {
        int[] ends = shape.Facets[facet].Vertices;
        var (first, last) = (shape.Vertices[ends[0]], shape.Vertices[ends[1]]);
        return Rule.At(shape, Enumerable.Range(0, perFacet).Select(i => first + i / (perFacet - 1.0) * (last - first)), facet);
    }

    private UInt128 KeyOf(Batch batch, int lane, int end)
    {
        var block = fem.Mesh.Blocks[batch.Block];
        int[] weights = new int[block.Shape.Vertices.Length];
        weights[block.Shape.Facets[batch.Rule.Facet!.Value].Vertices[end]] = 1;
        return block.Key(fem.Mesh.Vertices, batch.Cells[lane], weights);
    }

    /// <summary>[segment, point, component]</summary>
    private double[] Gather(Func<Batch, Samples> sample, int width)
    {
        List<double> values = [];
        foreach (var batch in batches)
        {
            var found = sample(batch);
            for (int i = 0; i < batch.Lanes * perFacet * width; i++)
                values.Add(found.Lane(i % width, i / width % perFacet, i / width / perFacet));
        }

        return [.. fem.Ranks.Share(values.ToArray()).SelectMany(part => part)];
    }

    private void Follow(HashSet<int> left)
    {
        IEnumerable<End> EndsLeft() => left.SelectMany(s => new End[] { new(s, IsLast: false), new(s, IsLast: true) });
        var endsAt = EndsLeft().ToLookup(KeyOf);
        IEnumerable<End> Meeting(End end) => endsAt[KeyOf(end)].Where(other => left.Contains(other.Segment));
        while (left.Count > 0)
        {
            var all = EndsLeft().ToList();
            var loose = all.FindAll(end => Meeting(end).Count() == 1);
            double Distance(End end) => Points.Count == 0 ? PlaceOf(end).Dot(Leftward) : (PlaceOf(end) - Points[^1]).Length;
            var nearest = (loose.Count > 0 ? loose : all).MinBy(Distance)!;
            var next = Meeting(nearest).Where(end => Touches(end, PlaceOf(nearest))).MaxBy(end => PlaceOf(end.Other).Y);
            Starts.Add(Points.Count);
            while (next is not null)
            {
                left.Remove(next.Segment);
                Append(next);
                next = Meeting(next.Other).FirstOrDefault();
            }
        }
    }

    private void Append(End from)
    {
        for (int i = 0; i < perFacet; i++)
        {
            int sample = from.Segment * perFacet + (from.IsLast ? perFacet - 1 - i : i);
            if (i == 0 && Points.Count > Starts[^1] && Touches(from, Points[^1]))
            {
                samples[^1].Add(sample);
                continue;
            }

            ArcLengths.Add(Points.Count == 0 ? 0 : ArcLengths[^1] + (i == 0 ? 0 : (places[sample] - Points[^1]).Length));
            Points.Add(places[sample]);
            samples.Add([sample]);
        }
    }

    private UInt128 KeyOf(End end) => end.IsLast ? segments[end.Segment].Last : segments[end.Segment].First;

    private Point PlaceOf(End end) => places[end.Segment * perFacet + (end.IsLast ? perFacet - 1 : 0)];

    private bool Touches(End end, Point point) =>
        (PlaceOf(end) - point).Length <= Same * (PlaceOf(end) - PlaceOf(end.Other)).Length + fem.Bounds.Rounding;

    /// <summary>A facet, with the keys of its ends.</summary>
    private readonly record struct Segment(UInt128 First, UInt128 Last, int Side);

    private sealed record End(int Segment, bool IsLast)
    {
        public End Other => new(Segment, !IsLast);
    }
}
