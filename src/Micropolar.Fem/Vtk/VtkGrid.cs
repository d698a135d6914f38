using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Vtk;

/// <summary>A rank's own cells as VTK Lagrange cells, of an order that holds both the fields and the geometry exactly.</summary>
internal sealed class VtkGrid
{
    /// <summary>VTK's cell types and node orders, for file version 2.2.</summary>
    private static readonly Dictionary<Shape, (byte Type, string Quadratic, string Cubic)> Cells = new()
    {
        [Shape.Triangle] = (69, "00 20 02 10 11 01", "00 30 03 10 20 21 12 02 01 11"),
        [Shape.Quadrilateral] = (70, "00 20 22 02 10 21 12 01 11", "00 30 33 03 10 20 31 32 13 23 01 02 11 21 12 22"),
        [Shape.Tetrahedron] = (71, "000 200 020 002 100 110 010 001 101 011", "000 300 030 003 100 200 210 120 020 010 001 002 201 102 021 012 101 111 011 110"),
        [Shape.Hexahedron] = (72, "000 200 220 020 002 202 222 022 100 210 120 010 102 212 122 012 001 201 221 021 011 211 101 121 110 112 111",
            "000 300 330 030 003 303 333 033 100 200 310 320 130 230 010 020 103 203 313 323 133 233 013 023 001 002 301 302 331 332 031 032 "
            + "011 021 012 022 311 321 312 322 101 201 102 202 131 231 132 232 110 210 120 220 113 213 123 223 111 211 121 221 112 212 122 222"),
        [Shape.Prism] = (73, "000 200 020 002 202 022 100 110 010 102 112 012 001 201 021 101 111 011",
            "000 300 030 003 303 033 100 200 210 120 020 010 103 203 213 123 023 013 001 002 301 302 031 032 110 113 101 201 102 202 211 121 212 122 021 011 022 012 111 112"),
    };

    private readonly Mesh mesh;
    private readonly int order, rank;

    /// <summary>[block][cell, node]: the point, or −1 for a ghost cell's node that no own cell has.</summary>
    private readonly int[][] pointOfNode;

    public VtkGrid(Mesh mesh, int fieldDegree, int rank)
    {
        (this.mesh, this.rank, order) = (mesh, rank, Math.Max(fieldDegree, mesh.Blocks.Max(block => block.GeometryDegree)));
        // Periodic images are different points in a picture.
        Vertex[] unfolded = [.. mesh.Vertices.Select(vertex => new Vertex(vertex.Id + Vertex.Numbered((uint)vertex.Shift.GetHashCode()).Id * vertex.Id, default))];
        Dictionary<UInt128, int> indices = new(mesh.Vertices.Length * (int)Math.Pow(order, mesh.Dimension));
        pointOfNode = [.. mesh.Blocks.Select(block => new int[block.Count * Lattice(block.Shape).Length])];
        foreach (bool owned in new[] { true, false })
        {
            foreach (var (b, block) in mesh.Blocks.Index())
                Number(block, pointOfNode[b], owned, unfolded, indices);
        }
    }

    public List<Point> Points { get; } = [];

    public List<int> Connectivity { get; } = [];

    public List<int> Offsets { get; } = [];

    public List<byte> Types { get; } = [];

    /// <summary>Of each cell.</summary>
    public List<int> Regions { get; } = [];

    public bool HasRegions => mesh.Blocks.Any(block => block.Region > 0);

    /// <summary>The cells of the mesh or of its fluid, with the points of the picture in place of quadrature points.</summary>
    public Region CellRegion(Mesh part) => Region.Cells(part, rank, shape => Rule.At(shape, Places(shape)));

    public Region FacetRegion(IEnumerable<BoundaryFacet> facets) =>
        Region.Facets(mesh, rank, facets, (shape, facet) => Rule.At(shape, NodesOn(shape, facet).Select(a => Places(shape)[a]), facet));

    /// <summary>At each point, the mean over the cells around it: [point, component], padded with zeros to <paramref name="width"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Average(Region region, int width, Func<Batch, Samples> quantity)
    {
        double[] sums = new double[Points.Count * width];
        int[] counts = new int[Points.Count];
        Dictionary<Rule, int[]> nodesOfRule = [];
        foreach (var batch in region.Batches)
        {
            var samples = quantity(batch);
            var lanes = MemoryMarshal.Cast<Wide, double>(samples.All);
            if (!nodesOfRule.TryGetValue(batch.Rule, out int[]? nodes))
                nodes = nodesOfRule[batch.Rule] = NodesOn(batch.Rule.Shape, batch.Rule.Facet);
            int perCell = pointOfNode[batch.Block].Length / mesh.Blocks[batch.Block].Count;
            for (int i = 0; i < batch.Points * batch.Lanes; i++)
            {
                var (q, lane) = Math.DivRem(i, batch.Lanes);
                if (pointOfNode[batch.Block][batch.Cells[lane] * perCell + nodes[q]] is not (int point and >= 0))
                    continue;
                counts[point]++;
                for (int c = 0; c < samples.Width; c++)
                    sums[point * width + c] += lanes[(c * batch.Points + q) * Wide.Count + lane];
            }
        }

        for (int i = 0; i < sums.Length; i++)
            sums[i] /= Math.Max(1, counts[i / width]);
        return sums;
    }

    private Point[] Lattice(Shape shape) => Shape.ParseLattice(order == 2 ? Cells[shape].Quadratic : Cells[shape].Cubic);

    private Point[] Places(Shape shape) => [.. Lattice(shape).Select(node => 1.0 / order * node)];

    private int[] NodesOn(Shape shape, int? facet) =>
        [.. Places(shape).Index().Where(node => facet is null || Math.Abs(shape.Facets[facet.Value].Distance(node.Item)) < 1e-12).Select(node => node.Index)];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Number(CellBlock block, int[] points, bool owned, Vertex[] vertices, Dictionary<UInt128, int> indices)
    {
        int[][] weights = [.. Lattice(block.Shape).Select(node => block.Shape.VertexWeights(node, order))];
        double[][] bases = [.. Places(block.Shape).Select(block.Map.Values)];
        foreach (int cell in Enumerable.Range(0, block.Count).Where(cell => block.Owners[cell] == rank == owned))
        {
            var nodes = points.AsSpan(cell * weights.Length, weights.Length);
            for (int a = 0; a < nodes.Length; a++)
            {
                var key = block.Key(vertices, cell, weights[a]);
                if (indices.TryGetValue(key, out nodes[a]))
                    continue;
                nodes[a] = owned ? indices[key] = Points.Count : -1;
                if (owned)
                    Points.Add(block.Combine(cell, bases[a]));
            }

            if (!owned)
                continue;
            Connectivity.AddRange(nodes);
            Offsets.Add(Connectivity.Count);
            Regions.Add(block.Region);
            Types.Add(Cells[block.Shape].Type);
        }
    }
}
