using Micropolar.Cases;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;
using Micropolar.Physics;

namespace Micropolar.Stepping;

/// <summary>Guesses one field from Newton's divided differences of earlier levels, with the degree that would have predicted the latest best.</summary>
internal sealed class Extrapolator(Quantity quantity)
{
    private const int HighestDegree = 6;

    /// <summary>The newest first, like the differences that end at them.</summary>
    private readonly List<double> times = [];
    private readonly List<Field> differences = [];
    private Field? spare;
    private int degree;

    public Quantity Quantity => quantity;

    /// <summary>Collective.</summary>
    public void Record(Level level)
    {
        var field = level[quantity];
        differences.Insert(0, spare ?? field.Blank());
        differences[0].CopyFrom(field);
        Span<double> misses = stackalloc double[times.Count];
        double product = 1;
        for (int k = 1; k < differences.Count; k++)
        {
            double span = level.Time - times[k - 1];
            differences[k].Combine(1 / span, differences[k - 1], -1 / span, differences[k]);
            product *= span;
            misses[k - 1] = product * product * Arrays.Dot(differences[k].Owned, differences[k].Owned);
        }

        times.Insert(0, level.Time);
        if (times.Count > HighestDegree + 1)
        {
            spare = differences[^1];
            differences.RemoveAt(HighestDegree + 1);
            times.RemoveAt(HighestDegree + 1);
        }

        field.Space.Ranks.Sum(misses);
        degree = 0;
        for (int k = 1; k < misses.Length; k++)
            degree = misses[k] < misses[degree] ? k : degree;
        // A degree that could not be tried yet is worth trying if the one below it was the best.
        degree = degree == misses.Length - 1 ? times.Count - 1 : degree;
    }

    public void Guess(Level level)
    {
        var field = level[quantity];
        field.CopyFrom(differences[degree]);
        for (int k = degree - 1; k >= 0; k--)
            field.Combine(level.Time - times[k], field, 1, differences[k]);
        level.Touch();
    }
}
