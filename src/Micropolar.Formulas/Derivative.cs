using static Micropolar.Formulas.Formula;
using static Micropolar.Formulas.Operation;

namespace Micropolar.Formulas;

/// <summary>Symbolic differentiation. At a jump or a kink it takes the derivative of one side.</summary>
internal static class Derivative
{
    /// <summary>Along x, y, z or t, with the variables' own slopes.</summary>
    public static Formula Differentiate(this Formula formula, Formula coordinate)
    {
        int axis = coordinate.Operation - Operation.X;
        return formula.Fold<Formula>((part, slopes) =>
            part == coordinate ? 1
            : part.Function is { } function ? Calling(function.Derivative(axis))
            : part.Variable is { } variable ? variable.Slope(axis)
            : Chain(part, slopes));
    }

    /// <summary>By one variable, with all others fixed, and if <paramref name="holdsTagged"/> the tagged parts too.</summary>
    public static Formula Partial(this Formula formula, Variable variable, bool holdsTagged = false) =>
        formula.Fold<Formula>((part, slopes) =>
            part.Variable == variable ? 1
            : holdsTagged && part.Tag is not null ? 0
            : Chain(part, slopes));

    /// <summary>
    /// Its change as the variables change. A tagged part comes from a user, and may have an infinite slope where its value is
    /// fine, as a power of the shear rate has at rest. There its slope counts as zero.
    /// </summary>
    public static Formula Tangent(this Formula formula, Func<Variable, Formula> change) => formula.Fold<Formula>((part, slopes) =>
        part.Variable is { } variable ? change(variable)
        : part.Tag is null || slopes[0].IsZero ? Chain(part, slopes)
        : Sum(VariablesOf([part]).Select(input => Apply(Finite, part.Partial(input)) * change(input))));

    /// <summary>
    /// As a constant times each variable plus a constant, if it is of that form; otherwise null. Terms that cancel are gone.
    /// </summary>
    public static Formula? AsLinear(this Formula formula)
    {
        var terms = VariablesOf([formula]).Select(variable => (Variable: variable, Factor: formula.Partial(variable))).ToList();
        var rest = formula.Substitute(_ => 0);
        bool isRational = Parts([formula])
            .All(part => part.Operation is Constant or Operation.Variable or Add or Subtract or Multiply or Divide or Negate);
        bool isLinear = isRational && terms.All(term => term.Factor.IsConstant);
        return isLinear ? rest + Sum(terms.Select(term => term.Factor * term.Variable.Formula)) : null;
    }

    private static Formula Chain(Formula part, Formula[] slopes) => slopes.All(slope => slope.IsZero) ? 0 : ChainRule(part, slopes);

    private static Formula ChainRule(Formula f, Formula[] slopes)
    {
        Formula a = f.Arguments[0], da = slopes[0], b = f.Arguments[^1], db = slopes[^1];
        return f.Operation switch
        {
            Operation.Tagged => da,
            Finite => Apply(Finite, da),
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
            Sqrt => Apply(Finite, 0.5 / f) * da,
            Abs => Apply(Sign, a) * da,
            Min => Apply(If, Apply(Less, a, b), da, db),
            Max => Apply(If, Apply(Less, a, b), db, da),
            Mod => da - Apply(Floor, a / b) * db,
            Erf => 2 / Math.Sqrt(Math.PI) * Apply(Exp, -(a * a)) * da,
            Operation.Curve => Along(f.Curve!.Slope, a) * da,
            _ => 0,
        };
    }
}
