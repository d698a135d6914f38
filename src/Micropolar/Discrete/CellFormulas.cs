using System.Runtime.CompilerServices;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Formulas;

namespace Micropolar.Discrete;

/// <summary>
/// Formulas at the points of batches. What depends on neither time nor fields is kept per batch, as far as a budget goes.
/// </summary>
internal sealed class CellFormulas
{
    private const long BudgetBytes = 64 << 20;

    private readonly FormulaProgram program;
    private readonly Inputs early, late;
    private readonly Scratch positions = new(), passing = new(), values = new();
    private readonly OrderedDictionary<Batch, AlignedArray<Wide>> kept = [];
    private long budget;

    /// <summary>Batches mostly come in the order in which they first came, which saves the search.</summary>
    private int expected;

    public CellFormulas(IReadOnlyList<Formula> formulas, bool keep = true)
    {
        program = new(formulas);
        early = new(program.EarlyInputs);
        late = new(program.LateInputs);
        budget = keep ? BudgetBytes / (sizeof(double) * Wide.Count) : 0;
    }

    /// <summary>Of formulas that read no fields.</summary>
    public Samples At(Batch batch, double time) => At(batch, new State(time));

    /// <summary>[formula, point], valid until the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Samples At(Batch batch, in State state)
    {
        var result = values.Values(program.OutputCount, batch.Points);
        program.Evaluate(state.Time, Prepared(batch, state), result.All, late.At(batch, state));
        return result;
    }

    /// <summary>The same as the address of each formula's points, which saves copying those that are only a field's part.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Locate(Batch batch, in State state, Span<nint> addresses) =>
        program.Locate(state.Time, Prepared(batch, state), values.Take(addresses.Length * batch.Points), late.At(batch, state), addresses);

    /// <summary>Adds each formula's integral over this rank's own cells.</summary>
    public void Integrate(Batch[] batches, in State state, Span<double> sums)
    {
        foreach (var batch in batches)
        {
            if (batch.IsOwn)
                batch.Integrate(At(batch, state), sums);
        }
    }

    private Span<Wide> Prepared(Batch batch, in State state)
    {
        int length = program.PreparedCount * batch.Points;
        if (length == 0)
            return [];
        int index = expected < kept.Count && kept.GetAt(expected).Key == batch ? expected : kept.IndexOf(batch);
        expected = index + 1;
        if (index >= 0)
            return kept.GetAt(index).Value.Span;
        Span<Wide> prepared = (budget -= length) >= 0 ? (kept[batch] = new(length)).Span : passing.Take(length);
        program.Prepare(program.ReadsPosition ? batch.Positions(positions).All : [], prepared, early.At(batch, state), state.Time);
        return prepared;
    }
}
