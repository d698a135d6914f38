using System.Globalization;
using Micropolar.Fem.Gmsh;
using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Import;

/// <summary>A stretch of a polyMesh's faces.</summary>
internal sealed record FoamPatch(string Name, string Type, int Start, int Count, string? Neighbour)
{
    public IEnumerable<int> Faces => Enumerable.Range(Start, Count);

    public bool Has(int face) => face >= Start && face - Start < Count;
}

/// <summary>What one rank needs of a polyMesh's files: the cells that have their home there, with their faces and points.</summary>
internal sealed class FoamLists
{
    public const string Remedy = "Check it with checkMesh";

    private readonly Func<string, ByteSource?> find;

    /// <param name="find">Gives a file by its name, or null if there is none.</param>
    /// <param name="share">This rank's.</param>
    public FoamLists(Func<string, ByteSource?> find, RankShare share)
    {
        this.find = find;
        List<(int Cell, int Place)> sides = [];
        int ReadSides(string name, int firstPlace) => Visit(name, file => file.Labels(), (face, cell) =>
        {
            if (cell >= 0 && share.Keeps(cell))
                sides.Add((cell, firstPlace + face));
        });
        FaceCount = ReadSides("owner", firstPlace: 0);
        int neighbours = ReadSides("neighbour", firstPlace: FaceCount);
        Cells = sides.ToLookup(side => side.Cell, side => side.Place);
        if (FaceCount == 0 || neighbours > FaceCount)
            throw Misfit();

        Patches = [.. Read("boundary", file => file.Dictionaries(share)).Select(patch => PatchOf(patch.Name, patch.Entries))];
        EmptyPatches = Array.FindAll(Patches, patch => patch is { Type: "empty", Count: > 0 });
        var zones = find("cellZones") is null ? [] : Read("cellZones", file => file.Dictionaries(share));
        Zones = Array.ConvertAll(zones, zone => (zone.Name, zone.Cells));

        var cyclic = Patches.Where(patch => patch.Type == "cyclic").SelectMany(patch => patch.Faces);
        var telling = EmptyPatches.Select(patch => patch.Start);
        int highestPoint = ReadFaces([.. sides.Select(side => FaceAt(side.Place)), .. cyclic, .. telling]);
        ReadPoints([.. Faces.Values.SelectMany(face => face)], share, highestPoint);
    }

    public int FaceCount { get; }

    /// <summary>The places of each cell's sides in the list of owners, followed by that of neighbours.</summary>
    public ILookup<int, int> Cells { get; }

    /// <summary>Also all cyclic faces, and the first of each empty patch.</summary>
    public Dictionary<int, int[]> Faces { get; } = [];

    /// <summary>Also those that have their home here.</summary>
    public Dictionary<int, Point> Points { get; } = [];

    public FoamPatch[] Patches { get; }

    /// <summary>Of the type "empty", and with some faces.</summary>
    public FoamPatch[] EmptyPatches { get; }

    public (string Name, List<int> Cells)[] Zones { get; }

    public int FaceAt(int place) => place % FaceCount;

    private static MeshException Misfit() => new($"its points, faces, owners and neighbours do not fit each other. {Remedy}");

    private T Read<T>(string name, Func<FoamFile, T> read)
    {
        var source = find(name)
            ?? throw new MeshException($"this folder has no file '{name}'. Name a mesh file, or an OpenFOAM polyMesh folder");
        return source.Scan(window => read(new(name, window)));
    }

    /// <summary>Passes each item of a file's list on with its index, and returns their count.</summary>
    private int Visit<T>(string name, Func<FoamFile, IEnumerable<T>> list, Action<int, T> take) => Read(name, file =>
    {
        int count = 0;
        foreach (var item in list(file))
            take(count++, item);
        return count;
    });

    /// <summary>Returns the highest point of any face.</summary>
    private int ReadFaces(HashSet<int> wanted)
    {
        int highest = 0;
        int count = Visit("faces", file => file.Faces(), (index, face) =>
        {
            if (face.Length < 3 || face.Min() < 0)
                throw Misfit();
            highest = Math.Max(highest, face.Max());
            if (wanted.Contains(index))
                Faces[index] = face;
        });
        return count == FaceCount ? highest : throw Misfit();
    }

    private void ReadPoints(HashSet<int> wanted, RankShare share, int highest)
    {
        int count = Visit("points", file => file.Points(), (index, point) =>
        {
            if (share.Keeps(index) || wanted.Contains(index))
                Points[index] = point;
        });
        if (highest >= count)
            throw Misfit();
    }

    private FoamPatch PatchOf(string name, Dictionary<string, string> entries)
    {
        int Number(string key) =>
            int.TryParse(entries.GetValueOrDefault(key), CultureInfo.InvariantCulture, out int value) ? value : -1;
        int start = Number("startFace"), count = Number("nFaces");
        string type = entries.GetValueOrDefault("type", "patch");
        if (start < 0 || count < 0 || (long)start + count > FaceCount)
            throw new MeshException($"the faces of its patch '{name}' are not in the file 'faces'. {Remedy}");
        return type.StartsWith("processor", StringComparison.Ordinal)
            ? throw new MeshException("this is one processor's part of a mesh. Name the whole one, or make it with reconstructParMesh")
            : new(name, type, start, count, entries.GetValueOrDefault("neighbourPatch"));
    }
}
