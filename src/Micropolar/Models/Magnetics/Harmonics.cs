using System.Numerics;
using Micropolar.Cases;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Formulas;
using Micropolar.Reading;
using Micropolar.Toml;

namespace Micropolar.Models.Magnetics;

/// <summary>Looks at the applied field over a period, at a few points.</summary>
internal static class Harmonics
{
    public const int Most = 31;

    private const int Samples = 256, Places = 12, MostTimes = 500;

    /// <summary>So many samples may differ a period later, since rounding decides their side of a jump.</summary>
    private const int Jumps = 8;

    /// <summary>Shares of the strongest harmonic: one that counts, and one that may be left out without a word.</summary>
    private const double Notable = 1e-3, Harmless = 1e-2;

    /// <summary>Of the field's size, with its constant part.</summary>
    private const double Rounding = 1e-9;

    /// <summary>How far the field may change from one cycle to the next: in a steady solve, and in a run in time.</summary>
    private const double MostDriftIfSteady = 1e-3, MostDrift = 0.1;

    private static readonly Complex[] Roots =
        [.. Enumerable.Range(0, Samples).Select(n => Complex.FromPolarCoordinates(1, 2 * Math.PI * n / Samples))];

    /// <summary>The highest that counts, which is 0 for a field at rest. Reports a field that does not repeat.</summary>
    public static int Highest(Data applied, Entry period, CaseDraft draft)
    {
        const double OddShare = 0.382, LateShare = 0.9;
        if (!applied.Components.Any(part => part.DependsOn(Dependence.Time)))
            return 0;
        double length = period.Positive(), end = draft.Time.End;
        bool isSteady = draft.Time.Scheme == Scheme.Steady;
        var formulas = new PointFormulas(applied.Components, PointsFor(applied, draft.Bounds));
        Look[] LookAt(double start) => Look.AtEachPoint(formulas, start, length);

        Look[][] looks = isSteady ? [LookAt(0)] : [LookAt(OddShare * end), LookAt(LateShare * end)];
        double drift = looks.SelectMany(look => look).Max(look => look.Drift);

        // A harmonic may be on for a while only. Where the field is just being switched, all of them seem to be.
        int count = isSteady ? 0 : Math.Min(draft.Time.Steps, MostTimes);
        var others = Enumerable.Range(0, count).SelectMany(n => LookAt((n + OddShare) * end / count));
        double[] shares = SharesOf(looks.SelectMany(look => look).Concat(others.Where(look => look.Drift <= MostDrift)));
        Judge(shares, drift, isSteady, period, draft);

        // The first counts even if every look has missed it.
        return Math.Clamp(Array.FindLastIndex(shares, share => share > Notable), 1, Most);
    }

    /// <summary>For each harmonic, the most that it is of the strongest at the same point.</summary>
    private static double[] SharesOf(IEnumerable<Look> looks)
    {
        double[] shares = new double[Samples / 2];
        foreach (var atPoint in looks.Where(look => look.Size > 0).GroupBy(look => look.Place))
        {
            double strongest = atPoint.Max(look => Math.Max(look.Amplitudes.Max(), Rounding / Notable * look.Size));
            for (int k = 1; k < shares.Length; k++)
                shares[k] = Math.Max(shares[k], atPoint.Max(look => look.Amplitudes[k]) / strongest);
        }

        return shares;
    }

    private static void Judge(double[] shares, double drift, bool isSteady, Entry period, CaseDraft draft)
    {
        string finding = $"the applied field changes by {100 * drift:G2}% from one period to the next";
        if (isSteady && drift > MostDriftIfSteady)
            period.Report($"{finding}; give the time after which it repeats");
        else if (drift > MostDrift)
            draft.Warnings.Add($"{period.Origin}: {finding}, so a mean over a cycle says little. Check the period, or leave it out");
        else if (shares[(Most + 1)..].Max() > Harmless)
            draft.Warnings.Add($"{period.Origin}: harmonics of the applied field above the {Most}st are left out. "
                + "Give its shortest period, and smooth its jumps");
    }

    /// <summary>Scattered, so that no symmetry of the field hides a harmonic.</summary>
    public static Point[] PointsFor(Data applied, Bounds bounds) =>
        applied.Components.Any(part => part.DependsOn(Dependence.Space)) ? PointsIn(bounds) : [default];

    private static Point[] PointsIn(Bounds bounds) => [..
        from i in Enumerable.Range(1, Places)
        let extent = bounds.Extent
        select bounds.Lower + new Point(i * 0.8192 % 1 * extent.X, i * 0.6710 % 1 * extent.Y, i * 0.5497 % 1 * extent.Z)];

    /// <summary>The field at one of the points, over two periods.</summary>
    /// <param name="Place">The point's index.</param>
    /// <param name="Size">Its largest value, or zero if that is not finite.</param>
    /// <param name="Drift">As a share of that: the most by which the second period differs from the first, but for the jumps.</param>
    /// <param name="Amplitudes">Of each harmonic, with zero for the constant part.</param>
    private sealed record Look(int Place, double Size, double Drift, double[] Amplitudes)
    {
        public static Look[] AtEachPoint(PointFormulas formulas, double start, double period)
        {
            // [time][component][point]
            double[][][] values = [.. Enumerable.Range(0, 2 * Samples)
                .Select(n => Array.ConvertAll(formulas.At(start + n * period / Samples), part => part.ToArray()))];
            double[][] SignalsAt(int place) => [.. values[0].Select((_, c) => Array.ConvertAll(values, now => now[c][place]))];
            return [.. values[0][0].Select((_, place) => Of(place, SignalsAt(place)))];
        }

        private static Look Of(int place, double[][] signals)
        {
            double size = signals.Max(signal => signal.Max(Math.Abs));
            if (size == 0 || !double.IsFinite(size))
                return new(place, 0, 0, []);
            double[][] cycles = Array.ConvertAll(signals, MiddleCycle);
            double[] amplitudes = [0, .. Enumerable.Range(1, Samples / 2 - 1).Select(k => cycles.Max(cycle => Amplitude(cycle, k)))];
            return new(place, size, signals.Max(DriftOf) / size, amplitudes);
        }

        private static double DriftOf(double[] signal) =>
            signal[Samples..].Zip(signal, (later, now) => Math.Abs(later - now)).Order().ElementAt(Samples - Jumps);

        /// <summary>Each phase interpolated to the end of the first period, so that a slow envelope adds no harmonics.</summary>
        private static double[] MiddleCycle(double[] signal) =>
            [.. Enumerable.Range(0, Samples).Select(n => double.Lerp(signal[Samples + n], signal[n], (double)n / Samples))];

        private static double Amplitude(double[] cycle, int harmonic)
        {
            Complex sum = 0;
            for (int n = 0; n < Samples; n++)
                sum += cycle[n] * Roots[harmonic * n % Samples];
            return 2 * sum.Magnitude / Samples;
        }
    }
}
