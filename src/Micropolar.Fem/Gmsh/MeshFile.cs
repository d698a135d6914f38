using System.Globalization;

namespace Micropolar.Fem.Gmsh;

/// <summary>Elements of one type that belong to the same physical groups, with their node tags end to end.</summary>
internal sealed record GmshElements(GmshElementType Type, int[] Groups, List<long> Nodes)
{
    public int Count => Nodes.Count / Type.NodeCount;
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

    public Dictionary<(int Dimension, int Tag), string> GroupNames { get; } = [];

    public List<PeriodicLink> Links { get; } = [];

    public List<string> Warnings { get; } = [];

    /// <summary>Whether the geometry, as opposed to the saved elements, has a volume.</summary>
    public virtual bool HasVolumes => false;

    public static bool IsPosition(Point position) => position.Length < Farthest;

    /// <summary>A group without a name goes by its tag.</summary>
    public string NameOf(int dimension, int tag) =>
        GroupNames.GetValueOrDefault((dimension, tag)) is { Length: > 0 } name ? name : tag.ToString(CultureInfo.InvariantCulture);

    public GmshElements ElementsOf(int type, IEnumerable<int> signedGroups)
    {
        int[] groups = [.. signedGroups.Select(group => (int)Math.Min(Math.Abs((long)group), int.MaxValue)).Where(group => group > 0).Distinct().Order()];
        var key = (type, string.Join(',', groups));
        return elements.TryGetValue(key, out var known) ? known : elements[key] = new(GmshElementType.Of(type), groups, []);
    }
}
