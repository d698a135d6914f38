using System.Numerics;
using System.Runtime.CompilerServices;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Formulas;

namespace Micropolar.Discrete;

/// <summary>Looks for a point at which one of some tagged formulas breaks its bound.</summary>
internal sealed class CoefficientCheck(IEnumerable<Formula> formulas, Func<Formula, bool> counts)
{
    private readonly List<Formula> coefficients = Coefficient.In(formulas).FindAll(coefficient => counts(coefficient));

    /// <summary>Each tagged part, or 1 where a branch that holds it is not taken.</summary>
    public Formula[] Formulas => field ??= Guarded(formulas, coefficients);

    /// <summary>Collective: the first fault on some batches, or null.</summary>
    public string? Find(Batch[] batches, State state, ICommunicator ranks)
    {
        if (Formulas.Length == 0)
            return null;
        var values = new CellFormulas(Formulas, keep: false);
        var faults = batches.Select(batch => FaultIn(batch, values.At(batch, state), state.Time));
        return ranks.First(faults.FirstOrDefault(fault => fault is not null));
    }

    /// <summary>The samples are those of <see cref="Formulas"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public string? FaultIn(Batch batch, Samples samples, double time)
    {
        for (int c = 0; c < coefficients.Count; c++)
        {
            var coefficient = (Coefficient)coefficients[c].Tag!;
            Wide least = new(coefficient.Bound switch { Bound.Positive => double.Epsilon, Bound.NotNegative => 0, _ => double.MinValue });
            for (int q = 0; q < batch.Points; q++)
            {
                var isValid = Vector.GreaterThanOrEqual<double>(samples[c, q], least) & Vector.IsFinite(samples[c, q]) & Wide.One;
                if (Vector.IndexOf(isValid, 0) is int lane and >= 0)
                    return Describe(coefficient, samples.Lane(c, q, lane), PlaceOf(batch, q, lane), time);
            }
        }

        return null;
    }

    public static string Describe(Coefficient coefficient, double value, string place, double time)
    {
        string subject = $"{coefficient.Origin}: {coefficient.Subject}";
        string where = $"at {place} and t = {time:G6}";
        return !double.IsFinite(value)
            ? $"{subject} is not finite {where}; look for a division by zero, or a root, power or logarithm of zero or less"
            : $"{subject} is {value:G4} {where}, and must be {(coefficient.Bound == Bound.Positive ? "above 0" : "0 or more")}";
    }

    private static string PlaceOf(Batch batch, int point, int lane) =>
        batch.Positions(new()).PointAt(point, lane).Describe(batch.Dimension);

    /// <summary>A region's formula need hold only in that region, and the top level's only outside the regions that replace it.</summary>
    private static Formula[] Guarded(IEnumerable<Formula> formulas, List<Formula> coefficients)
    {
        Dictionary<Formula, Formula> isUsed = formulas.Distinct().ToDictionary(formula => formula, _ => (Formula)1);
        foreach (var part in Enumerable.Reverse(Formula.Parts(formulas)))
        {
            bool choosesRegion = part.Operation == Operation.If && part.Arguments[0].Arguments.Contains(Symbols.Region.Formula);
            foreach (var (index, argument) in part.Arguments.Index())
            {
                var here = isUsed[part];
                if (choosesRegion && index > 0)
                    here *= index == 1 ? part.Arguments[0] : 1 - part.Arguments[0];
                if (isUsed.TryGetValue(argument, out var elsewhere) && elsewhere != here)
                    here = Calculus.Max(elsewhere, here);
                isUsed[argument] = here;
            }
        }

        return [.. coefficients.Select(coefficient => Formula.Apply(Operation.If, isUsed[coefficient], coefficient, 1))];
    }
}
