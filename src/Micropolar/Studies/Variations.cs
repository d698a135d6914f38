namespace Micropolar.Studies;

/// <summary>The keys that a sweep varies, and every combination of their values.</summary>
internal sealed class Variations
{
    private const int MostRuns = 10_000;

    /// <summary>Of each combination's values in their lists.</summary>
    private readonly int[][] places;

    /// <summary>Each of <paramref name="variations"/> is KEY=A,B,….</summary>
    public Variations(string[] variations)
    {
        var parsed = variations.Select(Parse).ToList();
        Keys = [.. parsed.Select(variation => variation.Key)];
        if (Keys.Distinct().Count() < Keys.Length)
            throw new CaseException("--vary names a key twice; give all its values in one list");
        if (parsed.Aggregate(1.0, (count, variation) => count * variation.Values.Length) is var runs and > MostRuns)
            throw new CaseException($"--vary makes {runs} runs and the limit is {MostRuns}; vary fewer values");
        foreach (var (_, values) in parsed)
            Combinations = [.. Combinations.SelectMany(start => values.Select(value => (string[])[.. start, value]))];
        places = [.. Combinations.Select(values => parsed.Zip(values, (all, value) => all.Values.IndexOf(value)).ToArray())];
    }

    public string[] Keys { get; }

    public List<string[]> Combinations { get; } = [[]];

    /// <summary>Each combination as overrides.</summary>
    public IEnumerable<string[]> Settings => Combinations.Select(values => Keys.Zip(values, (key, value) => $"{key}={value}").ToArray());

    /// <summary>Between two combinations, in steps along the lists.</summary>
    public int Distance(int one, int other) => places[one].Zip(places[other], (a, b) => Math.Abs(a - b)).Sum();

    /// <summary>Commas inside brackets or quotes belong to a value.</summary>
    private static (string Key, string[] Values) Parse(string variation)
    {
        string[] parts = variation.Split('=', 2, StringSplitOptions.TrimEntries);
        List<string> values = [""];
        int depth = 0;
        char? quote = null;
        foreach (char c in parts[^1])
        {
            if (quote is not null)
                quote = c == quote ? null : quote;
            else if (c is '"' or '\'')
                quote = c;
            else if (c is '[' or '(' or '{')
                depth++;
            else if (c is ']' or ')' or '}')
                depth--;

            if (c == ',' && depth == 0 && quote is null)
                values.Add("");
            else
                values[^1] += c;
        }

        return parts is [{ Length: > 0 } key, _] && !values.Any(string.IsNullOrWhiteSpace)
            ? (key, [.. values.Select(value => value.Trim()).Distinct()])
            : throw new CaseException($"--vary {variation}: write KEY=A,B,… such as material.nu=0.1,0.01");
    }
}
