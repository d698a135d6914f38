using System.Runtime.InteropServices;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;

namespace Micropolar.Stepping;

/// <summary>
/// Guesses one field by Newton's polynomial through earlier levels. The high terms amplify the small errors that the solves leave,
/// so each term gets the weight that has lately served best. Echoes, the highest term as it was at earlier levels, average those errors.
/// </summary>
internal sealed class Extrapolator(Quantity quantity, GuessPolicy policy, ICommunicator ranks)
{
    private const int HighestOrder = 6, NewtonTerms = HighestOrder + 1, Echoes = 10, MostTerms = NewtonTerms + Echoes;

    /// <summary>The echoes cost a third of an iteration, so they wait until so many solves in a row have taken so many.</summary>
    private const int CostlySolves = 15, CostlyIterations = 3;

    /// <summary>A prime, so that the samples do not all fall on one component.</summary>
    private const int MostSamples = 1021;

    /// <summary>A sample of the rough part is a value less this share of the next node's.</summary>
    private const double ShareOfNeighbour = 0.98;

    /// <summary>The newest first.</summary>
    private readonly List<double> times = [];
    private readonly History whole = new(), samples = new();
    private readonly TermWeights fit = new(ranks);
    private readonly double[] weights = [1, .. new double[MostTerms - 1]];
    private readonly List<double[]> terms = [];
    private int levels = NewtonTerms, costlySolves;

    public Quantity Quantity => quantity;

    /// <summary>The echoes come in all at once, since each change in the count makes the fit start anew.</summary>
    private int TermCount => times.Count == MostTerms ? MostTerms : Math.Min(times.Count, NewtonTerms);

    /// <summary>Takes note of what the last guess has cost.</summary>
    public void Count(int iterations)
    {
        costlySolves = iterations >= CostlyIterations ? costlySolves + 1 : 0;
        if (policy.MayEcho && costlySolves >= CostlySolves)
            levels = MostTerms;
    }

    /// <summary>Collective.</summary>
    public void Record(Level level)
    {
        double[] sampled = Sample(level[quantity]);
        if (times.Count > 0)
            fit.Fit(TermsAndMiss(sampled, level.Time), weights.AsSpan(0, TermCount), NewtonTerms);
        whole.Add(level[quantity].Owned, levels);
        samples.Add(sampled, levels);
        times.Insert(0, level.Time);
        if (times.Count > levels)
            times.RemoveAt(levels);
    }

    /// <summary>Collective. Fetching the ghosts costs less than keeping their history.</summary>
    public void Guess(Level level)
    {
        Span<double> factors = stackalloc double[TermCount];
        for (int term = 0; term < TermCount; term++)
            AddTerm(term, weights[term], level.Time, factors);
        whole.Combine(factors, level[quantity].Values);
        level[quantity].UpdateGhosts();
    }

    private double[] Sample(Field field)
    {
        var values = field.Owned;
        double share = policy.FitsRoughPart ? ShareOfNeighbour : 0;
        double[] sampled = new double[Math.Min(MostSamples, values.Length)];
        for (int i = 0; i < sampled.Length; i++)
        {
            int own = (int)((long)i * values.Length / sampled.Length);
            sampled[i] = values[own] - share * values[(own + field.Width) % values.Length];
        }

        return sampled;
    }

    /// <summary>Adds to the factors of a <see cref="History"/> those of a divided difference times Newton's polynomial.</summary>
    private void AddTerm(int term, double weight, double time, Span<double> factors)
    {
        if (term == 0)
        {
            factors[0] += weight;
            return;
        }

        int order = Math.Min(term, HighestOrder), first = term - order;
        double polynomial = weight;
        for (int level = 0; level < order; level++)
            polynomial *= time - times[level];

        // A change counts for every level from its own on.
        double ofLaterLevels = 0;
        for (int level = first; level < term; level++)
        {
            double distances = 1;
            for (int other = first; other <= term; other++)
                distances *= other == level ? 1 : times[level] - times[other];
            ofLaterLevels += polynomial / distances;
            factors[1 + level] += ofLaterLevels;
        }
    }

    /// <summary>The terms at the samples, and what Newton's polynomial misses of the field.</summary>
    private ReadOnlySpan<double[]> TermsAndMiss(double[] sampled, double time)
    {
        while (terms.Count <= TermCount)
            terms.Add(new double[sampled.Length]);
        double[] miss = terms[TermCount];
        sampled.CopyTo(miss, 0);
        Span<double> factors = stackalloc double[TermCount];
        for (int term = 0; term < TermCount; term++)
        {
            factors.Clear();
            AddTerm(term, 1, time, factors);
            samples.Combine(factors, terms[term]);
            if (term < NewtonTerms)
                Arrays.Combine(miss, 1, miss, -1, terms[term]);
        }

        return CollectionsMarshal.AsSpan(terms);
    }

    /// <summary>
    /// The newest values, then the changes that led to them, the newest first. So a constant stays one to the last digit.
    /// </summary>
    private sealed class History
    {
        private readonly List<double[]> parts = [];
        private readonly (double, double[])[] summands = new (double, double[])[MostTerms];

        public void Add(ReadOnlySpan<double> values, int levels)
        {
            double[] newest = parts.Count < levels ? LargeArray.Of<double>(values.Length) : parts[^1];
            parts.Remove(newest);
            values.CopyTo(newest);
            if (parts is [var last, ..])
                Arrays.Combine(last, 1, newest, -1, last);
            parts.Insert(0, newest);
        }

        /// <summary>Sets the start of the result to Σ factor · part, the small parts first.</summary>
        public void Combine(ReadOnlySpan<double> factors, double[] result)
        {
            int count = 0;
            for (int part = factors.Length - 1; part >= 0; part--)
            {
                if (factors[part] != 0 || (part == 0 && count == 0))
                    summands[count++] = (factors[part], parts[part]);
            }

            Arrays.SetSum(result, parts[0].Length, summands.AsSpan(0, count));
        }
    }
}
