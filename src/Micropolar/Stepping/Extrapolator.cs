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

    /// <summary>The samples come in runs, which share a cache line and hold all components.</summary>
    private const int MostSamples = 1024, Run = 4;

    /// <summary>The newest first, like the divided differences that end at them.</summary>
    private readonly List<double> times = [];
    private readonly List<Field> differences = [];
    private readonly TermWeights fit = new(ranks);
    private readonly double[] weights = [1, .. new double[Terms - 1]];
    private double[][]? samples;
    private int[]? places;
    private Field? spare;

    public Quantity Quantity => quantity;

    /// <summary>Collective.</summary>
    public void Record(Level level)
    {
        var field = level[quantity];
        if (differences.Count > 0)
            fit.Fit(Sample(field, level.Time), weights.AsSpan(0, differences.Count));
        differences.Insert(0, spare ?? field.Blank());
        differences[0].CopyFrom(field);
        for (int k = 1; k < Math.Min(Terms, differences.Count); k++)
            differences[k].Combine(1 / (level.Time - times[k - 1]), differences[k - 1], -1 / (level.Time - times[k - 1]), differences[k]);

        times.Insert(0, level.Time);
        if (times.Count <= Terms)
            return;
        spare = differences[^1];
        differences.RemoveAt(Terms);
        times.RemoveAt(Terms);
    }

    public void Guess(Level level)
    {
        double FactorOf(int k) => times.Take(k).Aggregate(weights[k], (product, time) => product * (level.Time - time));
        var terms = differences.Select((difference, k) => (FactorOf(k), difference.Values));

        // The small terms come first.
        Arrays.SetSum(level[quantity].Values, [.. terms.Reverse()]);
    }

    /// <summary>The terms at some of the unknowns, and what their sum misses of the field.</summary>
    private ReadOnlySpan<double[]> Sample(Field field, double time)
    {
        int length = field.Owned.Length, count = Math.Min(MostSamples, length);
        samples ??= [.. Enumerable.Range(0, Terms + 1).Select(_ => new double[count])];
        int[] sampled = places ??= [.. Enumerable.Range(0, count).Select(i => (int)((long)(i - i % Run) * length / count) + i % Run)];
        double[] miss = samples[times.Count];
        void Take(Field from, double factor, double[] to)
        {
            double[] values = from.Values;
            for (int i = 0; i < sampled.Length; i++)
                to[i] = factor * values[sampled[i]];
        }

        Take(field, 1, miss);
        double product = 1;
        for (int k = 0; k < times.Count; product *= time - times[k++])
        {
            Take(differences[k], product, samples[k]);
            Arrays.Combine(miss, 1, miss, -1, samples[k]);
        }

        return samples.AsSpan(0, times.Count + 1);
    }
}
