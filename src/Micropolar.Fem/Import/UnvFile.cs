using System.Text;
using System.Text.RegularExpressions;
using Micropolar.Fem.Gmsh;
using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Import;

/// <summary>An I-DEAS universal file, as Salome writes it: nodes, elements of order 1 and 2, and groups of elements.</summary>
internal sealed partial class UnvFile : MeshFile
{
    private const int NodeSet = 2411, ElementSet = 2412, ElementEntity = 8, LastBeam = 32;
    private const int HeadBytes = 256;

    private readonly Dictionary<int, Kind> kinds = [];
    private readonly List<string> names = [];

    /// <summary>Sorted, once they are all read.</summary>
    private readonly List<(int Label, int Group)> members = [];

    private (Kind? Kind, int[] Groups, GmshElements? Target) last;

    /// <summary>The groups come last in the file, so it is read twice.</summary>
    public UnvFile(ByteSource source, RankShare share)
    {
        Share = share;
        ReadSets(source, set => set is 2435 or 2452 or 2467 or 2477 ? ReadGroup : null);
        members.Sort();
        ReadSets(source, set => set switch { NodeSet => ReadNode, ElementSet => ReadElement, _ => null });
        members.Clear();
        members.TrimExcess();
        if (!Elements.Any())
            throw new MeshException("the UNV file has no elements. Compute the mesh before you export it");
    }

    public static bool Begins(ReadOnlySpan<byte> data) =>
        Opening().IsMatch(Encoding.UTF8.GetString(data[..Math.Min(data.Length, HeadBytes)]));

    [GeneratedRegex(@"\A\uFEFF?\s*-1\s+\d+\s")]
    private static partial Regex Opening();

    /// <summary>Gmsh's type, and the lattice points in the order of the file, which goes round each face.</summary>
    private static (int Type, string Order) Describe(int descriptor, int nodes) => (descriptor, nodes) switch
    {
        ( <= LastBeam, 2) => (1, "0 1"),
        ( <= LastBeam, 3) => (8, "0 1 2"),
        ( < 100, 3) => (2, "00 10 01"),
        ( < 100, 6) => (9, "00 10 20 11 02 01"),
        ( < 100, 4) => (3, "00 10 11 01"),
        ( < 100, 8) => (16, "00 10 20 21 22 12 02 01"),
        (111, 4) => (4, "000 100 010 001"),
        (118, 10) => (11, "000 100 200 110 020 010 001 101 011 002"),
        (112, 6) => (6, "000 100 010 001 101 011"),
        (113, 15) => (18, "000 100 200 110 020 010 001 201 021 002 102 202 112 022 012"),
        (115, 8) => (5, "000 100 110 010 001 101 111 011"),
        (116, 20) => (17, "000 100 200 210 220 120 020 010 001 201 221 021 002 102 202 212 222 122 022 012"),
        (_, 5 or 13) => (7, ""),
        _ => throw new MeshException($"the UNV file has elements of type {descriptor} with {nodes} nodes, "
            + "which are no triangles, quadrilaterals, tetrahedra, hexahedra or prisms of order 1 or 2. Mesh with those"),
    };

    /// <summary>Sets whose number has no reader of records are skipped.</summary>
    private static void ReadSets(ByteSource source, Func<int, Action<TextScanner>?> readerOf) => source.Scan(window =>
    {
        var scan = new TextScanner(window, "the UNV file", hasSyntax: false);
        while (!scan.IsAtEnd)
        {
            scan.Expect("-1"u8);
            if (readerOf(scan.Int()) is not { } readRecord)
            {
                SkipSet(scan);
                continue;
            }

            while (!scan.Take("-1"u8))
                readRecord(scan);
        }

        return true;
    });

    /// <summary>It ends with a line that has −1 alone.</summary>
    private static void SkipSet(TextScanner scan)
    {
        while (true)
        {
            bool mayEnd = scan.Take("-1"u8);
            if (scan.RestOfLine() == "" && mayEnd)
                return;
        }
    }

    private static void Skip(TextScanner scan, int numbers)
    {
        for (int i = 0; i < numbers; i++)
            scan.Int();
    }

    private void ReadNode(TextScanner scan)
    {
        int label = scan.Int();
        Skip(scan, 3);
        var position = scan.Position();
        if (Share.Keeps(label))
            Nodes[label] = position;
    }

    private void ReadElement(TextScanner scan)
    {
        var (label, descriptor) = (scan.Int(), scan.Int());
        Skip(scan, 3);
        int count = scan.Count();
        if (!kinds.TryGetValue(descriptor, out var kind) || kind.Places.Length != count)
        {
            var (number, order) = Describe(descriptor, count);
            var type = GmshElementType.Of(number);
            kind = kinds[descriptor] = new(type, type.PlacesIn(order));
        }

        Skip(scan, descriptor <= LastBeam ? 3 : 0);
        long[] nodes = [.. Enumerable.Range(0, count).Select(_ => (long)scan.Int())];
        Offer(TargetOf(kind, GroupsOf(label)), Array.ConvertAll(kind.Places, place => nodes[place]));
    }

    private int[] GroupsOf(int label)
    {
        // Groups count from 1, so the search ends just before the label's first.
        int first = ~members.BinarySearch((label, 0));
        return [.. members.Skip(first).TakeWhile(member => member.Label == label).Select(member => member.Group)];
    }

    private GmshElements TargetOf(Kind kind, int[] groups)
    {
        if (last.Target is not null && ReferenceEquals(last.Kind, kind) && last.Groups.SequenceEqual(groups))
            return last.Target;
        foreach (int group in groups)
            GroupNames[(kind.Type.Dimension, group)] = names[group - 1];
        last = (kind, groups, ElementsOf(kind.Type.Number, groups));
        return last.Target;
    }

    private void ReadGroup(TextScanner scan)
    {
        Skip(scan, 7);
        int count = scan.Count();
        scan.RestOfLine();
        names.Add(scan.RestOfLine());
        for (int i = 0; i < count; i++)
        {
            var (entity, label) = (scan.Int(), scan.Int());
            Skip(scan, 2);
            if (entity == ElementEntity)
                members.Add((label, names.Count));
        }
    }

    private sealed record Kind(GmshElementType Type, int[] Places);
}
