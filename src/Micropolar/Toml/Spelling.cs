namespace Micropolar.Toml;

internal static class Spelling
{
    private const int MostCompared = 1000, LongestCompared = 60, MostListed = 40;

    /// <summary>"did you mean …?" if a choice is close to the word, or else the list of choices.</summary>
    public static string Suggest(string word, IEnumerable<string> choices)
    {
        var all = choices.Distinct().Take(MostCompared).ToList();
        if (all.Count == 0)
            return "remove it";
        static string Plain(string text) => text[..Math.Min(text.Length, LongestCompared)].ToLowerInvariant();
        int DistanceTo(string choice) => Distance(Plain(word), Plain(choice));
        string nearest = all.MinBy(DistanceTo)!;
        bool isClose = DistanceTo(nearest) <= Math.Max(1, Math.Min(word.Length, nearest.Length) / 2);
        return isClose ? $"did you mean '{nearest}'?" : $"use one of {string.Join(", ", all.Take(MostListed))}";
    }

    /// <summary>Insertions, deletions, replacements and swaps of neighbours.</summary>
    private static int Distance(string a, string b)
    {
        int[][] cost = [.. Enumerable.Range(0, a.Length + 1).Select(i => Enumerable.Range(i, b.Length + 1).ToArray())];
        for (int i = 1; i <= a.Length; i++)
        {
            for (int j = 1; j <= b.Length; j++)
            {
                int byGap = Math.Min(cost[i - 1][j], cost[i][j - 1]) + 1;
                int byReplacing = cost[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
                cost[i][j] = Math.Min(byGap, byReplacing);
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                    cost[i][j] = Math.Min(cost[i][j], cost[i - 2][j - 2] + 1);
            }
        }

        return cost[a.Length][b.Length];
    }
}
