using System.Globalization;
using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Gmsh;

/// <summary>Elements of one type that belong to the same physical groups, with their node tags end to end.</summary>
internal sealed record GmshElements(GmshElementType Type, int[] Groups, List<long> Nodes)
{
    public int Count => Nodes.Count / Type.NodeCount;

    /// <summary>In a share of a file: numbers that put the elements of all shares of the group in the file's order.</summary>
    public List<int> Places { get; } = [];

    /// <summary>How many are in the shares of other ranks.</summary>
    public long Elsewhere { get; set; }

    public long Total => Count + Elsewhere;
}

/// <summary>
/// What one of several ranks keeps of a file: the nodes that have their home there, and the elements whose lowest node, or own number, has.
/// </summary>
internal sealed record RankShare(int Rank, int Ranks)
{
    /// <summary>Nodes with close tags often lie close, so they go in runs.</summary>
    private const int Run = 16;

    public static RankShare Whole { get; } = new(0, 1);

    public int HomeOf(long tag) => (int)((ulong)tag / Run % (ulong)Ranks);

    public bool Keeps(long tag) => Ranks == 1 || HomeOf(tag) == Rank;
}

/// <summary>Pairs of a node and the node that it copies.</summary>
/// <param name="Pairs">Their tags.</param>
/// <param name="Map">From original to copy, as the rows of a 4 × 4 matrix; or empty if the file does not say.</param>
internal sealed record PeriodicLink((long Copy, long Original)[] Pairs, double[] Map);

/// <summary>What a mesh file of any format says, in Gmsh's terms, before any meaning is made of it.</summary>
internal class MeshFile
{
    private const double Farthest = 1e30;

    private readonly Dictionary<(int Type, string Groups), GmshElements> elements = [];

    public Dictionary<long, Point> Nodes { get; } = [];

    public IEnumerable<GmshElements> Elements => elements.Values;

    /// <summary>Those of the highest dimension.</summary>
    public List<GmshElements> Cells => [.. Elements.Where(group => group.Type.Dimension == Dimension && group.Total > 0)];

    public int Dimension => Elements.Where(group => group.Total > 0).Select(group => group.Type.Dimension).DefaultIfEmpty().Max();

    public RankShare Share { get; init; } = RankShare.Whole;

    public Dictionary<(int Dimension, int Tag), string> GroupNames { get; } = [];

    public List<PeriodicLink> Links { get; } = [];

    public List<string> Warnings { get; } = [];

    /// <summary>Whether the geometry, as opposed to the saved elements, has a volume.</summary>
    public virtual bool HasVolumes => false;

    public static bool IsPosition(Point position) => position.Length < Farthest;

    public Point NodeAt(long tag) => Nodes.TryGetValue(tag, out var position)
        ? position
        : throw new MeshException($"node {tag} is used but $Nodes does not have it: the file is damaged. Save the mesh from Gmsh again");

    /// <summary>A group without a name goes by its tag.</summary>
    public string NameOf(int dimension, int tag) =>
        GroupNames.GetValueOrDefault((dimension, tag)) is { Length: > 0 } name ? name : tag.ToString(CultureInfo.InvariantCulture);

    /// <summary>Collective: afterwards all shares have the same groups of elements in the same order, and know their totals.</summary>
    public virtual void AgreeOnGroups(ICommunicator ranks) { }

    public GmshElements ElementsOf(int type, IEnumerable<int> signedGroups)
    {
        var unsigned = signedGroups.Select(group => (int)Math.Min(Math.Abs((long)group), int.MaxValue));
        int[] groups = [.. unsigned.Where(group => group > 0).Distinct().Order()];
        var key = (type, string.Join(',', groups));
        return elements.TryGetValue(key, out var known) ? known : elements[key] = new(GmshElementType.Of(type), groups, []);
    }

    /// <summary>Of a file whose elements all pass by every rank: keeps the next one, or only counts it.</summary>
    protected void Offer(GmshElements target, ReadOnlySpan<long> tags)
    {
        long lowest = long.MaxValue;
        foreach (long tag in tags)
            lowest = Math.Min(lowest, tag);
        if (!Share.Keeps(lowest))
        {
            target.Elsewhere++;
            return;
        }

        if (Share.Ranks > 1)
            target.Places.Add((int)target.Total);
        target.Nodes.AddRange(tags);
    }

    protected void ClearElements() => elements.Clear();
}
