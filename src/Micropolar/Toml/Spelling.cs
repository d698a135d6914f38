namespace Micropolar.Toml;

internal static class Spelling
{
    /// <summary>"did you mean …?" if a choice is close to the word, or else the list of choices.</summary>
    public static string Suggest(string word, IEnumerable<string> choices)
    {
        var all = choices.Distinct().Take(1000).ToList();
        string Plain(string text) => text[..Math.Min(text.Length, 60)].ToLowerInvariant();
        var nearest = all.Select(choice => (Choice: choice, Distance: Distance(Plain(word), Plain(choice)))).OrderBy(pair => pair.Distance).FirstOrDefault();
        return all.Count == 0 ? "remove it"
            : nearest.Distance <= Math.Max(1, Math.Min(word.Length, nearest.Choice.Length) / 2) ? $"did you mean '{nearest.Choice}'?"
            : $"use one of {string.Join(", ", all.Take(40))}";
    }

    /// <summary>Insertions, deletions, replacements and swaps of neighbours.</summary>
    private static int Distance(string a, string b)
    {
        int[][] cost = [.. Enumerable.Range(0, a.Length + 1).Select(i => Enumerable.Range(i, b.Length + 1).ToArray())];
        for (int i = 1; i <= a.Length; i++)
        {
            for (int j = 1; j <= b.Length; j++)
            {
                cost[i][j] = Math.Min(Math.Min(cost[i - 1][j], cost[i][j - 1]) + 1, cost[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                    cost[i][j] = Math.Min(cost[i][j], cost[i - 2][j - 2] + 1);
            }
        }

        return cost[a.Length][b.Length];
    }
}
