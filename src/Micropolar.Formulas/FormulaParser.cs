using System.Globalization;
using System.Runtime.CompilerServices;

namespace Micropolar.Formulas;

internal sealed class FormulaException(string message) : Exception(message);

/// <summary>Reads a formula. <c>lookUp</c> gives the meaning of a name, or throws a <see cref="FormulaException"/>.</summary>
internal sealed class FormulaParser
{
    public const int MaxLength = 100_000;
    public const int MaxNesting = 200;

    private static readonly Dictionary<string, (Operation Operation, int Arity)> Functions = new(StringComparer.OrdinalIgnoreCase)
    {
        ["sin"] = (Operation.Sin, 1),
        ["cos"] = (Operation.Cos, 1),
        ["tan"] = (Operation.Tan, 1),
        ["asin"] = (Operation.Asin, 1),
        ["acos"] = (Operation.Acos, 1),
        ["atan"] = (Operation.Atan, 1),
        ["atan2"] = (Operation.Atan2, 2),
        ["sinh"] = (Operation.Sinh, 1),
        ["cosh"] = (Operation.Cosh, 1),
        ["tanh"] = (Operation.Tanh, 1),
        ["exp"] = (Operation.Exp, 1),
        ["log"] = (Operation.Log, 1),
        ["sqrt"] = (Operation.Sqrt, 1),
        ["abs"] = (Operation.Abs, 1),
        ["min"] = (Operation.Min, 2),
        ["max"] = (Operation.Max, 2),
        ["sign"] = (Operation.Sign, 1),
        ["floor"] = (Operation.Floor, 1),
        ["mod"] = (Operation.Mod, 2),
        ["erf"] = (Operation.Erf, 1),
        ["if"] = (Operation.If, 3),
    };

    private readonly string text;
    private readonly Func<string, Formula> lookUp;
    private int position, nesting;

    private FormulaParser(string text, Func<string, Formula> lookUp)
    {
        this.text = text;
        this.lookUp = lookUp;
    }

    public static Formula Parse(string text, Func<string, Formula> lookUp)
    {
        if (text.Length > MaxLength)
        {
            throw new FormulaException(
                $"the formula has {text.Length} characters and the limit is {MaxLength}; split it into names under [define]");
        }

        var parser = new FormulaParser(text, lookUp);
        var formula = parser.Comparison();
        return parser.Peek() is null ? formula : throw parser.Unexpected("an operator such as *");
    }

    /// <summary>The name under which a table's function is looked up, as a formula in x.</summary>
    public static string CallOf(string name) => name + "(…)";

    public static bool IsFunction(string name) => Functions.ContainsKey(name);

    private Formula Comparison()
    {
        var left = Sum();
        var result = Take("<=") ? Formula.Apply(Operation.LessOrEqual, left, Sum())
            : Take(">=") ? Formula.Apply(Operation.LessOrEqual, Sum(), left)
            : Take("==") ? Formula.Apply(Operation.Equal, left, Sum())
            : Take("!=") ? Formula.Apply(Operation.NotEqual, left, Sum())
            : Take("<") ? Formula.Apply(Operation.Less, left, Sum())
            : Take(">") ? Formula.Apply(Operation.Less, Sum(), left)
            : left;
        return Peek() is '<' or '>' ? throw new FormulaException("comparisons do not chain; write (a < x) * (x < b)") : result;
    }

    private Formula Sum()
    {
        var sum = Product();
        while (true)
        {
            if (Take("+"))
                sum += Product();
            else if (Take("-"))
                sum -= Product();
            else
                return sum;
        }
    }

    private Formula Product()
    {
        var product = Signed();
        while (true)
        {
            if (Take("*"))
                product *= Signed();
            else if (Take("/"))
                product /= Signed();
            else
                return product;
        }
    }

    private Formula Signed()
    {
        // Names nest too, through lookUp, so the stack is checked as well as the count.
        if (++nesting > MaxNesting || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw new FormulaException($"the formula nests more than {MaxNesting} levels deep; simplify it");
        var result = Take("-") ? -Signed() : Take("+") ? Signed() : Power();
        nesting--;
        return result;
    }

    private Formula Power()
    {
        var root = Atom();
        return Take("^") || Take("**") ? Formula.Apply(Operation.Power, root, Signed()) : root;
    }

    private Formula Atom()
    {
        if (Take("("))
        {
            var inner = Comparison();
            return Take(")") ? inner : throw Unexpected("')'");
        }

        return Peek() switch
        {
            (>= '0' and <= '9') or '.' => Number(),
            char letter when char.IsLetter(letter) || letter == '_' => NameOrCall(),
            _ => throw Unexpected("a number, a name or '('"),
        };
    }

    private Formula Number()
    {
        int start = position;
        Skip(c => char.IsAsciiDigit(c) || c == '.');
        int exponent = At(position + 1) is '+' or '-' ? position + 2 : position + 1;
        if (At(position) is 'e' or 'E' && char.IsAsciiDigit(At(exponent)))
        {
            position = exponent;
            Skip(char.IsAsciiDigit);
        }

        return double.TryParse(text.AsSpan(start, position - start), CultureInfo.InvariantCulture, out double value)
            ? value
            : throw new FormulaException($"'{text[start..position]}' is not a number");
    }

    private Formula NameOrCall()
    {
        int start = position;
        // A column of the history has a point in its name.
        Skip(c => char.IsLetterOrDigit(c) || c == '_' || (c == '.' && char.IsLetter(At(position + 1))));
        string name = text[start..position];
        if (!Take("("))
            return lookUp(name);
        if (name.Equals("diff", StringComparison.OrdinalIgnoreCase))
            return Slope();
        var table = IsFunction(name) ? null : TableCalled(name);
        var function = Functions.GetValueOrDefault(name, (Operation: Operation.Curve, Arity: 1));
        List<Formula> arguments = [Comparison()];
        bool maybeDecimalComma = false;
        while (Take(","))
        {
            maybeDecimalComma |= IsBetweenDigits(position - 1);
            arguments.Add(Comparison());
        }

        if (!Take(")"))
            throw Unexpected("')'");
        if (arguments.Count != function.Arity)
        {
            throw new FormulaException($"{name} takes {function.Arity} argument{(function.Arity > 1 ? "s" : "")}, not {arguments.Count}"
                + (maybeDecimalComma ? "; if one has a decimal comma, write a point" : ""));
        }

        return table?.Substitute(Formula.X, arguments[0]) ?? Formula.Apply(function.Operation, [.. arguments]);
    }

    private Formula TableCalled(string name)
    {
        try
        {
            return lookUp(CallOf(name));
        }
        catch (FormulaException)
        {
            throw new FormulaException($"'{name}' is not a function; write {name} * (…) for a product, "
                + $"add a [[table]] of that name, or use one of {string.Join(' ', Functions.Keys)} diff");
        }
    }

    private Formula Slope()
    {
        var formula = Comparison();
        var coordinate = Take(",") ? Comparison() : 0;
        if (coordinate.Operation is not (Operation.X or Operation.Y or Operation.Z))
            throw new FormulaException("diff takes a formula and then x, y or z, as in diff(temperature, x)");
        return Take(")") ? formula.Differentiate(coordinate) : throw Unexpected("')'");
    }

    private FormulaException Unexpected(string expected) => new(
        Peek() is not char found ? $"the formula ends where {expected} should follow"
        : found == ',' && IsBetweenDigits(position) ? $"character {position + 1} is a decimal comma; write a point, as in 0.5"
        : $"expected {expected} at character {position + 1}, but found '{found}'");

    private bool IsBetweenDigits(int index) => char.IsAsciiDigit(At(index - 1)) && char.IsAsciiDigit(At(index + 1));

    private char At(int index) => (uint)index < text.Length ? text[index] : ' ';

    private void Skip(Func<char, bool> wanted)
    {
        while (position < text.Length && wanted(text[position]))
            position++;
    }

    private char? Peek()
    {
        Skip(char.IsWhiteSpace);
        return position < text.Length ? text[position] : null;
    }

    private bool Take(string symbol)
    {
        if (Peek() is null || !text.AsSpan(position).StartsWith(symbol, StringComparison.Ordinal))
            return false;
        position += symbol.Length;
        return true;
    }
}
