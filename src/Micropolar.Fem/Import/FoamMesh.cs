using System.Globalization;
using Micropolar.Fem.Gmsh;
using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Import;

/// <summary>OpenFOAM's polyMesh, whose cells are known by their faces. One layer of cells between empty patches is a 2D mesh.</summary>
internal sealed class FoamMesh : MeshFile
{
    /// <summary>Gmsh's numbers.</summary>
    private const int Line = 1, Triangle = 2, Quadrilateral = 3, Tetrahedron = 4, Hexahedron = 5, Prism = 6;

    private const string Remedy = "Check it with checkMesh";

    private readonly Point[] points;
    private readonly int[][] faces;
    private readonly Patch[] patches;
    private readonly ILookup<int, int> facesOfCell;

    /// <param name="read">Gives a file's content by its name, or null if there is none.</param>
    public FoamMesh(Func<string, byte[]?> read)
    {
        FoamFile Open(string name) => new(name, read(name)
            ?? throw new MeshException($"this folder has no file '{name}'. Name a mesh file, or an OpenFOAM polyMesh folder"));
        points = Open("points").Points();
        faces = Open("faces").Faces();
        int[] owners = Open("owner").Labels(), neighbours = Open("neighbour").Labels();
        if (faces.Length == 0 || owners.Length != faces.Length || neighbours.Length > faces.Length
            || faces.Any(face => face.Length < 3 || face.Any(point => point < 0 || point >= points.Length)))
        {
            throw new MeshException($"its points, faces, owners and neighbours do not fit each other. {Remedy}");
        }

        facesOfCell = owners.Index()
            .Concat(neighbours.Index())
            .Where(side => side.Item >= 0)
            .ToLookup(side => side.Item, side => side.Index);
        patches = [.. Open("boundary").Dictionaries().Select(patch => ReadPatch(patch.Name, patch.Entries))];
        var zones = read("cellZones") is null ? [] : Open("cellZones").Dictionaries();
        var zonesOfCell = zones.SelectMany((zone, z) => zone.Cells.Select(cell => (cell, Tag: z + 1)))
            .ToLookup(pair => pair.cell, pair => pair.Tag);

        HashSet<int> empty = [.. patches.Where(patch => patch.Type == "empty").SelectMany(patch => patch.Faces)];
        int dimension = empty.Count > 0 ? 2 : 3;
        var kept = dimension == 2 ? AddPlaneCells(empty, zonesOfCell) : AddSolidCells(zonesOfCell);
        foreach (var (z, zone) in zones.Index())
            GroupNames[(dimension, z + 1)] = zone.Name;
        foreach (var (p, patch) in patches.Index().Where(patch => patch.Item.Type != "empty"))
            AddPatch(patch, tag: p + 1, dimension, kept);
    }

    /// <summary>The folder may also be the case's, or its constant.</summary>
    public static FoamMesh Read(string folder)
    {
        string[] inner = [Path.Combine(folder, "constant", "polyMesh"), Path.Combine(folder, "polyMesh")];
        string found = Array.Find(inner, Directory.Exists) ?? folder;
        return new(name => Array.Find([Path.Combine(found, name), Path.Combine(found, name + ".gz")], File.Exists) is { } path
            ? MeshFiles.BytesOf(path)
            : null);
    }

    private Patch ReadPatch(string name, Dictionary<string, string> entries)
    {
        int Number(string key) =>
            int.TryParse(entries.GetValueOrDefault(key), CultureInfo.InvariantCulture, out int value) ? value : -1;
        int start = Number("startFace"), count = Number("nFaces");
        string type = entries.GetValueOrDefault("type", "patch");
        if (start < 0 || count < 0 || (long)start + count > faces.Length)
            throw new MeshException($"the faces of its patch '{name}' are not in the file 'faces'. {Remedy}");
        return type.StartsWith("processor", StringComparison.Ordinal)
            ? throw new MeshException("this is one processor's part of a mesh. Name the whole one, or make it with reconstructParMesh")
            : new(name, type, [.. Enumerable.Range(start, count)], entries.GetValueOrDefault("neighbourPatch"));
    }

    private void Add(int type, IEnumerable<int> groups, IEnumerable<int> corners) =>
        ElementsOf(type, groups).Nodes.AddRange(corners.Select(corner => (long)corner));

    /// <summary>Returns the points that are in use.</summary>
    private HashSet<int> AddSolidCells(ILookup<int, int> zones)
    {
        foreach (var (index, point) in points.Index())
            Nodes[index] = point;
        foreach (var cell in facesOfCell)
        {
            int[][] sides = [.. cell.Select(face => faces[face]).OrderBy(face => face.Length)];
            int type = (sides.Count(side => side.Length == 3), sides.Count(side => side.Length == 4), sides.Length) switch
            {
                (4, 0, 4) => Tetrahedron,
                (2, 3, 5) => Prism,
                (0, 6, 6) => Hexahedron,
                (4, 1, 5) => throw Unsupported("pyramids", sides[0]),
                _ => throw Unsupported($"polyhedra, such as one with {sides.Length} faces of up to {sides[^1].Length} corners", sides[0]),
            };

            int[] top = [.. sides[0].Select(corner => Above(corner, sides)).Distinct()];
            if (top.Contains(-1) || top.Length != (type == Tetrahedron ? 1 : sides[0].Length))
                throw new MeshException($"the faces of the cell at {points[sides[0][0]].Describe(3)} do not close it. {Remedy}");
            Add(type, zones[cell.Key], [.. sides[0], .. top]);
        }

        return [.. Enumerable.Range(0, points.Length)];
    }

    /// <summary>The other end of the edge that leaves the first side at one of its corners, or −1.</summary>
    private static int Above(int corner, int[][] sides) =>
        (from side in sides
         let at = Array.IndexOf(side, corner)
         where at >= 0
         from other in new[] { side[(at + 1) % side.Length], side[(at + side.Length - 1) % side.Length] }
         where !sides[0].Contains(other)
         select other).FirstOrDefault(-1);

    /// <summary>Each cell is its lower empty face. Returns the points of those.</summary>
    private HashSet<int> AddPlaneCells(HashSet<int> empty, ILookup<int, int> zones)
    {
        const double Flat = 1e-6;
        var extent = Bounds.Of([.. faces[empty.Min()].Select(point => points[point])]).Extent;
        int normal = Enumerable.Range(0, 3).Reverse().MinBy(axis => extent[axis]);
        if (extent[normal] > Flat * extent.Length)
            throw new MeshException("its empty patches are not normal to x, y or z. Turn the mesh with transformPoints");
        int[] axes = [.. Enumerable.Range(0, 3).Where(axis => axis != normal)];
        if (normal != 2)
            Warnings.Add(
                $"the mesh lies in the plane of {"xyz"[axes[0]]} and {"xyz"[axes[1]]}, which the case and its results call x and y");

        HashSet<int> kept = [];
        foreach (var cell in facesOfCell)
        {
            int[][] ends = [.. cell.Where(empty.Contains).Select(face => faces[face]).OrderBy(face => points[face[0]][normal])];
            if (ends.Length != 2)
                throw new MeshException(
                    $"a cell has {ends.Length} empty faces, and each of a 2D mesh has two. Give the other patches another type");
            int[] lower = ends[0];
            if (lower.Length > 4)
                throw Unsupported($"polygons with {lower.Length} corners", lower);
            Add(lower.Length == 3 ? Triangle : Quadrilateral, zones[cell.Key], lower);
            kept.UnionWith(lower);
        }

        foreach (int point in kept)
            Nodes[point] = new(points[point][axes[0]], points[point][axes[1]], 0);
        return kept;
    }

    private void AddPatch(Patch patch, int tag, int dimension, HashSet<int> kept)
    {
        GroupNames[(dimension - 1, tag)] = patch.Name;
        foreach (int[] corners in patch.Faces.Select(face => Array.FindAll(faces[face], kept.Contains)))
        {
            int type = (dimension, corners.Length) switch
            {
                (2, 2) => Line,
                (3, 3) => Triangle,
                (3, 4) => Quadrilateral,
                _ => throw new MeshException($"a face of its patch '{patch.Name}' is no side of a cell. {Remedy}"),
            };
            Add(type, [tag], corners);
        }

        if (patch.Type == "cyclic" && patches[..(tag - 1)].FirstOrDefault(other => other.Name == patch.Neighbour) is { } image)
        {
            var pairs = CyclicPairs(patch, image).Where(pair => kept.Contains(pair.Copy) && kept.Contains(pair.Original));
            Links.Add(new([.. pairs.Distinct()], []));
        }
    }

    /// <summary>
    /// Cyclic faces come in the same order. They should start at the same point and go round the other way, but where the two are
    /// a translation apart their points are matched by position.
    /// </summary>
    private IEnumerable<(int Copy, int Original)> CyclicPairs(Patch patch, Patch image)
    {
        const double Mismatch = 1e-4;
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

    private MeshException Unsupported(string kind, int[] face) => new(
        $"the mesh has {kind}, at {points[face[0]].Describe(3)}. Only hexahedra, prisms and tetrahedra have Taylor-Hood elements here; "
        + "mesh with blockMesh, Salome or Gmsh");

    private sealed record Patch(string Name, string Type, int[] Faces, string? Neighbour);
}
