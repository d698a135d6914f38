using Micropolar.Discrete;
using Micropolar.Equations;

namespace Micropolar.Measures;

/// <summary>The largest size that each field has had, beside which what is left of it may be nothing.</summary>
internal sealed class Peaks(Discretization fem)
{
    private readonly Quantity[] fields = [.. fem.Case.Evolving];

    public double[] Sizes { get; } = new double[fem.Case.Evolving.Count()];

    public double this[Quantity quantity] => quantity.IndexIn(fields) is int index and >= 0 ? Sizes[index] : 0;

    /// <summary>Collective.</summary>
    public void Add(Level level)
    {
        foreach (var (f, quantity) in fields.Index().Where(field => !fem.Idle.Contains(field.Item)))
            Sizes[f] = Math.Max(Sizes[f], fem.OperatorsOf(quantity).Size(level[quantity]));
    }
}
