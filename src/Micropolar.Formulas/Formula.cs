namespace Micropolar.Formulas;

/// <summary>An immutable expression in x, y, z, t and variables. Parts may be shared, and constants are folded as it is built.</summary>
internal sealed class Formula
{
    /// <summary>Whole powers up to this become products.</summary>
    private const int MostFactors = 32;

    private Formula(Operation operation, double value, Dependence dependence, Formula[] arguments)
    {
        Operation = operation;
        Value = value;
        Dependence = dependence;
        Arguments = arguments;
    }

    public static Formula X { get; } = new(Operation.X, 0, Dependence.Space, []);

    public static Formula Y { get; } = new(Operation.Y, 0, Dependence.Space, []);

    public static Formula Z { get; } = new(Operation.Z, 0, Dependence.Space, []);

    public static Formula T { get; } = new(Operation.T, 0, Dependence.Time, []);

    public static IReadOnlyList<Formula> Coordinates { get; } = [X, Y, Z];

    public Operation Operation { get; }

    /// <summary>The value of a constant, or the number of a curve.</summary>
    public double Value { get; }

    public ExternalFunction? Function { get; private init; }

    public Curve? Curve { get; private init; }

    public Variable? Variable { get; private init; }

    /// <summary>What <see cref="Tagged"/> attached to it.</summary>
    public object? Tag { get; private init; }

    public Dependence Dependence { get; }

    public IReadOnlyList<Formula> Arguments { get; }

    public bool IsConstant => Operation == Operation.Constant;

    public bool IsZero => IsConstant && Value == 0;

    private bool IsOne => IsConstant && Value == 1;

    public static implicit operator Formula(double value) => new(Operation.Constant, value, Dependence.None, []);

    public static Formula operator +(Formula a, Formula b) => Apply(Operation.Add, a, b);

    public static Formula operator -(Formula a, Formula b) => Apply(Operation.Subtract, a, b);

    public static Formula operator *(Formula a, Formula b) => Apply(Operation.Multiply, a, b);

    public static Formula operator /(Formula a, Formula b) => Apply(Operation.Divide, a, b);

    public static Formula operator -(Formula a) => Apply(Operation.Negate, a);

    public static Formula Calling(ExternalFunction function) =>
        new(Operation.External, 0, Dependence.Space | Dependence.Time, []) { Function = function };

    public static Formula Along(Curve curve, Formula argument) =>
        argument.IsConstant
            ? curve.At(argument.Value)
            : new Formula(Operation.Curve, curve.Number, argument.Dependence, [argument]) { Curve = curve };

    public static Formula Of(Variable variable, Dependence dependence) =>
        new(Operation.Variable, 0, dependence, []) { Variable = variable };

    public static Formula Apply(Operation operation, params Formula[] arguments)
    {
        Formula a = arguments[0], b = arguments[Math.Min(1, arguments.Length - 1)], c = arguments[^1];
        var dependence = a.Dependence | b.Dependence | c.Dependence;
        if (dependence == Dependence.None)
            return Arithmetic.Apply(operation, a.Value, b.Value, c.Value);

        return operation switch
        {
            Operation.Add when a.IsZero => b,
            Operation.Add or Operation.Subtract when b.IsZero => a,
            Operation.Subtract when a.IsZero => -b,
            Operation.Multiply when a.IsZero || b.IsZero => 0,
            Operation.Multiply when a.IsOne => b,
            Operation.Multiply or Operation.Divide when b.IsOne => a,
            Operation.Divide when a.IsZero => 0,
            Operation.Negate when a.Operation == Operation.Negate => a.Arguments[0],
            Operation.Power when b.IsConstant && double.IsInteger(b.Value) && Math.Abs(b.Value) <= MostFactors =>
                WholePower(a, (int)b.Value),
            Operation.If when b == c => b,
            Operation.If when a.IsConstant => a.IsZero ? c : b,
            Operation.If when b.IsZero && c.IsZero => 0,
            _ => new Formula(operation, 0, dependence, arguments),
        };
    }

    public static Formula Sum(IEnumerable<Formula> terms) => terms.Aggregate((Formula)0, (sum, term) => sum + term);

    /// <summary>Every distinct part once, each after its arguments. Not recursive, since a long sum is a deep tree.</summary>
    public static List<Formula> Parts(IEnumerable<Formula> roots)
    {
        List<Formula> ordered = [];
        HashSet<Formula> seen = [];
        Stack<(Formula Part, bool Expanded)> pending = new(roots.Reverse().Select(root => (root, false)));
        while (pending.TryPop(out var item))
        {
            if (item.Expanded)
            {
                ordered.Add(item.Part);
            }
            else if (seen.Add(item.Part))
            {
                pending.Push((item.Part, true));
                foreach (var argument in item.Part.Arguments)
                    pending.Push((argument, false));
            }
        }

        return ordered;
    }

    /// <summary>Computes something for each part from what its arguments gave, and returns the root's.</summary>
    public TResult Fold<TResult>(Func<Formula, TResult[], TResult> combine)
    {
        Dictionary<Formula, TResult> results = [];
        foreach (var part in Parts([this]))
            results[part] = combine(part, [.. part.Arguments.Select(argument => results[argument])]);
        return results[this];
    }

    /// <summary>The variables that some formulas read, each once.</summary>
    public static IEnumerable<Variable> VariablesOf(IEnumerable<Formula> formulas) =>
        Parts(formulas).Select(part => part.Variable).OfType<Variable>();

    public bool DependsOn(Dependence any) => (Dependence & any) != 0;

    /// <summary>The same value, marked as a unit that derivatives can hold fixed. A constant stays as it is.</summary>
    public Formula Tagged(object tag) => IsConstant ? this : new(Operation.Tagged, 0, Dependence, [this]) { Tag = tag };

    public Formula Untagged() => Fold<Formula>((part, arguments) => part.Tag is null ? part.With(arguments) : arguments[0]);

    /// <summary>The same operation on other arguments.</summary>
    public Formula With(Formula[] arguments) =>
        arguments.SequenceEqual(Arguments) ? this
        : Tag is not null ? arguments[0].Tagged(Tag)
        : Curve is not null ? Along(Curve, arguments[0])
        : Apply(Operation, arguments);

    public Formula Substitute(Formula variable, Formula replacement) =>
        Fold<Formula>((part, arguments) => part == variable ? replacement : part.With(arguments));

    /// <summary>Variables for which <paramref name="replacement"/> gives null stay.</summary>
    public Formula Substitute(Func<Variable, Formula?> replacement) =>
        Fold<Formula>((part, arguments) => part.Variable is { } variable ? replacement(variable) ?? part : part.With(arguments));

    /// <summary>Whether both are built alike.</summary>
    public bool IsSameAs(Formula other)
    {
        Dictionary<(Operation, double, object?, int, int, int), int> known = [];
        Dictionary<Formula, int> numbers = [];
        foreach (var part in Parts([this, other]))
        {
            int NumberOf(int argument) => argument < part.Arguments.Count ? numbers[part.Arguments[argument]] : -1;
            object? input = (object?)part.Variable ?? part.Function;
            var structure = (part.Operation, part.Value + 0.0, input, NumberOf(0), NumberOf(1), NumberOf(2));
            known.TryAdd(structure, known.Count);
            numbers[part] = known[structure];
        }

        return numbers[this] == numbers[other];
    }

    private static Formula WholePower(Formula a, int exponent)
    {
        if (exponent <= 0)
            return exponent == 0 ? 1 : 1 / WholePower(a, -exponent);
        var half = WholePower(a, exponent / 2);
        return exponent % 2 == 0 ? half * half : half * half * a;
    }
}
