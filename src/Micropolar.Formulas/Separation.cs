using Terms = System.Collections.Generic.Dictionary<string, (Micropolar.Formulas.Formula Time, Micropolar.Formulas.Formula Space)>;

namespace Micropolar.Formulas;

/// <summary>
/// Writes formulas as short sums of products a(t) b(x), where they are such. What is linear in them then needs each b only once.
/// </summary>
internal sealed class Separation
{
    /// <summary>More terms would save little, and multiplying out long products loses digits.</summary>
    private const int MostTerms = 12;

    /// <summary>Numbers the functions of time by their structure. A term's key is its factors' numbers, as sorted characters.</summary>
    private readonly Dictionary<(Operation, double, string), char> numbers = [];

    /// <summary>Null if some formula does not separate.</summary>
    public static List<(Formula Time, Formula[] Space)>? Of(Formula[] formulas)
    {
        var separation = new Separation();
        var sums = Array.ConvertAll(formulas, formula => Waves.Separate(formula).Fold<(char, Terms?)>(separation.Expand).Item2);
        var all = sums.SelectMany(sum => sum ?? []).DistinctBy(term => term.Key).ToList();
        if (sums.Contains(null) || all.Count > MostTerms || separation.numbers.Count > char.MaxValue)
            return null;
        Formula[] SpaceFactors(string key) => Array.ConvertAll(sums, sum => sum!.TryGetValue(key, out var own) ? own.Space : 0);
        return all.ConvertAll(term => (term.Value.Time, SpaceFactors(term.Key)));
    }

    private static Terms? Collect(IEnumerable<(string Key, Formula Time, Formula Space)> terms)
    {
        Terms sum = [];
        foreach (var (key, time, space) in terms)
            sum[key] = (time, sum.TryGetValue(key, out var earlier) ? earlier.Space + space : space);
        return sum.Count <= MostTerms ? sum : null;
    }

    private static IEnumerable<(string, Formula, Formula)> Times(Terms terms, Formula factor) =>
        terms.Select(term => (term.Key, term.Value.Time, factor * term.Value.Space));

    private static IEnumerable<(string, Formula, Formula)> Products(Terms first, Terms second) =>
        from a in first
        from b in second
        let key = new string([.. (a.Key + b.Key).Order()])
        select (key, a.Value.Time * b.Value.Time, a.Value.Space * b.Value.Space);

    private (char Number, Terms? Sum) Expand(Formula part, (char Number, Terms? Sum)[] arguments)
    {
        if (part.Dependence != (Dependence.Space | Dependence.Time))
        {
            var structure = (part.Operation, part.Value, new string([.. arguments.Select(argument => argument.Number)]));
            numbers.TryAdd(structure, (char)numbers.Count);
            return (numbers[structure], part.Operation == Operation.Negate ? Collect(Times(arguments[0].Sum!, -1))
                : part.Dependence == Dependence.Time ? new() { [numbers[structure].ToString()] = (part, 1) }
                : new() { [""] = (1, part) });
        }

        if (arguments.Length == 0 || arguments[0].Sum is not { } a || arguments[^1].Sum is not { } b)
            return default;
        return (default, part.Operation switch
        {
            Operation.Negate => Collect(Times(a, -1)),
            Operation.Add => Collect(Times(a, 1).Concat(Times(b, 1))),
            Operation.Subtract => Collect(Times(a, 1).Concat(Times(b, -1))),
            Operation.Multiply => Collect(Products(a, b)),
            Operation.Divide when !part.Arguments[1].DependsOn(Dependence.Time) => Collect(Times(a, 1 / part.Arguments[1])),
            _ => null,
        });
    }
}
