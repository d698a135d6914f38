namespace Micropolar.Formulas;

/// <summary>
/// Rewrites sin and cos of a(x) + b(t) by the addition theorems, so that no transcendental is left to do at every point and step.
/// </summary>
internal static class Waves
{
    public static Formula Separate(Formula formula) => formula.Fold<Parts>((part, arguments) =>
    {
        var whole = arguments.Length == 0 ? part : Rebuild(part, arguments);
        return whole.Dependence switch
        {
            Dependence.Space => new Parts(whole, whole, 0),
            Dependence.Time or Dependence.None => new Parts(whole, 0, whole),
            _ when arguments.Length == 0 || whole.DependsOn(Dependence.State | Dependence.Direction) => new Parts(whole, null, null),
            _ => SplitLinear(whole, part.Operation, arguments[0], arguments[^1]),
        };
    }).Whole;

    private static Formula Rebuild(Formula part, Parts[] arguments)
    {
        var operation = part.Operation;
        bool isWave = operation is Operation.Sin or Operation.Cos;
        if (!isWave || arguments[0] is not { Space: { IsConstant: false } a, Time: { IsConstant: false } b })
            return part.With([.. arguments.Select(argument => argument.Whole)]);
        Formula sinA = Formula.Apply(Operation.Sin, a), cosA = Formula.Apply(Operation.Cos, a);
        Formula sinB = Formula.Apply(Operation.Sin, b), cosB = Formula.Apply(Operation.Cos, b);
        return operation == Operation.Sin ? sinA * cosB + cosA * sinB : cosA * cosB - sinA * sinB;
    }

    private static Parts SplitLinear(Formula whole, Operation operation, Parts a, Parts b)
    {
        if (a is not (_, { } spaceA, { } timeA) || b is not (_, { } spaceB, { } timeB))
            return new(whole, null, null);
        return operation switch
        {
            Operation.Negate => new(whole, -spaceA, -timeA),
            Operation.Add => new(whole, spaceA + spaceB, timeA + timeB),
            Operation.Subtract => new(whole, spaceA - spaceB, timeA - timeB),
            Operation.Multiply when a.Whole.IsConstant => new(whole, a.Whole * spaceB, a.Whole * timeB),
            Operation.Multiply or Operation.Divide when b.Whole.IsConstant =>
                new(whole, Formula.Apply(operation, spaceA, b.Whole), Formula.Apply(operation, timeA, b.Whole)),
            _ => new(whole, null, null),
        };
    }

    /// <summary>Whole = Space + Time, where it splits so.</summary>
    private sealed record Parts(Formula Whole, Formula? Space, Formula? Time);
}
