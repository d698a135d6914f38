using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Gmsh;

/// <summary>What a .msh file of format 2.2, 4.0 or 4.1 says.</summary>
internal sealed class GmshFile : MeshFile
{
    /// <summary>The fewest bytes that a node, and an element or a pair of nodes, can take in a file.</summary>
    private const int NodeBytes = 8, ElementBytes = 4;

    private readonly GmshScanner scan;
    private readonly Dictionary<(int Dimension, int Tag), int[]> entityGroups = [];

    /// <summary>22, 40 or 41, and 0 before $MeshFormat.</summary>
    private int version;
    private bool binary;

    public GmshFile(ByteWindow window, RankShare share)
    {
        Share = share;
        var head = window.Ahead(ByteWindow.MostAhead);
        var foreign = new MeshException(OtherFormats.Explain(head));
        if (head.IndexOf("$MeshFormat"u8) < 0)
            throw foreign;
        scan = new(window);
        while (scan.OpenSection())
            ReadSection();
        if (version == 0)
            throw foreign;
        if (!Elements.Any())
        {
            throw new MeshException("the file has no elements: it is truncated, or was saved before meshing. "
                + "Make the mesh with: gmsh -2 FILE.geo (or -3)");
        }
    }

    public NodeOrder NodeOrder { get; } = new();

    public override bool HasVolumes => entityGroups.Keys.Any(entity => entity.Dimension == 3);

    private void ReadSection()
    {
        Action? read = (scan.Section, version) switch
        {
            ("MeshFormat", _) => ReadFormat,
            ("PhysicalNames", > 0) => ReadNames,
            ("Entities", >= 40) => () => ReadEntities(partitioned: false),
            ("PartitionedEntities", >= 40) => () => ReadEntities(partitioned: true),
            ("Nodes" or "ParametricNodes", 22) => ReadNodeList,
            ("Nodes", >= 40) => ReadNodeBlocks,
            ("Elements", 22) => ReadElementList,
            ("Elements", >= 40) => ReadElementBlocks,
            ("Periodic", > 0) => ReadLinks,
            _ => null,
        };
        scan.Binary = binary && version >= 40 && scan.Section is not ("PhysicalNames" or "MeshFormat");
        read?.Invoke();
        scan.CloseSection(skipping: read is null);
    }

    private void ReadFormat()
    {
        double number = scan.Real();
        version = number switch
        {
            >= 2 and < 3 => 22,
            4.0 => 40,
            4.1 => 41,
            _ => throw new MeshException(FormattableString.Invariant(
                $"the file has format {number}, not 2.2, 4.0 or 4.1. Save it with: gmsh -format msh41")),
        };
        binary = scan.Int() != 0;
        scan.SizeBytes = scan.Int() == 4 ? 4 : 8;
        scan.RestOfLine();
        scan.Binary = binary;
        if (binary && scan.Int() != 1)
        {
            throw new MeshException("the binary file has another byte order, or was changed as text on the way. "
                + "Save it as ASCII (Mesh.Binary = 0)");
        }
    }

    private void ReadNames()
    {
        for (int left = scan.Count(scan.Int()); left > 0; left--)
            GroupNames[(scan.Int(), scan.Int())] = scan.RestOfLine().Trim('"');
    }

    private int[] ReadInts()
    {
        int[] values = new int[scan.Count(scan.Size())];
        for (int i = 0; i < values.Length; i++)
            values[i] = scan.Int();
        return values;
    }

    private void ReadEntities(bool partitioned)
    {
        if (partitioned)
        {
            scan.Size();
            for (int left = 2 * scan.Count(scan.Size()); left > 0; left--)
                scan.Int();
        }

        long[] counts = [scan.Size(), scan.Size(), scan.Size(), scan.Size()];
        for (int dimension = 0; dimension < 4; dimension++)
        {
            for (int left = scan.Count(counts[dimension]); left > 0; left--)
            {
                int tag = scan.Int();
                int parentDimension = partitioned ? ReadParentDimension() : dimension;
                scan.SkipReals(dimension == 0 && version == 41 ? 3 : 6);
                int[] groups = ReadInts();
                entityGroups[(dimension, tag)] = parentDimension == dimension ? groups : [];
                if (dimension > 0)
                    ReadInts();
            }
        }
    }

    /// <summary>Skips the parent's tag and the partitions, which follow.</summary>
    private int ReadParentDimension()
    {
        int dimension = scan.Int();
        scan.Int();
        ReadInts();
        return dimension;
    }

    private long Tag() => version == 41 ? scan.Size() : scan.Int();

    /// <summary>Without a tag it is of another rank's node.</summary>
    private void ReadPosition(long? tag)
    {
        Point position = new(scan.Real(), scan.Real(), scan.Real());
        if (!IsPosition(position))
            throw scan.Damaged("a node has no finite position");
        if (tag is not long kept || !Share.Keeps(kept))
        {
            NodeOrder.PassOver();
            return;
        }

        int known = Nodes.Count;
        Nodes[kept] = position;
        NodeOrder.Keep(isNew: Nodes.Count > known);
    }

    /// <summary>In format 2.2 the count is a line of text, also in a binary file.</summary>
    private int ReadListCount()
    {
        int count = scan.Count(scan.Int(), NodeBytes);
        scan.RestOfLine();
        scan.Binary = binary;
        return count;
    }

    private void ReadNodeList()
    {
        for (int left = ReadListCount(); left > 0; left--)
        {
            ReadPosition(Tag());
            if (scan.Section == "ParametricNodes" && (scan.Int(), scan.Int()) is (int dimension and (1 or 2), _))
                scan.SkipReals(dimension);
        }
    }

    private int ReadBlockCount()
    {
        int blocks = scan.Count(scan.Size());
        for (int i = 0; i < (version == 41 ? 3 : 1); i++)
            scan.Size();
        return blocks;
    }

    private (int Dimension, int Tag) ReadEntity()
    {
        int first = scan.Int(), second = scan.Int();
        return version == 41 ? (first, second) : (second, first);
    }

    private void ReadNodeBlocks()
    {
        for (int left = ReadBlockCount(); left > 0; left--)
        {
            int dimension = ReadEntity().Dimension;
            bool isParametric = scan.Int() != 0;
            int parameters = isParametric && dimension < 3 ? dimension : 0;
            int count = scan.Count(scan.Size(), NodeBytes);
            var kept = version == 41 ? ReadKeptTags(count) : [];
            for (int i = 0; i < count; i++)
            {
                if (version != 41)
                    ReadPosition(Tag());
                else
                    ReadPosition(kept.TryPeek(out var next) && next.Place == i ? kept.Dequeue().Tag : null);
                scan.SkipReals(parameters);
            }
        }
    }

    /// <summary>Format 4.1 has all tags of a block before its positions.</summary>
    private Queue<(int Place, long Tag)> ReadKeptTags(int count)
    {
        Queue<(int Place, long Tag)> kept = [];
        for (int i = 0; i < count; i++)
        {
            long tag = Tag();
            if (Share.Keeps(tag))
                kept.Enqueue((i, tag));
        }

        return kept;
    }

    private void ReadElementNodes(GmshElements target)
    {
        Span<long> tags = stackalloc long[target.Type.NodeCount];
        foreach (ref long tag in tags)
            tag = Tag();
        Offer(target, tags);
    }

    private void ReadElementList()
    {
        (int Type, int Group, GmshElements? Target) last = default;
        int leftInRun = 0, type = 0, tags = 0;
        for (int left = ReadListCount(); left > 0; left--, leftInRun--)
        {
            if (binary && leftInRun <= 0)
                (type, leftInRun, tags) = (scan.Int(), scan.Int(), scan.Int());
            scan.Int();
            if (!binary)
                (type, tags) = (scan.Int(), scan.Int());
            int group = scan.Count(tags) > 0 ? scan.Int() : 0;
            for (int i = 1; i < tags; i++)
                scan.Int();
            if (last.Target is null || (last.Type, last.Group) != (type, group))
                last = (type, group, ElementsOf(type, [group]));
            ReadElementNodes(last.Target);
        }
    }

    private void ReadElementBlocks()
    {
        for (int blocks = ReadBlockCount(); blocks > 0; blocks--)
        {
            int[] groups = entityGroups.GetValueOrDefault(ReadEntity(), []);
            var target = ElementsOf(scan.Int(), groups);
            for (int left = scan.Count(scan.Size(), ElementBytes); left > 0; left--)
            {
                Tag();
                ReadElementNodes(target);
            }
        }
    }

    private double[] ReadReals(int count) => [.. Enumerable.Range(0, count).Select(_ => scan.Real())];

    private void ReadLinks()
    {
        const int MapSize = 16;
        for (int left = scan.Count(Tag()); left > 0; left--)
        {
            _ = (scan.Int(), scan.Int(), scan.Int());
            double[] map = [];
            if (version == 41)
                map = ReadReals(scan.Count(scan.Size()));
            else if (!scan.Binary && scan.Take("Affine"u8))
                map = ReadReals(MapSize);
            long count = scan.Size();
            if (count < 0 && version == 40)
            {
                map = ReadReals(MapSize);
                count = scan.Size();
            }

            var pairs = Enumerable.Range(0, scan.Count(count, ElementBytes)).Select(_ => (Tag(), Tag()));
            Links.Add(new([.. pairs], map.Length == MapSize ? map : []));
        }
    }
}
