using Micropolar.Formulas;

namespace Micropolar.Toml;

/// <summary>
/// One key of a case file, present or not, read as the type that is wanted. A mistake is reported and reading goes on with a stand-in,
/// so that one pass finds them all.
/// </summary>
internal sealed class Entry(CaseDocument document, Names names, string key, Setting? setting, int parentLine)
{
    private const int LongestShown = 60;

    /// <summary>How far a formula may miss a whole number.</summary>
    private const double Rounding = 1e-9;

    /// <summary>Stands for a formula whose mistake is already reported, and keeps those that use it from being reported too.</summary>
    private static readonly Formula Broken = Formulas.Formula.Apply(Operation.Sign, Formulas.Formula.X);

    public string Key => key;

    public object? Value => setting?.Value;

    public bool Exists => setting is not null;

    public int Line => setting?.Line ?? parentLine;

    public string Origin => document.Place(Line, key);

    public void Report(string message) => document.Report(Line, key, message);

    public bool Is(string word) => Value is string text && text.Trim().Equals(word, StringComparison.OrdinalIgnoreCase);

    public T Expected<T>(string what, T standIn)
    {
        string? found = setting?.ToToml();
        if (found?.Length > LongestShown)
            found = found[..LongestShown] + "…";
        Report(found is null ? $"this key is missing; give {what}" : $"expected {what}, but found {found}");
        return standIn;
    }

    public string Text(string? fallback = null) =>
        !Exists && fallback is not null ? fallback : Value as string ?? Expected("text in quotes", "");

    public bool Flag() => Value as bool? ?? (Exists && Expected("true or false", false));

    public T Choice<T>(T? fallback = null) where T : struct, Enum =>
        !Exists && fallback is { } value ? value : Choice(Enum.GetValues<T>().ToDictionary(choice => choice.Key()));

    public T? Choice<T>(Dictionary<string, T> choices)
    {
        if (choices.Keys.FirstOrDefault(Is) is { } word)
            return choices[word];
        if (Value is string text)
            Report($"'{text}' is not a choice here; {Spelling.Suggest(text, choices.Keys)}");
        else
            Expected($"one of {string.Join(", ", choices.Keys.Select(Setting.Quote))}", 0);
        return default;
    }

    /// <summary>A formula, which may use the position, the time, and the variables within its reach.</summary>
    public Formula Formula(Reach reach = Reach.Data, Func<string, Formula>? lookUp = null, bool isResult = false)
    {
        Formula Meaning(string name)
        {
            document.Uses.Note(key, name);
            return (lookUp ?? names.LookUp)(name);
        }

        try
        {
            var formula = Value switch
            {
                long whole => whole,
                double real => real,
                string text => FormulaParser.Parse(text, Meaning).Substitute(variable => Within(reach, isResult, variable)),
                _ => Expected("a number, or a formula in quotes", Broken),
            };
            return !formula.IsConstant || double.IsFinite(formula.Value) ? formula : Expected("a finite number", Broken);
        }
        catch (FormulaException error)
        {
            Report(error.Message);
            return Broken;
        }
    }

    public Formula FormulaInTime()
    {
        var formula = Formula();
        bool readsPosition = formula.DependsOn(Dependence.Space)
            && !Formulas.Formula.Parts([formula]).Any(part => part.Function is not null || part == Broken);
        return readsPosition ? Expected<Formula>("a number, or a formula in t alone", 0) : formula;
    }

    /// <summary>A formula in the one variable given, which stands as x in the result.</summary>
    public Formula FunctionOf(string variable) => Formula(Reach.Data, name =>
        name == variable ? Formulas.Formula.X
        : names.LookUp(name) is { IsConstant: true } constant ? constant
        : throw new FormulaException($"'{name}' varies; this formula may only depend on {variable}"));

    /// <summary>NaN after a mistake, which passes every later check of the form "is too small".</summary>
    public double Number(double? fallback = null)
    {
        if (!Exists && fallback is { } value)
            return value;
        var formula = Formula();
        return formula.IsConstant ? formula.Value
            : Formulas.Formula.Parts([formula]).Contains(Broken) ? double.NaN
            : Expected("a constant, which does not depend on x, y, z or t", double.NaN);
    }

    public double Positive(double? fallback = null) => NumberUnless(value => value <= 0, "a number above 0", fallback);

    public double NotNegative(double? fallback = null) => NumberUnless(value => value < 0, "a number that is 0 or more", fallback);

    /// <summary>A number strictly between 0 and 1, if the key is there.</summary>
    public double? Share() => Exists ? NumberUnless(value => value is <= 0 or >= 1, "a number between 0 and 1") : null;

    public int Whole(int least, int most, int? fallback = null)
    {
        double value = Number(fallback), nearest = Math.Round(value);
        return double.IsNaN(value) ? least
            : Math.Abs(value - nearest) < Rounding && nearest >= least && nearest <= most ? (int)nearest
            : Expected($"a whole number from {least} to {most}", least);
    }

    /// <summary>The items of a list. A single value counts as a list of one.</summary>
    public Entry[] Items() =>
        Value is List<Setting> items ? [.. items.Select(item => new Entry(document, names, key, item, Line))]
        : Exists ? [this]
        : [];

    /// <summary>
    /// One value for each axis, or for a scalar just the value. A <paramref name="width"/> of 0 is not known and takes any.
    /// </summary>
    public T[] Vector<T>(int width, Func<Entry, T> read, T standIn)
    {
        if (width == 0 || (Items().Length == width && (width == 1) != (Value is List<Setting>)))
            return [.. Items().Select(read)];
        string comma = Items().Length > width && document.MayHaveDecimalComma(Line) ? " (write a decimal comma as a point)" : "";
        string wanted = width == 1 ? "one value, with no brackets" : $"a list of {width} values, one for each axis";
        return Expected(wanted + comma, Enumerable.Repeat(standIn, width).ToArray());
    }

    public Section Table()
    {
        if (!Exists)
            return new(document, names, key, [], Section.NoLine);
        var table = Value as SettingTable ?? Expected($"a table, written [{key}]", new SettingTable());
        return new(document, names, key, table, Line);
    }

    /// <summary>What stands for a variable, or null if it may stay.</summary>
    private static Formula? Within(Reach reach, bool isResult, Variable variable)
    {
        if (variable.IsForResults && !isResult)
            throw new FormulaException($"the {variable.Name} is worked out after each step, so only measures and probes can read it");
        if (variable.Reach <= reach)
            return null;
        return variable.StandIn ?? throw new FormulaException(variable.Reach == Reach.Boundary
            ? "normals and wall shear exist only on a boundary; use them in a boundary's flux, or in a measure or probe on boundaries"
            : $"this formula reads the {variable.Name}, but may only depend on x, y, z and t. "
                + "Fields are for coefficients, sources, fluxes and measures");
    }

    private double NumberUnless(Func<double, bool> isWrong, string wanted, double? fallback = null)
    {
        double value = Number(fallback);
        return isWrong(value) ? Expected(wanted, double.NaN) : value;
    }
}
