using System.Runtime.InteropServices;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Gmsh;

/// <summary>
/// The cells of a file as a mesh without boundaries: each once, right side out, and in an order that keeps neighbours
/// close in memory.
/// </summary>
internal sealed class GmshCells
{
    /// <summary>As a share of a 2D mesh: how far its z may vary.</summary>
    private const double Flat = 1e-9;

    private readonly MeshFile file;
    private readonly Dictionary<long, int> vertexOfTag = [];

    /// <summary>
    /// Of a share of a file, given the bounds of the whole, the cells stay as they come, with their places in the file as owners.
    /// </summary>
    public GmshCells(MeshFile file, Bounds? ofWhole = null)
    {
        this.file = file;
        int dimension = file.Dimension;
        var cells = file.Cells;
        if (dimension < 2 || (dimension == 2 && file.HasVolumes))
        {
            string remedy = file.HasVolumes
                ? "Physical Volume, and mesh with -3"
                : "Physical Surface (in 3D, a Physical Volume), and mesh with -2 (or -3)";
            throw new MeshException("only the boundary was saved: the file has no cells that fill the domain. "
                + $"Gmsh saves only what is in a physical group, so add a {remedy}");
        }

        var bounds = ofWhole ?? Bounds.Of([.. cells.SelectMany(group => group.Nodes).Select(file.NodeAt)]);
        if (dimension == 2 && bounds.Extent.Z > Flat * bounds.Extent.Length + bounds.Rounding)
        {
            throw new MeshException("the cells form a surface in space, and a 2D mesh must lie in a plane of constant z. "
                + "If only the boundary of a solid was saved, add a Physical Volume and mesh with -3; "
                + "if it is a plane, turn it parallel to x and y");
        }

        CellBlock[] blocks = [.. cells.GroupBy(group => (group.Type.Shape!, group.Type.Degree)).Select(Collect)];
        Mesh = new([.. vertexOfTag.Keys.Select(tag => Vertex.Numbered(tag))], blocks, [], [])
        {
            CellGroups = Zones.Groups(tag => file.NameOf(dimension, tag)),
        };
        if (ofWhole is null)
            Mesh = InOrder(Mesh, bounds);
    }

    public Mesh Mesh { get; }

    public GmshZones Zones { get; } = new();

    /// <summary>
    /// Cells in one place keep the order of the file. The two sides of a cut are named by this order, so it must not change.
    /// </summary>
    public static Mesh InOrder(Mesh mesh, Bounds bounds) => mesh with
    {
        Blocks = Array.ConvertAll(mesh.Blocks, block =>
        {
            long[] places = block.PlacesOnCurve(bounds);
            var order = Enumerable.Range(0, block.Count).OrderBy(cell => places[cell]).ThenBy(cell => block.Owners[cell]);
            return block.Select([.. order]) with { Owners = new int[block.Count] };
        }),
    };

    /// <summary>The same as <see cref="Mesh.FacetKey"/>, for an element of the file.</summary>
    public static UInt128 KeyOf(GmshElements group, int element)
    {
        UInt128 key = 0;
        for (int corner = 0; corner < group.Type.Shape!.Vertices.Length; corner++)
            key += Vertex.Numbered(group.Nodes[element * group.Type.NodeCount + corner]).Id;
        return key;
    }

    private CellBlock Collect(IGrouping<(Shape Shape, int Degree), GmshElements> kind)
    {
        List<Point> geometry = [];
        List<int> corners = [], zoneOfCell = [], places = [];
        long before = 0;
        Dictionary<UInt128, int> cellOfKey = new(kind.Sum(group => group.Count));
        var (shape, degree) = kind.Key;
        var trial = new CellBlock(shape, degree, [], new Point[shape.Lattice(degree).Length], [0]);
        double[][] slopes = Jacobian.Slopes(trial.Map, shape.Centre);
        foreach (var group in kind)
        {
            var asGiven = (Recipes: group.Type.Recipes(mirrored: false), Corners: group.Type.Corners(mirrored: false));
            var mirrored = (Recipes: group.Type.Recipes(mirrored: true), Corners: group.Type.Corners(mirrored: true));
            int zone = Zones.With(0, group.Groups);
            for (int element = 0; element < group.Count; element++)
            {
                // Format 2.2 repeats a cell for each group that it is in.
                var key = KeyOf(group, element);
                if (!cellOfKey.TryAdd(key, zoneOfCell.Count))
                {
                    zoneOfCell[cellOfKey[key]] = Zones.With(zoneOfCell[cellOfKey[key]], group.Groups);
                    continue;
                }

                zoneOfCell.Add(zone);
                places.Add(group.Places.Count == 0 ? 0 : (int)(before + group.Places[element]));
                var tags = CollectionsMarshal.AsSpan(group.Nodes).Slice(element * group.Type.NodeCount, group.Type.NodeCount);
                Place(asGiven.Recipes, tags, trial);
                bool isInsideOut = Jacobian.Of(trial, 0, slopes).Determinant < 0;
                if (isInsideOut)
                    Place(mirrored.Recipes, tags, trial);
                geometry.AddRange(trial.Geometry);
                foreach (int node in isInsideOut ? mirrored.Corners : asGiven.Corners)
                {
                    vertexOfTag.TryAdd(tags[node], vertexOfTag.Count);
                    corners.Add(vertexOfTag[tags[node]]);
                }
            }

            before += group.Total;
        }

        return new(shape, degree, [.. corners], [.. geometry], [.. places]) { Zones = [.. zoneOfCell] };
    }

    private void Place((int Node, double Share)[][] recipes, ReadOnlySpan<long> tags, CellBlock cell)
    {
        for (int a = 0; a < recipes.Length; a++)
        {
            Point position = default;
            foreach (var (node, share) in recipes[a])
                position += share * file.NodeAt(tags[node]);
            cell.Geometry[a] = cell.Shape.Dimension == 2 ? position with { Z = 0 } : position;
        }
    }
}
