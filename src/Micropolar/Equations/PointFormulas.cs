using System.Runtime.InteropServices;
using Micropolar.Fem;
using Micropolar.Formulas;

namespace Micropolar.Equations;

/// <summary>Formulas at a fixed list of points.</summary>
internal sealed class PointFormulas
{
    private readonly FormulaProgram program;
    private readonly Wide[] prepared, values;
    private readonly double[][] results;

    public PointFormulas(IReadOnlyList<Formula> formulas, Point[] points)
    {
        program = new(formulas);
        int registers = (points.Length + Wide.Count - 1) / Wide.Count;
        int padded = registers * Wide.Count;

        // [axis, point], with the last point again in the lanes that are left over.
        var positions = new Wide[3 * registers];
        var lanes = MemoryMarshal.Cast<Wide, double>(positions.AsSpan());
        for (int i = 0; i < lanes.Length; i++)
            lanes[i] = points[Math.Min(i % padded, points.Length - 1)][i / padded];
        prepared = new Wide[program.PreparedCount * registers];
        values = new Wide[formulas.Count * registers];
        program.Prepare(positions, prepared);
        results = [.. formulas.Select(_ => new double[points.Length])];
    }

    /// <summary>[formula][point], valid until the next call.</summary>
    public double[][] At(double time)
    {
        program.Evaluate(time, prepared, values);
        var lanes = MemoryMarshal.Cast<Wide, double>(values.AsSpan());
        for (int f = 0; f < results.Length; f++)
            lanes.Slice(f * (lanes.Length / results.Length), results[f].Length).CopyTo(results[f]);
        return results;
    }
}
