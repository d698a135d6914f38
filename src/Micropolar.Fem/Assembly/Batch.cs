using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Meshes;
using Micropolar.Fem.Spaces;

namespace Micropolar.Fem.Assembly;

/// <summary>
/// As many cells of a block as SIMD has lanes, with their geometry at the points of one rule. Spare lanes repeat a cell with
/// weight zero.
/// </summary>
internal sealed class Batch
{
    [ThreadStatic]
    private static Scratch? nodeScratch, slopeScratch;

    private readonly Mesh mesh;
    private readonly CellBlock geometry;
    private readonly AlignedArray<Wide> inverses;

    private readonly List<(Space Space, int[] Nodes)> nodeLists = [];

    /// <summary>The last of them that was asked for, one step nearer in memory.</summary>
    private (Space? Space, int[] Nodes) latestNodes = (null, []);

    /// <summary>Between the inverse Jacobians of two points: 0 when all cells are affine.</summary>
    private readonly int stride;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Batch(int index, Mesh mesh, int block, ReadOnlySpan<int> cells, Rule rule, int rank)
    {
        (Index, Block, Lanes, Rule, geometry) = (index, block, cells.Length, rule, mesh.Blocks[block]);
        this.mesh = mesh;
        (Dimension, Points) = (mesh.Dimension, rule.Points.Length);
        Cells = new int[Wide.Count];
        Span<double> used = stackalloc double[Wide.Count], owned = stackalloc double[Wide.Count];
        for (int lane = 0; lane < Wide.Count; lane++)
        {
            Cells[lane] = cells[Math.Min(lane, Lanes - 1)];
            used[lane] = lane < Lanes ? 1 : 0;
            owned[lane] = geometry.Owners[Cells[lane]] == rank ? used[lane] : 0;
        }

        Owned = new(owned);
        var jacobians = (slopeScratch ??= new()).Gradients(Dimension, Dimension, Points);
        rule.Geometry(geometry.GeometryDegree).Gradients.Apply(Dimension, GatherNodes(centred: true), jacobians.All);
        stride = AreConstant(jacobians) ? 0 : Dimension * Dimension;
        inverses = new(stride * (Points - 1) + Dimension * Dimension);
        Weights = new Wide[Points];
        Wide determinant = default;
        for (int q = 0; q < Points; q++)
        {
            determinant = q == 0 || stride > 0 ? Invert(jacobians, q, inverses.Span[(q * stride)..]) : determinant;
            Weights[q] = rule.Points[q].Weight * determinant * new Wide(used);
        }

        if (rule.Facet is int facet)
            Normals = MeasureFacet(rule.Shape.Facets[facet].Normal, jacobians, new(used));
        if (mesh.Revolution is { } revolution && !rule.IsForSampling)
            Radii = Revolve(revolution.Radial);
    }

    /// <summary>The place in its region, for keeping data per batch.</summary>
    public int Index { get; }

    /// <summary>In its region.</summary>
    public Batch? Next { get; set; }

    public int Block { get; }

    public int[] Cells { get; }

    public int Region => geometry.Region;

    public bool IsSolid => geometry.IsSolid;

    public int Lanes { get; }

    public Rule Rule { get; }

    public int Dimension { get; }

    public int Points { get; }

    public bool IsAffine => stride == 0;

    /// <summary>1 in the lanes of this rank's own cells, so that integrals count each cell once.</summary>
    public Wide Owned { get; }

    /// <summary>In a <see cref="Assembly.Region"/>: whether its cells are this rank's own, and not ghosts.</summary>
    public bool IsOwn => Owned[0] > 0;

    /// <summary>The volume, or on facets the area, that each point stands for.</summary>
    public Wide[] Weights { get; }

    /// <summary>About an axis: the coordinate across it, at each point.</summary>
    public Wide[]? Radii { get; }

    /// <summary>The volume of each cell, or about an axis its area in the plane.</summary>
    public Wide Sizes => Weights.Select((weight, q) => Radii is null ? weight : weight / Circumference(Radii[q])).Aggregate(Vector.Add);

    /// <summary>Outward unit normals, on facets only.</summary>
    public Samples Normals { get; }

    /// <summary>∂ξ/∂x at a point, as [reference axis, physical axis].</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<Wide> Inverse(int point) => inverses.Span.Slice(point * stride, Dimension * Dimension);

    /// <summary>The inverses at all points, <see cref="InverseStride"/> apart.</summary>
    public ReadOnlySpan<Wide> Inverses => inverses.Span;

    public int InverseStride => stride;

    /// <summary>∂x/∂ξ at a point, as [physical axis, reference axis].</summary>
    public void Tangents(int point, Span<Wide> tangents)
    {
        var inverse = (slopeScratch ??= new()).Gradients(Dimension, Dimension, 1);
        Inverse(point).CopyTo(inverse.All);
        Invert(inverse, 0, tangents);
    }

    /// <summary>One component of the gradient of the coordinate that runs from a facet across the cell, which is 1/height long.</summary>
    public Wide SlopeFrom(Facet facet, int point, int axis)
    {
        Wide slope = default;
        for (int r = 0; r < Dimension; r++)
            slope += facet.Normal[r] * Inverse(point)[r * Dimension + axis];
        return slope;
    }

    /// <summary>Of a vector at a point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Wide Divergence(Samples values, Samples gradients, int point) =>
        Radii is null ? gradients.Divergence(point) : gradients.Divergence(point) + values[mesh.Revolution!.Radial, point] / Radii[point];

    /// <summary>The cells' nodes in a space, as [node, lane].</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int[] NodesIn(Space space) => latestNodes.Space == space ? latestNodes.Nodes : FindNodes(space);

    /// <summary>Has the processor fetch the next batch's data while a loop works on this one. Small cells otherwise wait for it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FetchNext()
    {
        if (Next is not { Next: { } afterNext } next)
            return;
        Fetch(MemoryMarshal.CreateReadOnlySpan(ref afterNext.latestNodes, 1));
        Fetch<int>(next.latestNodes.Nodes);
        Fetch<Wide>(next.inverses.Span);
        Fetch<Wide>(next.Weights);
    }

    /// <summary>The same cells with other points, for sampling.</summary>
    public Batch With(Rule rule) => new(Index, mesh, Block, Cells.AsSpan(0, Lanes), rule, rank: 0);

    /// <summary>The points' x, y and z.</summary>
    public Samples Positions(Scratch scratch)
    {
        var positions = scratch.Zeros(3, Points);
        Rule.Geometry(geometry.GeometryDegree).Values.Apply(Dimension, GatherNodes(centred: false), positions.All);
        return positions;
    }

    /// <summary>Turns reference gradients into physical ones, in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PushForward(in Samples gradients) => Transform(gradients.All, gradients.Points, along: 1, across: Dimension);

    /// <summary>Turns physical vectors into reference ones, in place: the transpose of <see cref="PushForward"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PullBack(in Samples vectors) => Transform(vectors.All, vectors.Points, along: Dimension, across: 1);

    /// <summary>Multiplies every value by its point's weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Weigh(Samples samples)
    {
        var weights = Weights;
        for (var rest = samples.All; rest.Length > 0; rest = rest[weights.Length..])
        {
            for (int q = 0; q < weights.Length; q++)
                rest[q] *= weights[q];
        }
    }

    /// <summary>Adds each component's integral over this rank's own cells.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Integrate(Samples density, Span<double> sums)
    {
        for (int c = 0; c < density.Width; c++)
        {
            Wide sum = default;
            for (int q = 0; q < Points; q++)
                sum += density[c, q] * Weights[q];
            sums[c] += Vector.Dot(sum, Owned);
        }
    }

    /// <summary>Adds the value of each of this rank's own cells to the sum of its piece.</summary>
    public void AddByPiece(Pieces pieces, Wide values, Span<double> sums)
    {
        if (pieces.Count == 1)
        {
            sums[0] += Vector.Dot(values, Owned);
            return;
        }

        for (int lane = 0; lane < Lanes; lane++)
            sums[pieces.Of(Block, Cells[lane])] += values[lane] * Owned[lane];
    }

    /// <summary>The inverse times the determinant.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Adjugate(Samples j, int q, Span<Wide> adjugate)
    {
        int n = j.Dimension;
        for (int r = 0; r < n; r++)
        {
            for (int d = 0; d < n; d++)
            {
                int d1 = (d + 1) % 3, d2 = (d + 2) % 3, r1 = (r + 1) % 3, r2 = (r + 2) % 3;
                adjugate[r * n + d] = n == 2
                    ? (r == d ? 1 : -1) * j[1 - d, 1 - r, q]
                    : j[d1, r1, q] * j[d2, r2, q] - j[d1, r2, q] * j[d2, r1, q];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Wide Invert(Samples j, int q, Span<Wide> inverse)
    {
        int n = j.Dimension;
        Adjugate(j, q, inverse);
        Wide determinant = default;
        for (int d = 0; d < n; d++)
            determinant += inverse[d] * j[d, 0, q];
        // Only at a node with a straight angle, where no gradient exists, can it vanish.
        var reciprocal = Vector.ConditionalSelect(Vector.GreaterThan<double>(determinant, Wide.Zero), Wide.One / determinant, Wide.Zero);
        foreach (ref var entry in inverse[..(n * n)])
            entry *= reciprocal;
        return determinant;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool AreConstant(Samples j)
    {
        for (int r = 0; r < j.Dimension; r++)
        {
            Wide size = default, change = default;
            for (int d = 0; d < j.Dimension; d++)
            {
                size += Vector.Abs(j[d, r, 0]);
                for (int q = 1; q < j.Points; q++)
                    change = Vector.MaxNative(change, Vector.Abs(j[d, r, q] - j[d, r, 0]));
            }

            if (Vector.GreaterThanAny(change, 1e-12 * size))
                return false;
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void Transform(Span<Wide> samples, nint points, nint along, nint across)
    {
        fixed (Wide* first = samples, maps = inverses.Span)
        {
            if (Dimension == 2)
                Transform<Two>(first, first + samples.Length, points, maps, along, across);
            else
                Transform<Three>(first, first + samples.Length, points, maps, along, across);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private unsafe void Transform<TAxes>(Wide* first, Wide* end, nint points, Wide* maps, nint along, nint across)
        where TAxes : struct, ICount
    {
        // All points of an affine cell share one map, which then stays in registers.
        nint run = IsAffine ? points : 1;
        for (nint start = 0; start < points; start += run, maps += stride)
        {
            var x = WideVector<TAxes>.Load(maps, across);
            var y = WideVector<TAxes>.Load(maps + along, across);
            var z = TAxes.Value > 2 ? WideVector<TAxes>.Load(maps + 2 * along, across) : default;
            for (Wide* component = first + start; component < end; component += TAxes.Value * points)
            {
                for (Wide* v = component, last = v + run; v < last; v++)
                {
                    var given = WideVector<TAxes>.Load(v, points);
                    new WideVector<TAxes>(x.Dot(given), y.Dot(given), TAxes.Value > 2 ? z.Dot(given) : default).Store(v, points);
                }
            }
        }
    }

    /// <summary>Centred on the first node, a small cell far from the origin keeps its digits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<Wide> GatherNodes(bool centred)
    {
        int count = geometry.Map.Count;
        var nodes = (nodeScratch ??= new()).Take(Dimension * count);
        var lanes = MemoryMarshal.Cast<Wide, double>(nodes);
        for (int lane = 0; lane < Wide.Count; lane++)
        {
            var points = geometry.Nodes(Cells[lane]);
            for (int a = 0; a < count; a++)
            {
                var point = centred ? points[a] - points[0] : points[a];
                for (int d = 0; d < Dimension; d++)
                    lanes[(d * count + a) * Wide.Count + lane] = point[d];
            }
        }

        return nodes;
    }

    /// <summary>Of a long array only the start, since the processor follows it by itself.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe void Fetch<T>(ReadOnlySpan<T> data)
    {
        const int CacheLine = 64;
        byte* first = (byte*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(data));
        Arrays.Fetch(first);
        Arrays.Fetch(first + CacheLine);
        Arrays.Fetch(first + 2 * CacheLine);
        Arrays.Fetch(first + 3 * CacheLine);
    }

    private int[] FindNodes(Space space)
    {
        foreach (var known in nodeLists)
        {
            if (known.Space == space)
                return (latestNodes = known).Nodes;
        }

        nodeLists.Add((space, space.Interleaved(Block, Cells)));
        return (latestNodes = nodeLists[^1]).Nodes;
    }

    private static Wide Circumference(Wide radius) => Math.Tau * Vector.Abs(radius);

    private Wide[] Revolve(int radial)
    {
        var radii = Positions(new()).Slice(radial, 1).All.ToArray();
        for (int q = 0; q < Points; q++)
            Weights[q] *= Circumference(radii[q]);
        return radii;
    }

    private Samples MeasureFacet(Point referenceNormal, Samples jacobians, Wide used)
    {
        var normals = new Scratch().Zeros(Dimension, Points);
        Span<Wide> adjugate = stackalloc Wide[Dimension * Dimension];
        for (int q = 0; q < Points; q++)
        {
            // Unlike the inverse, it exists at a node with a straight angle too.
            Adjugate(jacobians, IsAffine ? 0 : q, adjugate);
            Wide square = new(double.Epsilon);
            for (int d = 0; d < Dimension; d++)
            {
                for (int r = 0; r < Dimension; r++)
                    normals[d, q] += referenceNormal[r] * adjugate[r * Dimension + d];
                square += normals[d, q] * normals[d, q];
            }

            var length = Vector.SquareRoot(square);
            Weights[q] = Rule.Points[q].Weight * length * used;
            for (int d = 0; d < Dimension; d++)
                normals[d, q] /= length;
        }

        return normals;
    }
}
