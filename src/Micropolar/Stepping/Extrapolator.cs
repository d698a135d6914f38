using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;

namespace Micropolar.Stepping;

/// <summary>
/// Guesses one field by Newton's polynomial through earlier levels. The high terms amplify the small errors that the solves leave,
/// so each term gets the weight that has lately served best.
/// </summary>
internal sealed class Extrapolator(Quantity quantity, ICommunicator ranks)
{
    private const int Terms = 7;

    /// <summary>A prime, so that the samples do not all fall on one component.</summary>
    private const int MostSamples = 1021;

    /// <summary>The newest first.</summary>
    private readonly List<double> times = [];
    private readonly Differences differences = new(), sampledDifferences = new();
    private readonly TermWeights fit = new(ranks);
    private readonly double[] weights = [1, .. new double[Terms - 1]];
    private double[][]? terms;

    public Quantity Quantity => quantity;

    /// <summary>Collective.</summary>
    public void Record(Level level)
    {
        double[] sampled = Sample(level[quantity]);
        if (times.Count > 0)
            fit.Fit(TermsAndMiss(sampled, level.Time), weights.AsSpan(0, times.Count));
        differences.Add(level[quantity].Owned, level.Time, times);
        sampledDifferences.Add(sampled, level.Time, times);
        times.Insert(0, level.Time);
        if (times.Count > Terms)
            times.RemoveAt(Terms);
    }

    /// <summary>Collective. Fetching the ghosts costs less than keeping their differences.</summary>
    public void Guess(Level level)
    {
        var field = level[quantity];
        var weighted = differences.All.Select((difference, k) => (weights[k] * Polynomial(k, level.Time), difference));

        // The small terms come first.
        Arrays.SetSum(field.Values, field.Owned.Length, [.. weighted.Reverse()]);
        field.UpdateGhosts();
    }

    private static double[] Sample(Field field)
    {
        int length = field.Owned.Length;
        double[] sampled = new double[Math.Min(MostSamples, length)];
        for (int i = 0; i < sampled.Length; i++)
            sampled[i] = field.Values[(long)i * length / sampled.Length];
        return sampled;
    }

    /// <summary>Newton's, which is zero at the newest k times.</summary>
    private double Polynomial(int k, double time) => times.Take(k).Aggregate(1.0, (product, earlier) => product * (time - earlier));

    /// <summary>The terms at the samples, and what their sum misses of the field.</summary>
    private ReadOnlySpan<double[]> TermsAndMiss(double[] sampled, double time)
    {
        terms ??= [.. Enumerable.Range(0, Terms + 1).Select(_ => new double[sampled.Length])];
        double[] miss = terms[times.Count];
        sampled.CopyTo(miss, 0);
        for (int k = 0; k < times.Count; k++)
        {
            Arrays.SetSum(terms[k], (Polynomial(k, time), sampledDifferences.All[k]));
            Arrays.Combine(miss, 1, miss, -1, terms[k]);
        }

        return terms.AsSpan(0, times.Count + 1);
    }

    /// <summary>The divided differences that end at the newest time, from order zero up.</summary>
    private sealed class Differences
    {
        public List<double[]> All { get; } = [];

        public void Add(ReadOnlySpan<double> values, double time, List<double> earlier)
        {
            double[] newest = All.Count < Terms ? LargeArray.Of<double>(values.Length) : All[^1];
            All.Remove(newest);
            All.Insert(0, newest);
            values.CopyTo(newest);
            for (int k = 1; k < All.Count; k++)
            {
                double rate = 1 / (time - earlier[k - 1]);
                Arrays.Combine(All[k], rate, All[k - 1], -rate, All[k]);
            }
        }
    }
}
