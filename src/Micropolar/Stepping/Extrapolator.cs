using Micropolar.Cases;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;
using Micropolar.Physics;

namespace Micropolar.Stepping;

/// <summary>
/// Guesses the next level from Newton's divided differences of the accepted ones.
/// Each field uses the degree that would have predicted its latest level best.
/// </summary>
internal sealed class Extrapolator(ICommunicator ranks, Quantity[] quantities)
{
    private const int HighestDegree = 6;

    /// <summary>The newest first, like the differences that end at them.</summary>
    private readonly List<double> times = [];
    private readonly List<Field>[] differences = [.. quantities.Select(_ => new List<Field>())];
    private readonly Field?[] spares = new Field?[quantities.Length];
    private readonly int[] degrees = new int[quantities.Length];

    /// <summary>Collective.</summary>
    public void Record(Level level)
    {
        const int Width = HighestDegree + 2;
        Span<double> misses = stackalloc double[quantities.Length * Width];
        int count = Math.Min(times.Count + 1, Width);
        for (int f = 0; f < quantities.Length; f++)
        {
            // Each old difference is overwritten by the new one of the next order, so the table moves down by one.
            var table = differences[f];
            table.Insert(0, spares[f] ?? level[quantities[f]].Blank());
            table[0].CopyFrom(level[quantities[f]]);
            double product = 1;
            for (int k = 1; k < count; k++)
            {
                double span = level.Time - times[k - 1];
                table[k].Combine(1 / span, table[k - 1], -1 / span, table[k]);
                product *= span;
                misses[f * Width + k - 1] = product * product * Arrays.Dot(table[k].Owned, table[k].Owned);
            }

            spares[f] = table.Count == Width ? table[^1] : null;
            table.RemoveRange(Math.Min(table.Count, Width - 1), Math.Max(0, table.Count - Width + 1));
        }

        times.Insert(0, level.Time);
        times.RemoveRange(differences[0].Count, times.Count - differences[0].Count);
        ranks.Sum(misses);
        for (int f = 0; f < quantities.Length; f++)
        {
            int best = 0;
            for (int k = 1; k < count - 1; k++)
                best = misses[f * Width + k] < misses[f * Width + best] ? k : best;
            // A degree that could not be tried yet is worth trying if the one below it was the best.
            degrees[f] = Math.Min(best >= count - 2 ? best + 1 : best, times.Count - 1);
        }
    }

    public void Guess(Level level)
    {
        for (int f = 0; f < quantities.Length; f++)
        {
            var field = level[quantities[f]];
            field.CopyFrom(differences[f][degrees[f]]);
            for (int k = degrees[f] - 1; k >= 0; k--)
                field.Combine(level.Time - times[k], field, 1, differences[f][k]);
        }

        level.Touch();
    }
}
