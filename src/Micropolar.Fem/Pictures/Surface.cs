using Micropolar.Fem.Assembly;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Pictures;

/// <summary>
/// The boundary as lines or triangles, on the first rank. Each facet has points of its own, and the order does not depend on the
/// partition. Collective.
/// </summary>
internal sealed class Surface
{
    /// <summary>Facets are cut less finely where they would give more pieces than this.</summary>
    private const double ManyPieces = 60_000;

    private readonly ICommunicator ranks;
    private readonly Batch[] batches;

    /// <summary>For each point, its place among the samples as they are gathered.</summary>
    private readonly int[] sources;

    public Surface(Mesh mesh, int degree, ICommunicator ranks)
    {
        this.ranks = ranks;
        var own = mesh.Facets.Where(facet => mesh.Blocks[facet.Block].Owners[facet.Cell] == ranks.Rank).ToList();
        int finest = Math.Max(degree, mesh.Blocks.Max(block => block.GeometryDegree));
        double piecesPerFacet = ManyPieces / Math.Max(1, ranks.Sum(own.Count));
        int cuts = (int)Math.Clamp(Math.Pow(piecesPerFacet, 1.0 / (mesh.Dimension - 1)), 1, finest);
        Dictionary<(Shape, int), Rule> rules = [];
        Rule RuleOn(Shape shape, int facet) =>
            rules.GetValueOrDefault((shape, facet)) ?? (rules[(shape, facet)] = Rule.At(shape, Places(shape, facet, cuts), facet));
        var parts = own.GroupBy(facet => facet.Patch)
            .SelectMany(patch => Region.Facets(mesh, ranks.Rank, patch, RuleOn).Batches.Select(batch => (Batch: batch, Patch: patch.Key)))
            .ToList();
        batches = [.. parts.Select(part => part.Batch)];

        var sides = OnFirst([.. from part in parts
                                from lane in Enumerable.Range(0, part.Batch.Lanes)
                                select Describe(mesh, part.Batch, lane, part.Patch)]);
        int next = 0;
        var ordered = sides.Select(side => (Side: side, First: (next += side.Points) - side.Points))
            .ToList()
            .OrderBy(pair => (pair.Side.Patch, pair.Side.Key))
            .ToList();
        sources = [.. ordered.SelectMany(pair => Enumerable.Range(pair.First, pair.Side.Points))];
        double[] coordinates = Sample(batch => batch.Positions(new()), mesh.Dimension);
        Points = [.. coordinates.Chunk(mesh.Dimension).Select(place => Point.From(place))];
        int first = 0;
        Dictionary<(int, bool), int[]> patterns = [];
        foreach (var (side, _) in ordered)
        {
            var kind = (side.Corners, side.IsFlipped);
            if (!patterns.ContainsKey(kind))
                patterns[kind] = [.. Pieces(side.Corners, cuts).SelectMany(piece => side.IsFlipped ? piece.Reverse() : piece)];
            Facets.Add(new(side.Patch, first, side.Points, patterns[kind]));
            first += side.Points;
        }
    }

    public Point[] Points { get; }

    public List<SurfaceFacet> Facets { get; } = [];

    /// <summary>[point, component]</summary>
    public double[] Sample(Func<Batch, Samples> sample, int width)
    {
        List<double> values = [];
        foreach (var batch in batches)
        {
            var found = sample(batch);
            for (int lane = 0; lane < batch.Lanes; lane++)
            {
                for (int q = 0; q < batch.Points; q++)
                {
                    for (int c = 0; c < width; c++)
                        values.Add(c < found.Width ? found.Lane(c, q, lane) : 0);
                }
            }
        }

        double[] all = OnFirst(values.ToArray());
        double[] sorted = new double[sources.Length * width];
        for (int i = 0; i < sorted.Length; i++)
            sorted[i] = all[sources[i / width] * width + i % width];
        return sorted;
    }

    private static Shape ShapeWith(int corners) => corners == 2 ? Shape.Line : corners == 3 ? Shape.Triangle : Shape.Quadrilateral;

    private static IEnumerable<Point> Places(Shape shape, int facet, int cuts)
    {
        Point[] corners = [.. shape.Facets[facet].Vertices.Select(vertex => shape.Vertices[vertex])];
        var (along, across) = (corners[1] - corners[0], corners[Math.Min(2, corners.Length - 1)] - corners[0]);
        return ShapeWith(corners.Length).Lattice(cuts).Select(point => corners[0] + point.X / cuts * along + point.Y / cuts * across);
    }

    /// <summary>Each as the numbers of its points within the facet.</summary>
    private static IEnumerable<int[]> Pieces(int corners, int cuts)
    {
        var lattice = ShapeWith(corners).Lattice(cuts);
        Point[][] patterns = corners == 2
            ? [Shape.ParseLattice("0 1")]
            : [Shape.ParseLattice("00 10 01"), Shape.ParseLattice("10 11 01")];
        return from origin in lattice
               from pattern in patterns
               let piece = Array.ConvertAll(pattern, offset => Array.IndexOf(lattice, origin + offset))
               where !piece.Contains(-1)
               select piece;
    }

    private static Side Describe(Mesh mesh, Batch batch, int lane, int patch)
    {
        var shape = batch.Rule.Shape;
        int number = batch.Rule.Facet!.Value;
        var facet = shape.Facets[number];
        Point[] corners = [.. facet.Vertices.Select(vertex => shape.Vertices[vertex])];
        bool isFlipped = corners.Length > 2 && (corners[1] - corners[0]).Cross(corners[2] - corners[0]).Dot(facet.Normal) < 0;
        return new(mesh.FacetKey(batch.Block, batch.Cells[lane], number), patch, corners.Length, batch.Points, isFlipped);
    }

    private T[] OnFirst<T>(T[] mine) where T : unmanaged =>
        [.. ranks.Exchange([.. Enumerable.Range(0, ranks.Size).Select(rank => rank == 0 ? mine : [])]).SelectMany(part => part)];

    private readonly record struct Side(UInt128 Key, int Patch, int Corners, int Points, bool IsFlipped);
}

/// <param name="Patch">Of the boundary.</param>
/// <param name="First">Its first point.</param>
/// <param name="Count">Of its points.</param>
/// <param name="Pieces">The corners of its lines or triangles, counted from its first point. Triangles face out of the domain.</param>
internal sealed record SurfaceFacet(int Patch, int First, int Count, int[] Pieces);
