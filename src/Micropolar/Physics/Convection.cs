using Micropolar.Algebra;

namespace Micropolar.Physics;

/// <summary>The scalar matrices N(U) of the latest levels. N is linear in the wind, so one assembly a step serves every equation.</summary>
internal sealed class Convection(Operators operators, int capacity)
{
    /// <summary>The one used last comes last.</summary>
    private readonly List<(long Stamp, double[] Values)> kept = [];

    public double[] Of(Level level)
    {
        int index = kept.Count - 1;
        while (index >= 0 && kept[index].Stamp != level.Stamp)
            index--;
        bool isKnown = index >= 0;
        if (!isKnown && kept.Count < capacity)
            kept.Insert(0, (0, operators.Pattern.NewValues()));
        double[] values = kept[isKnown ? index : 0].Values;
        kept.RemoveAt(isKnown ? index : 0);
        kept.Add((level.Stamp, values));
        if (isKnown)
            return values;
        Array.Clear(values);
        return operators.Forms.Convection(operators.Cells, level.Velocity, values);
    }
}
