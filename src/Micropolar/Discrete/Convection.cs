using Micropolar.Algebra;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;

namespace Micropolar.Discrete;

/// <summary>The scalar matrices N(U) of the latest winds. N is linear in the wind, so one assembly a step serves every equation.</summary>
internal sealed class Convection(Operators operators, Region fluid, int capacity)
{
    /// <summary>Each with a copy of its wind, by which it is known again. The one used last comes last.</summary>
    private readonly List<(Field Wind, double[] Values)> kept = [];

    public double[] Of(Field wind)
    {
        int index = kept.FindLastIndex(entry => entry.Wind.Values.AsSpan().SequenceEqual(wind.Values));
        bool isKnown = index >= 0;
        if (!isKnown && kept.Count < capacity)
            kept.Insert(0, (wind.Blank(), operators.Pattern.NewValues()));
        var (copy, values) = kept[Math.Max(index, 0)];
        kept.RemoveAt(Math.Max(index, 0));
        kept.Add((copy, values));
        if (isKnown)
            return values;
        copy.CopyFrom(wind);
        return operators.Forms.Convection(operators.Pattern.Clearing(fluid, values), wind, values);
    }
}
