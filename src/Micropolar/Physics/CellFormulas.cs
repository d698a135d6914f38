using Micropolar.Fem.Assembly;
using Micropolar.Formulas;

namespace Micropolar.Physics;

/// <summary>Formulas at the quadrature points of batches. What does not depend on time is kept per batch, as far as a budget goes.</summary>
internal sealed class CellFormulas(IReadOnlyList<Formula> formulas, bool keep = true)
{
    private readonly FormulaProgram program = new(formulas);
    private readonly Scratch positions = new(), passing = new(), values = new();
    private readonly Dictionary<Batch, Wide[]> kept = [];
    private long budget = keep ? (64 << 20) / (sizeof(double) * Wide.Count) : 0;

    /// <summary>[formula, point], valid until the next call.</summary>
    public Samples At(Batch batch, double time)
    {
        int length = program.PreparedCount * batch.Points;
        bool isKnown = kept.TryGetValue(batch, out var stored);
        Span<Wide> prepared = isKnown ? stored : (budget -= length) >= 0 ? kept[batch] = new Wide[length] : passing.Take(length);
        if (!isKnown)
            program.Prepare(batch.Positions(positions).All, prepared);

        var result = values.Values(program.OutputCount, batch.Points);
        program.Evaluate(time, prepared, result.All);
        return result;
    }
}
