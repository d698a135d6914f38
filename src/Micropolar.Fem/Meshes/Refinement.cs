using Micropolar.Fem.Elements;

namespace Micropolar.Fem.Meshes;

/// <summary>Halves every edge. Children take their geometry from the parent's map, so curved cells stay on their curves.</summary>
internal static class Refinement
{
    public static Mesh Refine(this Mesh mesh)
    {
        Dictionary<Vertex, int> indices = [];
        var splits = Array.ConvertAll(mesh.Blocks, block => new Split(block));
        CellBlock[] blocks = [.. splits.Select(split => split.Children(mesh.Vertices, indices))];
        BoundaryFacet[] Halved(BoundaryFacet[] facets) => [.. facets.SelectMany(parent => splits[parent.Block].FacetsOn(parent))];
        return mesh with
        {
            Vertices = [.. indices.OrderBy(pair => pair.Value).Select(pair => pair.Key)],
            Blocks = blocks,
            Facets = Halved(mesh.Facets),
            InnerFacets = Halved(mesh.InnerFacets),
        };
    }

    /// <summary>The children's vertices on the lattice of degree 2. A tetrahedron has a choice of three inner diagonals.</summary>
    private static Point[][][] Patterns(Shape shape)
    {
        Point[][] atCorners = [.. shape.Vertices.Select(corner => Array.ConvertAll(shape.Vertices, vertex => vertex + corner))];
        string[] inner = (shape.SimplexAxes, shape.Dimension) switch
        {
            (2, 2) => ["11 01 10"],
            (2, 3) => ["110 010 100 111 011 101,111 011 101 112 012 102"],
            (3, 3) =>
            [
                "100 011 010 110,100 011 110 101,100 011 101 001,100 011 001 010",
                "010 101 100 110,010 101 110 011,010 101 011 001,010 101 001 100",
                "001 110 100 010,001 110 010 011,001 110 011 101,001 110 101 100",
            ],
            _ => [""],
        };
        IEnumerable<Point[]> Parse(string cells) =>
            cells.Split(',', StringSplitOptions.RemoveEmptyEntries).Select(Shape.ParseLattice).Select(RightHanded);
        return [.. inner.Select(cells => atCorners.Concat(Parse(cells)).ToArray())];
    }

    private static Point[] RightHanded(Point[] v) =>
        v.Length == 4 && new Jacobian(v[1] - v[0], v[2] - v[0], v[3] - v[0]).Determinant < 0 ? [v[0], v[1], v[3], v[2]] : v;

    private sealed class Split
    {
        private readonly CellBlock parents;
        private readonly Point[][][] patterns;
        private readonly int[] choices;

        public Split(CellBlock parents)
        {
            this.parents = parents;
            patterns = Patterns(parents.Shape);
            choices = new int[parents.Count];
            if (patterns.Length == 1)
                return;
            // The shortest diagonal keeps tetrahedra from flattening level after level.
            // Rounding settles ties and checkpoints depend on the outcome, so this arithmetic must stay as it is.
            double[] BasisAt(Point vertex) => parents.Map.Values(0.5 * vertex);
            double[] Diagonal(Point[][] cells) => [.. BasisAt(cells[^1][0]).Zip(BasisAt(cells[^1][1]), (a, b) => a - b)];
            double[][] diagonals = Array.ConvertAll(patterns, Diagonal);
            for (int cell = 0; cell < parents.Count; cell++)
                choices[cell] = Enumerable.Range(0, diagonals.Length).MinBy(choice => parents.Combine(cell, diagonals[choice]).Length);
        }

        public CellBlock Children(Vertex[] vertices, Dictionary<Vertex, int> indices)
        {
            var shape = parents.Shape;
            double[][] blends = [.. parents.Map.Nodes.Select(Lagrange.Equispaced(shape, 1).Values)];
            IEnumerable<int[]> CornerWeights(Point[] child) => child.Select(vertex => shape.VertexWeights(vertex, 2));
            IEnumerable<double[]> NodeBases(Point[] child) => blends.Select(blend =>
                parents.Map.Values(child.Zip(blend, (vertex, share) => 0.5 * share * vertex).Aggregate((a, b) => a + b)));
            int[][][] weights = [.. patterns.Select(children => children.SelectMany(CornerWeights).ToArray())];
            double[][][] bases = [.. patterns.Select(children => children.SelectMany(NodeBases).ToArray())];

            int[] corners = new int[parents.Count * weights[0].Length];
            var geometry = new Point[parents.Count * bases[0].Length];
            for (int cell = 0, corner = 0, node = 0; cell < parents.Count; cell++)
            {
                foreach (int[] weight in weights[choices[cell]])
                {
                    var vertex = Vertex.Between(vertices, parents.Corners(cell), weight);
                    indices.TryAdd(vertex, indices.Count);
                    corners[corner++] = indices[vertex];
                }

                foreach (double[] basis in bases[choices[cell]])
                    geometry[node++] = parents.Combine(cell, basis);
            }

            int[] Inherited(int[] values) => [.. values.SelectMany(value => Enumerable.Repeat(value, patterns[0].Length))];
            return parents with
            {
                VertexIndices = corners,
                Geometry = geometry,
                Owners = Inherited(parents.Owners),
                Zones = Inherited(parents.Zones),
                Copies = parents.Copies.Length == 0 ? [] : InheritedCopies(),
            };
        }

        public IEnumerable<BoundaryFacet> FacetsOn(BoundaryFacet parent)
        {
            var facets = parents.Shape.Facets;
            var children = patterns[choices[parent.Cell]];
            return from child in Enumerable.Range(0, children.Length)
                   from facet in Enumerable.Range(0, facets.Length)
                   where facets[facet].Vertices.All(vertex => facets[parent.Facet].Distance(0.5 * children[child][vertex]) == 0)
                   select parent with { Cell = parent.Cell * children.Length + child, Facet = facet };
        }

        /// <summary>Each vertex, edge and face of a child is on the same side of a cut as the part of its parent that it lies in.</summary>
        private ushort[]?[] InheritedCopies()
        {
            int[][][] carriers = [.. patterns.Select(children => children.Select(Carriers).ToArray())];
            return [.. from cell in Enumerable.Range(0, parents.Count)
                       from carrier in carriers[choices[cell]]
                       let copies = parents.Copies[cell]
                       let inherited = copies is null ? null : Array.ConvertAll(carrier, set => copies[set])
                       select inherited.AsSpan().ContainsAnyExcept((ushort)0) ? inherited : null];
        }

        /// <summary>For each set of a child's corners, the set of its parent's corners that they lie between.</summary>
        private int[] Carriers(Point[] child)
        {
            int[] carriers = new int[CornerSet.Count(parents.Shape)];
            foreach (var (corner, vertex) in child.Index())
            {
                int between = CornerSet.Of(parents.Shape.VertexWeights(vertex, 2));
                for (int set = 0; set < carriers.Length; set++)
                    carriers[set] |= CornerSet.Contains(set, 1 << corner) ? between : 0;
            }

            return carriers;
        }
    }
}
