using Micropolar.Formulas;

namespace Micropolar.Toml;

/// <summary>The names that formulas can use. Each is worked out when first needed, so their order in the file is free.</summary>
internal sealed class Names
{
    private const int MaxChain = 200;

    private readonly Dictionary<string, Formula> known = new()
    {
        ["pi"] = Math.PI,
        ["x"] = Formula.X,
        ["y"] = Formula.Y,
        ["z"] = Formula.Z,
        ["t"] = Formula.T,
    };

    private readonly Dictionary<string, Func<Formula>> pending = [];
    private readonly List<string> chain = [];

    public static bool IsWellFormed(string name) =>
        name.Length > 0 && !char.IsDigit(name[0]) && name.All(c => char.IsLetterOrDigit(c) || c == '_');

    public bool Has(string name) => known.ContainsKey(name) || pending.ContainsKey(name);

    /// <summary>A name that exists already keeps its meaning.</summary>
    public void Offer(string name, Func<Formula> meaning)
    {
        if (!Has(name))
            pending[name] = meaning;
    }

    public Formula LookUp(string name)
    {
        if (known.TryGetValue(name, out var formula))
            return formula;
        if (!pending.TryGetValue(name, out var meaning))
        {
            if (name.Equals("pi", StringComparison.OrdinalIgnoreCase))
                return Math.PI;
            if (FormulaParser.IsFunction(name) || Has(FormulaParser.CallOf(name)))
                throw new FormulaException($"{name} is a function; write {name}(…)");
            string suggestion = Spelling.Suggest(Spelled(name), known.Keys.Concat(pending.Keys));
            throw new FormulaException($"'{name}' is not defined; add it under [define], or {suggestion}");
        }

        if (chain.Contains(name))
        {
            string circle = string.Join(" → ", chain.SkipWhile(other => other != name));
            throw new FormulaException($"'{name}' is defined through itself: {circle} → {name}");
        }

        if (chain.Count == MaxChain)
            throw new FormulaException($"names refer to names more than {MaxChain} levels deep; simplify them");
        chain.Add(name);
        try
        {
            return known[name] = meaning();
        }
        finally
        {
            chain.RemoveAt(chain.Count - 1);
        }
    }

    /// <summary>The name that a usual symbol stands for. By spelling alone, T would suggest the time.</summary>
    private string Spelled(string symbol)
    {
        string name = symbol switch
        {
            "T" or "theta" => "temperature",
            "p" or "P" => "pressure",
            "u" => "velocity_x",
            "v" => "velocity_y",
            _ => symbol,
        };
        return Has(name) ? name : symbol;
    }
}
