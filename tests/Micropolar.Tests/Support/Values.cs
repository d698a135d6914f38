namespace Micropolar.Tests.Support;

internal static class Values
{
    /// <summary>The numbers under a path such as probes.line.velocity.*.0, or the difference "a - b" of two.</summary>
    public static double[] All(this JsonNode node, string path) => path.Split(" - ") is [var first, var second]
        ? [.. node.All(first).Zip(node.All(second), (a, b) => a - b)]
        : [.. Walk(node, path.Split('.', StringSplitOptions.RemoveEmptyEntries))];

    public static double One(this JsonNode node, string path) => node.All(path).Single();

    /// <summary>Within a share of the largest expected value.</summary>
    public static void AssertClose(double[] expected, double[] actual, double tolerance, string what = "")
    {
        Assert.Equal(expected.Length, actual.Length);
        double miss = expected.Zip(actual, (a, b) => Math.Abs(a - b)).Max(), size = expected.Max(Math.Abs);
        Assert.True(miss <= tolerance * size && double.IsFinite(actual.Sum()), $"{what} differs by {miss / size:G3} of its size, more than {tolerance}: {string.Join(", ", actual.Take(9))} against {string.Join(", ", expected.Take(9))}");
    }

    public static void AssertSameProbes(JsonNode expected, JsonNode actual, double tolerance)
    {
        foreach (var (field, values) in expected["probes"]!["line"]!.AsObject())
            AssertClose(values!.All(""), actual.All($"probes.line.{field}"), tolerance, field);
    }

    private static IEnumerable<double> Walk(JsonNode node, string[] keys) => (node, keys) switch
    {
        (JsonArray list, [] or ["*", ..]) => list.SelectMany(item => Walk(item!, keys.Length == 0 ? keys : keys[1..])),
        (JsonArray list, _) => Walk(list[int.Parse(keys[0], System.Globalization.CultureInfo.InvariantCulture)]!, keys[1..]),
        (JsonObject table, []) => table.SelectMany(pair => Walk(pair.Value!, keys)),
        (_, []) => [double.Parse(node.ToJsonString(), System.Globalization.CultureInfo.InvariantCulture)],
        _ => Walk(node[keys[0]] ?? throw new KeyNotFoundException(keys[0]), keys[1..]),
    };
}
