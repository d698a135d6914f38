using Micropolar.Discrete;
using Micropolar.Fem;

namespace Micropolar.Stepping;

/// <summary>A nonlinear rate can have roots where its concentration is negative, and a solve can land on one.</summary>
internal sealed class SignWatch(Transport equation) : IWatch
{
    /// <summary>What elements may undershoot by, as a share of the largest value so far.</summary>
    private const double NotableUndershoot = 0.1;

    private double largest;

    public static IEnumerable<IWatch> For(Discretization fem, Stages stages) => stages.Balances
        .Select(balance => balance.Transport)
        .Where(equation => equation.Quantity.IsConcentration && !fem.Case.Exact.ContainsKey(equation.Quantity))
        .Where(equation => stages.WithFalseRoots.Contains(equation.Quantity))
        .Select(equation => new SignWatch(equation));

    public string? See(in Step step, bool isLast)
    {
        var field = step.Next[equation.Quantity];
        string name = equation.Quantity.Name;
        var ranks = field.Space.Ranks;
        double least = ranks.Min(Least(field.Values));
        var negated = field.Values.Concat(step.Last[equation.Quantity].Values).Select(value => -value);
        largest = Math.Max(largest, -ranks.Min(Least(negated)));
        double leastGiven = ranks.Min(Least(equation.Boundary.Constraints.Fixed.Select(node => field.Values[node])));
        return leastGiven < 0 || least >= -NotableUndershoot * largest ? null
            : $"source.{name}: {name} has turned negative, down to {least:G3}. If it is a concentration, this solution is false: "
                + $"write abs({name}) in the denominators of its rates, or use a finer mesh or a shorter step";
    }

    private static double Least(IEnumerable<double> values) => values.Append(0).Min();
}
