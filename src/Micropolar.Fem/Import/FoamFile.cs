using Micropolar.Fem.Gmsh;
using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Import;

/// <summary>One file of a polyMesh folder, in ASCII: a header, and then a list, whose items are read as they are asked for.</summary>
internal sealed class FoamFile
{
    /// <summary>Of a list that gives one value for all its items.</summary>
    private const int LongestUniform = 1000;

    private readonly TextScanner scan;
    private readonly Dictionary<string, string> header;

    public FoamFile(string name, ByteWindow window)
    {
        scan = new(window, $"its file '{name}'", hasSyntax: true);
        header = scan.Take("FoamFile"u8) ? Entries(_ => { }) : [];
        if (header.GetValueOrDefault("format") == "binary" && name != "boundary")
            throw new MeshException(
                $"its file '{name}' is binary. Set writeFormat to ascii in system/controlDict, and run foamFormatConvert");
    }

    public IEnumerable<Point> Points() => List(() =>
    {
        scan.Expect("("u8);
        var point = scan.Position();
        scan.Expect(")"u8);
        return point;
    });

    public IEnumerable<int> Labels() => List(scan.Int);

    /// <summary>The points of each face.</summary>
    public IEnumerable<int[]> Faces() =>
        header.GetValueOrDefault("class") == "faceCompactList" ? CompactFaces() : List<int[]>(() => [.. Labels()]);

    /// <summary>Patches or zones: each with the first word of its entries, and with those of its cellLabels that are kept.</summary>
    public (string Name, Dictionary<string, string> Entries, List<int> Cells)[] Dictionaries(RankShare share) => [.. List(() =>
    {
        List<int> cells = [];
        return (scan.Text().Trim('"'), Entries(labels => cells.AddRange(labels.Where(cell => share.Keeps(cell)))), cells);
    })];

    /// <summary>One list says where each face starts in a second.</summary>
    private IEnumerable<int[]> CompactFaces()
    {
        List<byte> sizes = [];
        int end = 0;
        foreach (int start in Labels())
        {
            sizes.Add(start >= end && start - end <= byte.MaxValue ? (byte)(start - end) : throw scan.Damaged("a face has no points"));
            end = start;
        }

        using var labels = Labels().GetEnumerator();
        int Next() => labels.MoveNext() ? labels.Current : throw scan.Damaged("a face has no points");
        foreach (var (index, size) in sizes.Index())
        {
            int[] points = [.. Enumerable.Range(0, size).Select(_ => Next())];
            if (index > 0)
                yield return points;
        }

        // A list checks its count only at its end.
        while (labels.MoveNext())
            continue;
    }

    private IEnumerable<T> List<T>(Func<T> read)
    {
        const int Uncounted = -1;
        int count = scan.Take("("u8) ? Uncounted : scan.Int();
        if (count is >= 0 and <= LongestUniform && scan.Take("{"u8))
        {
            foreach (var item in Enumerable.Repeat(read(), count))
                yield return item;
            scan.Expect("}"u8);
            yield break;
        }

        if (count != Uncounted)
            scan.Expect("("u8);
        int found = 0;
        for (; !scan.Take(")"u8); found++)
            yield return read();
        if (count != Uncounted && count != found)
            throw scan.Damaged($"a list announces {count} items and has {found}");
    }

    private Dictionary<string, string> Entries(Action<IEnumerable<int>> takeCells)
    {
        Dictionary<string, string> entries = [];
        scan.Expect("{"u8);
        while (!scan.Take("}"u8))
        {
            string key = scan.Text();
            if (key == "cellLabels")
            {
                scan.Take("List<label>"u8);
                takeCells(Labels());
            }

            entries[key] = SkipValue();
        }

        return entries;
    }

    /// <summary>Up to its semicolon, or to the end of a dictionary within. Returns its first word.</summary>
    private string SkipValue()
    {
        string first = scan.Text(), word = first;
        for (int depth = 0; ; word = scan.Text())
        {
            depth += word == "{" ? 1 : word == "}" ? -1 : 0;
            if (depth <= 0 && word is ";" or "}")
                return first;
        }
    }
}
