using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Vtk;

/// <summary>A rank's own cells as VTK Lagrange cells, of an order that holds both the fields and the geometry exactly.</summary>
internal sealed class VtkGrid : VtkGeometry
{
    private readonly Mesh mesh;
    private readonly int order, rank;

    /// <summary>[block][cell, node]: the point, or −1 for a ghost cell's node that no own cell has.</summary>
    private readonly int[][] pointOfNode;

    public VtkGrid(Mesh mesh, int fieldDegree, int rank)
    {
        this.mesh = mesh;
        this.rank = rank;
        order = Math.Max(fieldDegree, mesh.Blocks.Max(block => block.GeometryDegree));

        var unfolded = Array.ConvertAll(mesh.Vertices, Unfolded);
        Dictionary<UInt128, int> indices = new(mesh.Vertices.Length * (int)Math.Pow(order, mesh.Dimension));
        pointOfNode = [.. mesh.Blocks.Select(block => new int[block.Count * Lattice(block.Shape).Length])];
        foreach (bool owned in new[] { true, false })
        {
            foreach (var (b, block) in mesh.Blocks.Index())
                Number(block, pointOfNode[b], owned, unfolded, indices);
        }
    }

    public override bool HasRegions => mesh.Blocks.Any(block => block.Region > 0);

    /// <summary>The cells of the mesh or of its fluid, with the points of the picture in place of quadrature points.</summary>
    public Region CellRegion(Mesh part) => Region.Cells(part, rank, shape => Rule.At(shape, Places(shape)));

    public Region FacetRegion(IEnumerable<BoundaryFacet> facets) => Region.Facets(mesh, rank, facets, (shape, facet) =>
    {
        var places = Places(shape);
        return Rule.At(shape, NodesOn(shape, facet).Select(a => places[a]), facet);
    });

    /// <summary>
    /// At each point, the mean over the cells around it: [point, component], padded with zeros to <paramref name="width"/>.
    /// </summary>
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

    /// <summary>Periodic images are different points in a picture.</summary>
    private static Vertex Unfolded(Vertex vertex)
    {
        var ofShift = Vertex.Numbered((uint)vertex.Shift.GetHashCode()).Id;
        return new(vertex.Id + ofShift * vertex.Id, default);
    }

    /// <summary>In its own order, which lets products be sampled one axis at a time.</summary>
    private Point[] Lattice(Shape shape) => shape.Lattice(order);

    private Point[] Places(Shape shape) => [.. Lattice(shape).Select(node => 1.0 / order * node)];

    private int[] NodesOn(Shape shape, int? facet)
    {
        const double Rounding = 1e-12;
        bool IsOn(Point place) => facet is null || Math.Abs(shape.Facets[facet.Value].Distance(place)) < Rounding;
        return [.. Places(shape).Index().Where(node => IsOn(node.Item)).Select(node => node.Index)];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Number(CellBlock block, int[] points, bool owned, Vertex[] vertices, Dictionary<UInt128, int> indices)
    {
        int[][] weights = [.. Lattice(block.Shape).Select(node => block.Shape.VertexWeights(node, order))];
        var indexOf = Lattice(block.Shape).Index().ToDictionary(node => node.Item, node => node.Index);
        int[] inVtkOrder = Array.ConvertAll(VtkCells.Lattice(block.Shape, order), node => indexOf[node]);
        double[][] bases = [.. Places(block.Shape).Select(block.Map.Values)];
        foreach (int cell in Enumerable.Range(0, block.Count).Where(cell => (block.Owners[cell] == rank) == owned))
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
            foreach (int a in inVtkOrder)
                Connectivity.Add(nodes[a]);
            Offsets.Add(Connectivity.Count);
            Regions.Add(block.Region);
            Types.Add(VtkCells.TypeOf(block.Shape));
        }
    }
}
