using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Formulas;

namespace Micropolar.Stepping;

/// <summary>
/// A step that is long for a quench can overshoot absolute zero. Below it T⁴ grows again, and the run does not come back.
/// </summary>
internal sealed class RadiationWatch(Quantity temperature, double absoluteZero) : IWatch
{
    /// <summary>What elements may undershoot by, as a share of the highest absolute temperature so far.</summary>
    private const double NotableUndershoot = 1e-3;

    private double highest;

    public static IEnumerable<IWatch> For(Stages stages) =>
        from balance in stages.Balances
        let equation = balance.Transport
        where equation.Quantity is { HasArbitraryZero: true, IsConcentration: false }
        from zero in AbsoluteZeros(equation).Take(1)
        select new RadiationWatch(equation.Quantity, zero);

    public string? See(in Step step, bool isLast)
    {
        var field = step.Next[temperature];
        var ranks = field.Space.Ranks;
        double lowest = ranks.Min(field.Values.Append(absoluteZero).Min());
        highest = Math.Max(highest, ranks.Max(field.Values.Append(absoluteZero).Max()) - absoluteZero);
        return lowest >= absoluteZero - NotableUndershoot * highest ? null
            : $"time.step: by t = {step.Time:G4} the {temperature.Name} has fallen to {lowest:G4}, "
                + "below the absolute zero of its radiation, so the results from then on are false. "
                + "Use a shorter step, a time.tolerance, or a finer mesh where it is that cold";
    }

    /// <summary>Where each (a T + b)⁴ in the sources vanishes. In kelvin that is at 0, and on other scales below.</summary>
    private static IEnumerable<double> AbsoluteZeros(Transport equation)
    {
        var unknown = equation.Quantity.Variable(When.Latest, 0);
        var sources = equation.Equation.Terms.Where(term => term.Role == Role.Supply).SelectMany(term => term.Value);
        return from part in Formula.Parts(sources.Select(source => source.Untagged()))
               where IsSquare(part) && IsSquare(part.Arguments[0])
               let absolute = part.Arguments[0].Arguments[0]
               let slope = absolute.Partial(unknown)
               let offset = absolute.Substitute(variable => variable == unknown ? 0 : (Formula?)null)
               where slope is { IsConstant: true, Value: > 0 } && offset is { IsConstant: true, Value: >= 0 }
               select -offset.Value / slope.Value;
    }

    private static bool IsSquare(Formula formula) =>
        formula is { Operation: Operation.Multiply, Arguments: [var first, var second] } && first == second;
}
