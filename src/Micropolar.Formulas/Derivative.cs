using static Micropolar.Formulas.Formula;
using static Micropolar.Formulas.Operation;

namespace Micropolar.Formulas;

/// <summary>Symbolic differentiation. At a jump or a kink it takes the derivative of one side.</summary>
internal static class Derivative
{
    public static Formula Differentiate(this Formula formula, Formula variable) =>
        formula.Fold<Formula>((part, slopes) => part == variable ? 1
            : part.Function is { } function ? Calling(function.Derivative(variable.Operation - Operation.X))
            : slopes.All(slope => slope.IsZero) ? 0 : ChainRule(part, slopes));

    private static Formula ChainRule(Formula f, Formula[] slopes)
    {
        Formula a = f.Arguments[0], da = slopes[0], b = f.Arguments[^1], db = slopes[^1];
        return f.Operation switch
        {
            Add => da + db,
            Subtract => da - db,
            Multiply => da * b + a * db,
            Divide => (da - f * db) / b,
            Power => b * Apply(Power, a, b - 1) * da + f * Apply(Log, a) * db,
            Negate => -da,
            If => Apply(If, a, slopes[1], slopes[2]),
            Sin => Apply(Cos, a) * da,
            Cos => Apply(Sin, a) * -da,
            Tan => (1 + f * f) * da,
            Asin => da / Apply(Sqrt, 1 - a * a),
            Acos => -da / Apply(Sqrt, 1 - a * a),
            Atan => da / (1 + a * a),
            Atan2 => (b * da - a * db) / (a * a + b * b),
            Sinh => Apply(Cosh, a) * da,
            Cosh => Apply(Sinh, a) * da,
            Tanh => (1 - f * f) * da,
            Exp => f * da,
            Log => da / a,
            Sqrt => 0.5 * da / f,
            Abs => Apply(Sign, a) * da,
            Min => Apply(If, Apply(Less, a, b), da, db),
            Max => Apply(If, Apply(Less, a, b), db, da),
            Mod => da - Apply(Floor, a / b) * db,
            Erf => 2 / Math.Sqrt(Math.PI) * Apply(Exp, -(a * a)) * da,
            _ => 0,
        };
    }
}
