using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Import;

/// <summary>One file of a polyMesh folder, in ASCII: a header, and then a list.</summary>
internal sealed class FoamFile
{
    /// <summary>Of a list that gives one value for all its items.</summary>
    private const int LongestUniform = 1000;

    private readonly TextScanner scan;
    private readonly Dictionary<string, string> header;

    public FoamFile(string name, byte[] data)
    {
        scan = new(data, $"its file '{name}'", hasSyntax: true);
        header = scan.Take("FoamFile"u8) ? Entries([]) : [];
        if (header.GetValueOrDefault("format") == "binary" && name != "boundary")
            throw new MeshException(
                $"its file '{name}' is binary. Set writeFormat to ascii in system/controlDict, and run foamFormatConvert");
    }

    public Point[] Points() => List(() =>
    {
        scan.Expect("("u8);
        var point = scan.Position();
        scan.Expect(")"u8);
        return point;
    });

    public int[] Labels() => List(scan.Int);

    public int[][] Faces()
    {
        if (header.GetValueOrDefault("class") != "faceCompactList")
            return List(Labels);
        int[] starts = Labels(), labels = Labels();
        return [.. starts.Zip(starts.Skip(1), (start, end) =>
            start >= 0 && start <= end && end <= labels.Length ? labels[start..end] : throw scan.Damaged("a face has no points"))];
    }

    /// <summary>Patches or zones: each with the first word of its entries, and with its cellLabels.</summary>
    public (string Name, Dictionary<string, string> Entries, List<int> Cells)[] Dictionaries() => List(() =>
    {
        List<int> cells = [];
        return (scan.Text().Trim('"'), Entries(cells), cells);
    });

    private T[] List<T>(Func<T> read)
    {
        const int Uncounted = -1;
        List<T> items = [];
        int count = scan.Take("("u8) ? Uncounted : scan.Int();
        if (count is >= 0 and <= LongestUniform && scan.Take("{"u8))
        {
            items.AddRange(Enumerable.Repeat(read(), count));
            scan.Expect("}"u8);
            return [.. items];
        }

        if (count != Uncounted)
            scan.Expect("("u8);
        while (!scan.Take(")"u8))
            items.Add(read());
        return count == Uncounted || count == items.Count
            ? [.. items]
            : throw scan.Damaged($"a list announces {count} items and has {items.Count}");
    }

    private Dictionary<string, string> Entries(List<int> cells)
    {
        Dictionary<string, string> entries = [];
        scan.Expect("{"u8);
        while (!scan.Take("}"u8))
        {
            string key = scan.Text();
            if (key == "cellLabels")
            {
                scan.Take("List<label>"u8);
                cells.AddRange(Labels());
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
