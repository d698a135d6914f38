using Micropolar.Results;

namespace Micropolar.Studies;

/// <summary>The tables that a paper prints of a sweep: over two keys one for each result, and otherwise one for all.</summary>
internal sealed class SweepTables
{
    private const int MostColumns = 12;

    private readonly string[] keys;
    private readonly List<string[]> combinations;
    private readonly Dictionary<string, double[]> columns;

    /// <summary>The rows are those of the combinations, by the names of sweep.csv.</summary>
    public SweepTables(string[] keys, List<string[]> combinations, List<Dictionary<string, string>> rows)
    {
        this.keys = keys;
        this.combinations = combinations;
        columns = rows.SelectMany(row => row.Keys)
            .Distinct()
            .ToDictionary(name => name, name => rows.Select(row => Csv.Parse(row.GetValueOrDefault(name))).ToArray());
        string[] own = [.. columns.Keys.Where(name => name.Split('.')[0] is "measures" or "averages")];
        Headings = [.. keys.Select(key => (key, HeadingOfKey(key))),
            .. (own.Length > 0 ? own : Varying().Take(MostColumns)).Select(name => (name, HeadingOf(name)))];
    }

    /// <summary>Of the keys, and then of the measures; or without any, of other results that change.</summary>
    public (string Column, string Heading)[] Headings { get; }

    /// <summary>Each with the stem of its files.</summary>
    public IEnumerable<(string Stem, PrintedTable Table)> All => keys.Length == 2
        ? Shown.Select(result => (StemOf(result.Column), Crossed(result)))
        : [("sweep", Listed())];

    private IEnumerable<(string Column, string Heading)> Shown => Headings.Skip(keys.Length);

    private static string StemOf(string column) =>
        string.Concat(column.Select(c => char.IsLetterOrDigit(c) || c is '.' or '_' ? c : '-'));

    private static string HeadingOf(string column) => column.Split('.', 2) switch
    {
        ["averages", var name] => $"mean {name.Replace('_', ' ')}",
        ["errors", var name] => $"error {name.Replace('_', ' ')}",
        var parts => parts[^1].Replace('_', ' ').Replace('.', ' '),
    };

    /// <summary>The field or the integral, without its component. A probe's column ends in its point's number.</summary>
    private static string KindOf(string name)
    {
        string part = name.Split('.')[name.StartsWith("probes.", StringComparison.Ordinal) ? ^2 : ^1];
        return part is [.. var field, '_', 'x' or 'y' or 'z'] ? field : part;
    }

    /// <summary>Its last word, unless that would not tell it apart.</summary>
    private string HeadingOfKey(string key)
    {
        string last = key.Split('.')[^1];
        bool isUnique = keys.Count(other => other.Split('.')[^1] == last) == 1;
        return isUnique && !last.All(char.IsAsciiDigit) ? last : key;
    }

    /// <summary>
    /// Errors, boundary integrals and point values that change from run to run, and are not mere noise beside others of their kind.
    /// </summary>
    private IEnumerable<string> Varying()
    {
        const double Notable = 1e-4, Rounding = 1e-14;
        var candidates = (from column in columns
                          where column.Key.Split('.')[0] is "errors" or "boundaries" or "probes"
                          let kind = KindOf(column.Key)
                          where kind is not ("area" or "arc_length")
                          let values = column.Value.Where(double.IsFinite).DefaultIfEmpty().ToArray()
                          select (Name: column.Key, Kind: kind, Values: values)).ToList();
        var sizes = candidates.GroupBy(column => column.Kind)
            .ToDictionary(kind => kind.Key, kind => kind.Max(column => column.Values.Max(Math.Abs)));
        return from column in candidates
               where column.Values.Max() - column.Values.Min() > Notable * sizes[column.Kind]
                   && sizes[column.Kind] > Rounding * sizes.Values.Max()
               orderby column.Kind is "force" or "torque" ? 2 : column.Name.StartsWith("probes.", StringComparison.Ordinal) ? 1 : 0
               select column.Name;
    }

    private PrintedTable Listed()
    {
        object[] Row(string[] values, int run) => [.. values, .. Shown.Select(result => (object)columns[result.Column][run])];
        return new("Results", [.. Headings.Select(pair => pair.Heading)], [.. combinations.Select(Row)]);
    }

    /// <summary>A row for each value of the first key, and a column for each of the second.</summary>
    private PrintedTable Crossed((string Column, string Heading) result)
    {
        var ofSecond = combinations.Select(values => $"{Headings[1].Heading} = {values[1]}").Distinct();
        var rows = combinations.Index().GroupBy(run => run.Item[0], run => (object)columns[result.Column][run.Index]);
        return new(result.Heading, [Headings[0].Heading, .. ofSecond], [.. rows.Select(row => (object[])[row.Key, .. row])]);
    }
}
