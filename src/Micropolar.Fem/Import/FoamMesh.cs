using Micropolar.Fem.Gmsh;
using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Import;

/// <summary>OpenFOAM's polyMesh, whose cells are known by their faces. One layer of cells between empty patches is a 2D mesh.</summary>
internal sealed class FoamMesh : MeshFile
{
    /// <summary>Gmsh's numbers.</summary>
    private const int Line = 1, Triangle = 2, Quadrilateral = 3, Tetrahedron = 4, Hexahedron = 5, Prism = 6;

    private const string Remedy = FoamLists.Remedy;

    /// <summary>Where each group's first element here stands in the files.</summary>
    private readonly Dictionary<GmshElements, int> firstPlaces = new(ReferenceEqualityComparer.Instance);

    /// <param name="find">Gives a file by its name, or null if there is none.</param>
    /// <param name="share">This rank's.</param>
    public FoamMesh(Func<string, ByteSource?> find, RankShare share)
    {
        Share = share;
        var lists = new FoamLists(find, share);
        var zonesOfCell = lists.Zones.SelectMany((zone, z) => zone.Cells.Select(cell => (cell, Tag: z + 1)))
            .ToLookup(pair => pair.cell, pair => pair.Tag);

        int dimension = lists.EmptyPatches.Length > 0 ? 2 : 3;
        var isUsed = dimension == 2 ? AddPlaneCells(lists, zonesOfCell) : AddSolidCells(lists, zonesOfCell);
        foreach (var (z, zone) in lists.Zones.Index())
            GroupNames[(dimension, z + 1)] = zone.Name;
        HashSet<int> owned = [.. lists.Cells.SelectMany(cell => cell).Where(place => place < lists.FaceCount)];
        foreach (var (p, patch) in lists.Patches.Index().Where(patch => patch.Item.Type != "empty"))
        {
            var faces = patch.Faces.Where(owned.Contains).Select(face => (face, Array.FindAll(lists.Faces[face], isUsed)));
            AddPatch(patch.Name, tag: p + 1, dimension, faces);
            if (patch.Type == "cyclic" && lists.Patches[..p].FirstOrDefault(other => other.Name == patch.Neighbour) is { } image)
                Links.Add(new([.. CyclicPairs(lists, patch, image).Distinct()], []));
        }
    }

    /// <summary>The folder may also be the case's, or its constant.</summary>
    public static FoamMesh Read(string folder, RankShare share)
    {
        string[] inner = [Path.Combine(folder, "constant", "polyMesh"), Path.Combine(folder, "polyMesh")];
        string found = Array.Find(inner, Directory.Exists) ?? folder;
        ByteSource? Find(string name)
        {
            string plain = Path.Combine(found, name);
            string? path = Array.Find([plain, plain + ".gz"], File.Exists);
            return path is null ? null : ByteSource.Of(path);
        }

        return new(Find, share);
    }

    /// <summary>A rank knows the shapes of its own cells alone.</summary>
    public override void AgreeOnGroups(ICommunicator ranks)
    {
        const int HeadLength = 4;
        GmshElements[] own = [.. Elements];
        int[] told = Rendezvous.Joined(ranks.Share<int>([.. own.SelectMany(group =>
            new[] { firstPlaces[group], group.Count, group.Type.Number, group.Groups.Length }.Concat(group.Groups))]));
        List<(int First, int Count, int Type, int[] Groups)> parts = [];
        for (int at = 0; at < told.Length; at += HeadLength + parts[^1].Groups.Length)
            parts.Add((told[at], told[at + 1], told[at + 2], told.AsSpan(at + HeadLength, told[at + 3]).ToArray()));

        ClearElements();
        foreach (var part in parts.OrderBy(part => part.First))
            ElementsOf(part.Type, part.Groups).Elsewhere += part.Count;
        foreach (var group in own)
        {
            var agreed = ElementsOf(group.Type.Number, group.Groups);
            agreed.Elsewhere -= group.Count;
            agreed.Nodes.AddRange(group.Nodes);
            agreed.Places.AddRange(group.Places);
        }
    }

    private void Add(int type, IEnumerable<int> groups, IEnumerable<int> corners, int place)
    {
        var target = ElementsOf(type, groups);
        firstPlaces.TryAdd(target, place);
        if (Share.Ranks > 1)
            target.Places.Add(place);
        target.Nodes.AddRange(corners.Select(corner => (long)corner));
    }

    private void AddNodes(FoamLists lists, Func<Point, Point> place)
    {
        foreach (var (index, point) in lists.Points.Where(point => Share.Keeps(point.Key)))
            Nodes[index] = place(point);
    }

    /// <summary>Returns what tells whether a point is in use.</summary>
    private Predicate<int> AddSolidCells(FoamLists lists, ILookup<int, int> zones)
    {
        AddNodes(lists, point => point);
        foreach (var cell in lists.Cells)
        {
            int[][] sides = [.. cell.Select(place => lists.Faces[lists.FaceAt(place)]).OrderBy(face => face.Length)];
            var at = lists.Points[sides[0][0]];
            int type = (sides.Count(side => side.Length == 3), sides.Count(side => side.Length == 4), sides.Length) switch
            {
                (4, 0, 4) => Tetrahedron,
                (2, 3, 5) => Prism,
                (0, 6, 6) => Hexahedron,
                (4, 1, 5) => throw Unsupported("pyramids", at),
                _ => throw Unsupported($"polyhedra, such as one with {sides.Length} faces of up to {sides[^1].Length} corners", at),
            };

            int[] top = [.. sides[0].Select(corner => Above(corner, sides)).Distinct()];
            if (top.Contains(-1) || top.Length != (type == Tetrahedron ? 1 : sides[0].Length))
                throw new MeshException($"the faces of the cell at {at.Describe(3)} do not close it. {Remedy}");
            Add(type, zones[cell.Key], [.. sides[0], .. top], cell.First());
        }

        return _ => true;
    }

    /// <summary>The other end of the edge that leaves the first side at one of its corners, or −1.</summary>
    private static int Above(int corner, int[][] sides) =>
        (from side in sides
         let at = Array.IndexOf(side, corner)
         where at >= 0
         from other in new[] { side[(at + 1) % side.Length], side[(at + side.Length - 1) % side.Length] }
         where !sides[0].Contains(other)
         select other).FirstOrDefault(-1);

    /// <summary>Each cell is its lower empty face. Returns what tells whether a point is of those.</summary>
    private Predicate<int> AddPlaneCells(FoamLists lists, ILookup<int, int> zones)
    {
        const double Flat = 1e-6;
        var (points, faces) = (lists.Points, lists.Faces);
        bool IsEmpty(int face) => Array.Exists(lists.EmptyPatches, patch => patch.Has(face));
        var extent = Bounds.Of([.. faces[lists.EmptyPatches.Min(patch => patch.Start)].Select(point => points[point])]).Extent;
        int normal = Enumerable.Range(0, 3).Reverse().MinBy(axis => extent[axis]);
        if (extent[normal] > Flat * extent.Length)
            throw new MeshException("its empty patches are not normal to x, y or z. Turn the mesh with transformPoints");
        int[] axes = [.. Enumerable.Range(0, 3).Where(axis => axis != normal)];
        if (normal != 2)
            Warnings.Add(
                $"the mesh lies in the plane of {"xyz"[axes[0]]} and {"xyz"[axes[1]]}, which the case and its results call x and y");

        HashSet<int> kept = [];
        foreach (var cell in lists.Cells)
        {
            var empty = cell.Select(lists.FaceAt).Where(IsEmpty);
            int[][] ends = [.. empty.Select(face => faces[face]).OrderBy(face => points[face[0]][normal])];
            if (ends.Length != 2)
                throw new MeshException(
                    $"a cell has {ends.Length} empty faces, and each of a 2D mesh has two. Give the other patches another type");
            int[] lower = ends[0];
            if (lower.Length > 4)
                throw Unsupported($"polygons with {lower.Length} corners", points[lower[0]]);
            Add(lower.Length == 3 ? Triangle : Quadrilateral, zones[cell.Key], lower, cell.First());
            kept.UnionWith(lower);
        }

        AddNodes(lists, point => new(point[axes[0]], point[axes[1]], 0));
        return kept.Contains;
    }

    private void AddPatch(string name, int tag, int dimension, IEnumerable<(int Index, int[] Corners)> faces)
    {
        GroupNames[(dimension - 1, tag)] = name;
        foreach (var (index, corners) in faces)
        {
            int type = (dimension, corners.Length) switch
            {
                (2, 2) => Line,
                (3, 3) => Triangle,
                (3, 4) => Quadrilateral,
                _ => throw new MeshException($"a face of its patch '{name}' is no side of a cell. {Remedy}"),
            };
            Add(type, [tag], corners, index);
        }
    }

    /// <summary>
    /// Cyclic faces come in the same order. They should start at the same point and go round the other way, but where the two are
    /// a translation apart their points are matched by position.
    /// </summary>
    private static IEnumerable<(long Copy, long Original)> CyclicPairs(FoamLists lists, FoamPatch patch, FoamPatch image)
    {
        const double Mismatch = 1e-4;
        var (points, faces) = (lists.Points, lists.Faces);
        Point Centre(int[] face) => 1.0 / face.Length * face.Select(point => points[point]).Aggregate((a, b) => a + b);
        foreach (var (own, other) in patch.Faces.Zip(image.Faces, (one, two) => (faces[one], faces[two])))
        {
            var shift = Centre(own) - Centre(other);
            double size = (points[own[1]] - points[own[0]]).Length;
            foreach (var (i, point) in own.Index())
            {
                int moved = Array.FindIndex(other, original => (points[point] - points[original] - shift).Length < Mismatch * size);
                yield return (point, other[moved >= 0 ? moved : (own.Length - i) % other.Length]);
            }
        }
    }

    private static MeshException Unsupported(string kind, Point at) => new(
        $"the mesh has {kind}, at {at.Describe(3)}. Only hexahedra, prisms and tetrahedra have Taylor-Hood elements here; "
        + "mesh with blockMesh, Salome or Gmsh");
}
