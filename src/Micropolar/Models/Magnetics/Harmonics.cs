using System.Numerics;
using Micropolar.Cases;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Reading;
using Micropolar.Toml;

namespace Micropolar.Models.Magnetics;

/// <summary>Looks at the applied field over a period, at a few points.</summary>
internal static class Harmonics
{
    public const int Most = 31;

    private const int Samples = 256, Places = 12;

    /// <summary>So many samples may differ a period later, since rounding decides their side of a jump.</summary>
    private const int Jumps = 8;

    /// <summary>Shares of the field's size: a harmonic that counts, and one that may be left out without a word.</summary>
    private const double Notable = 1e-3, Harmless = 1e-2;

    /// <summary>How far the field may change from one cycle to the next: in a steady solve, and in a run in time.</summary>
    private const double MostDriftIfSteady = 1e-3, MostDrift = 0.1;

    /// <summary>The highest that counts, which is 0 for a field at rest. Reports a field that does not repeat.</summary>
    public static int Highest(Data applied, Entry period, CaseDraft draft)
    {
        double length = period.Positive();
        bool isSteady = draft.Time.Scheme == Scheme.Steady;
        double[] starts = isSteady ? [0] : [0.382 * draft.Time.End, 0.9 * draft.Time.End];
        var formulas = new PointFormulas(applied.Components, PointsIn(draft.Bounds));
        double[] shares = new double[Samples / 2];
        double drift = 0;
        foreach (double start in starts)
        {
            // [time][component][point]
            double[][][] values = [.. Enumerable.Range(0, 2 * Samples)
                .Select(n => Array.ConvertAll(formulas.At(start + n * length / Samples), part => part.ToArray()))];
            for (int point = 0; point < Places; point++)
            {
                double[][] signals = [.. applied.Components.Select((_, c) => Array.ConvertAll(values, now => now[c][point]))];
                double size = signals.Max(signal => signal.Max(Math.Abs));
                if (size == 0 || !double.IsFinite(size))
                    continue;
                foreach (double[] signal in signals)
                {
                    drift = Math.Max(drift, DriftOf(signal) / size);
                    for (int k = 1; k < shares.Length; k++)
                        shares[k] = Math.Max(shares[k], Amplitude(signal, k) / size);
                }
            }
        }

        return Judge(shares, drift, isSteady, period, draft);
    }

    /// <summary>The most by which its second period differs from its first, but for the jumps.</summary>
    private static double DriftOf(double[] signal) =>
        signal[Samples..].Zip(signal, (later, now) => Math.Abs(later - now)).Order().ElementAt(Samples - Jumps);

    private static int Judge(double[] shares, double drift, bool isSteady, Entry period, CaseDraft draft)
    {
        string finding = $"the applied field changes by {100 * drift:G2}% from one period to the next";
        if (isSteady && drift > MostDriftIfSteady)
            period.Report($"{finding}; give the time after which it repeats");
        else if (drift > MostDrift)
            draft.Warnings.Add($"{period.Origin}: {finding}, so a mean over a cycle says little. Check the period, or leave it out");
        else if (shares[(Most + 1)..].Max() > Harmless)
            draft.Warnings.Add($"{period.Origin}: harmonics of the applied field above the {Most}st are left out. "
                + "Give its shortest period, and smooth its jumps");
        return Math.Clamp(Array.FindLastIndex(shares, share => share > Notable), 0, Most);
    }

    /// <summary>Without the trend, which a slow envelope gives it.</summary>
    private static double Amplitude(double[] signal, int harmonic)
    {
        Complex sum = 0;
        for (int n = 0; n < Samples; n++)
        {
            double trend = (signal[Samples] - signal[0]) * n / Samples;
            sum += Complex.FromPolarCoordinates(signal[n] - trend, 2 * Math.PI * harmonic * n / Samples);
        }

        return 2 * sum.Magnitude / Samples;
    }

    /// <summary>Scattered, so that no symmetry of the field hides a harmonic.</summary>
    public static Point[] PointsIn(Bounds bounds) => [..
        from i in Enumerable.Range(1, Places)
        let extent = bounds.Extent
        select bounds.Lower + new Point(i * 0.8192 % 1 * extent.X, i * 0.6710 % 1 * extent.Y, i * 0.5497 % 1 * extent.Z)];
}
