namespace Micropolar.Measures;

/// <summary>Of the last whole cycle of a periodic history.</summary>
/// <param name="Mean">Over the cycle.</param>
/// <param name="Amplitude">Half of its range.</param>
/// <param name="Frequency">Cycles in a unit of time.</param>
internal sealed record Cycle(double Mean, double Amplitude, double Frequency);

/// <summary>Finds the shortest shift in time under which the end of a history repeats.</summary>
internal sealed class Cycles(double[] times, double[] values)
{
    /// <summary>It looks at the later half, or at so many swings.</summary>
    private const int MostSwings = 24, Samples = 1024, LeastRowsInCycle = 6;

    /// <summary>The mean square of what a shift changes, over twice the variance: about 5% of the amplitude.</summary>
    private const double Repeats = 1.5e-3;

    /// <summary>A range below this share of the values is the solver's noise.</summary>
    private const double Noise = 1e-5;

    /// <summary>The least number of swings in the window: two, and a margin.</summary>
    private const double LeastSwings = 2.2;

    /// <summary>Null unless at least two cycles are alike.</summary>
    public Cycle? Find()
    {
        if (times.Length < 2 * LeastRowsInCycle || StartOfWindow() is not double start)
            return null;
        double spacing = (times[^1] - start) / Samples;
        double[] signal = [.. Enumerable.Range(0, Samples + 1).Select(i => At(times[^1] - i * spacing))];
        double mean = signal.Average();
        double variance = signal.Average(value => (value - mean) * (value - mean));
        double Mismatch(double lag) =>
            Enumerable.Range(0, Samples / 2).Average(i => Math.Pow(signal[i] - At(times[^1] - (i + lag) * spacing), 2)) / (2 * variance);

        double[] mismatches = [.. Enumerable.Range(0, Samples / 2 + 2).Select(lag => WholeMismatch(signal, lag))];
        for (int lag = 2; lag <= Samples / 2; lag++)
        {
            if (mismatches[lag] > mismatches[lag - 1] || mismatches[lag] > mismatches[lag + 1])
                continue;
            double best = lag + Vertex(mismatches[lag - 1], mismatches[lag], mismatches[lag + 1]).Place;
            if (Mismatch(best) < Repeats)
                return Describe(best * spacing);
        }

        return null;
    }

    private static double WholeMismatch(double[] signal, int lag)
    {
        double sum = 0;
        for (int i = 0; i < Samples / 2; i++)
            sum += (signal[i] - signal[i + lag]) * (signal[i] - signal[i + lag]);
        return sum;
    }

    /// <summary>Of the parabola through values at −1, 0 and 1.</summary>
    private static (double Place, double Value) Vertex(double before, double at, double after)
    {
        double bend = before - 2 * at + after;
        double place = bend == 0 ? 0 : Math.Clamp(0.5 * (before - after) / bend, -0.5, 0.5);
        return (place, at + 0.25 * (after - before) * place);
    }

    /// <summary>Long enough for two cycles. Null if the history does not swing.</summary>
    private double? StartOfWindow()
    {
        int half = Array.FindIndex(times, time => time >= 0.5 * (times[0] + times[^1]));
        double least = values[half..].Min(), most = values[half..].Max(), middle = 0.5 * (least + most);
        if (!(most - least > Noise * Math.Max(most, -least)))
            return null;
        int[] rises = [.. Enumerable.Range(1, times.Length - 1).Where(i => values[i - 1] < middle && values[i] >= middle)];
        if (rises.Length < 2)
            return null;
        double late = times[Math.Max(half, rises[Math.Max(0, rises.Length - MostSwings)])];
        double lastSwing = times[rises[^1]] - times[rises[^2]];
        return Math.Max(times[0], Math.Min(late, times[^1] - LeastSwings * lastSwing));
    }

    private Cycle? Describe(double period)
    {
        int first = Array.FindIndex(times, time => time >= times[^1] - period);
        if (times.Length - first < LeastRowsInCycle || first < 2)
            return null;
        double Extreme(double sign)
        {
            int peak = Enumerable.Range(first - 1, times.Length - first).MaxBy(i => sign * values[i]);
            return Vertex(values[peak - 1], values[peak], values[peak + 1]).Value;
        }

        double mean = Enumerable.Range(0, Samples).Average(i => At(times[^1] - (i + 0.5) * period / Samples));
        return new(mean, 0.5 * (Extreme(1) - Extreme(-1)), 1 / period);
    }

    private double At(double time)
    {
        int found = Array.BinarySearch(times, time);
        int next = Math.Clamp(found < 0 ? ~found : found, 1, times.Length - 1);
        double share = (time - times[next - 1]) / (times[next] - times[next - 1]);
        return values[next - 1] + share * (values[next] - values[next - 1]);
    }
}
