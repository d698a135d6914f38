using System.Runtime.CompilerServices;

namespace Micropolar.Formulas;

/// <summary>
/// Formulas compiled to SIMD instructions over blocks of points, with equal parts shared. The work falls in three stages:
/// what depends on t alone runs once per time, what depends on position alone can be kept per point, and the rest runs always.
/// </summary>
internal sealed unsafe class FormulaProgram
{
    /// <summary>SIMD registers per instruction: enough to hide its dispatch, few enough to stay in the first-level cache.</summary>
    private const int Block = 16;

    private readonly Instruction[] uniform, spatial, mixed;
    private readonly int[] outputs, kept, broadcast;
    private readonly double[] scalars;
    private readonly Wide[] registers;
    private readonly Wide*[] places;
    private readonly bool[] computesOutput;
    private double time = double.NaN;

    public FormulaProgram(IReadOnlyList<Formula> formulas)
    {
        List<Instruction> all = [.. Enumerable.Range(0, 3).Select(axis => new Instruction(Operation.X + axis, 0, 0, 0, 0))];
        List<Dependence> dependence = [Dependence.Space, Dependence.Space, Dependence.Space];
        var slotOfInstruction = all.Index().ToDictionary(item => item.Item, item => item.Index);
        Dictionary<Formula, int> slots = [];
        var separated = formulas.Select(Waves.Separate).ToList();
        foreach (var part in Formula.Parts(separated))
        {
            var instruction = Instruction.Of(part, slots);
            if (slotOfInstruction.TryAdd(instruction, all.Count))
            {
                all.Add(instruction);
                dependence.Add(part.Dependence);
            }

            slots[part] = slotOfInstruction[instruction];
        }

        Instruction[] Stage(Func<Dependence, bool> wanted) =>
            [.. all.Select((instruction, slot) => instruction with { Result = slot }).Skip(3).Where(item => wanted(dependence[item.Result]))];
        uniform = Stage(on => !on.HasFlag(Dependence.Space));
        spatial = Stage(on => on == Dependence.Space);
        mixed = Stage(on => on == (Dependence.Space | Dependence.Time));
        outputs = [.. separated.Select(formula => slots[formula])];
        kept = [.. ReadBy(mixed).Where(slot => dependence[slot] == Dependence.Space)];
        broadcast = [.. ReadBy([.. spatial, .. mixed]).Where(slot => !dependence[slot].HasFlag(Dependence.Space))];
        scalars = new double[all.Count];
        registers = GC.AllocateArray<Wide>(all.Count * Block, pinned: true);
        computesOutput = Array.ConvertAll(outputs, slot => dependence[slot] == (Dependence.Space | Dependence.Time));
        places = new Wide*[all.Count];
        for (int slot = 0; slot < all.Count; slot++)
            places[slot] = (Wide*)Unsafe.AsPointer(ref registers[slot * Block]);
    }

    public int OutputCount => outputs.Length;

    /// <summary>Values per point that <see cref="Prepare"/> hands to <see cref="Evaluate"/>.</summary>
    public int PreparedCount => kept.Length;

    /// <summary>Does the part that time never changes. <paramref name="positions"/> is [axis, point] with three axes; <paramref name="prepared"/> is [value, point].</summary>
    public void Prepare(ReadOnlySpan<Wide> positions, Span<Wide> prepared)
    {
        int points = positions.Length / 3;
        SetTime(double.IsNaN(time) ? 0 : time);
        for (int start = 0; start < points; start += Block)
        {
            int count = Math.Min(Block, points - start);
            for (int axis = 0; axis < 3; axis++)
                positions.Slice(axis * points + start, count).CopyTo(registers.AsSpan(axis * Block));
            RunSpatial(count);
            for (int i = 0; i < kept.Length; i++)
                registers.AsSpan(kept[i] * Block, count).CopyTo(prepared[(i * points + start)..]);
        }
    }

    /// <summary>Fills <paramref name="values"/>, [formula, point].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate(double t, ReadOnlySpan<Wide> prepared, Span<Wide> values)
    {
        int points = values.Length / Math.Max(1, outputs.Length);
        SetTime(t);
        fixed (Wide* file = registers, stored = prepared[..(kept.Length * points)], results = values)
        {
            for (int start = 0; start < points; start += Block)
            {
                // Kept values are read, and results written, where they lie.
                int count = Math.Min(Block, points - start);
                for (int i = 0; i < outputs.Length; i++)
                    places[outputs[i]] = computesOutput[i] ? results + i * points + start : file + outputs[i] * Block;
                for (int i = 0; i < kept.Length; i++)
                    places[kept[i]] = stored + i * points + start;
                foreach (ref readonly var step in mixed.AsSpan())
                {
                    if (step.Function is null)
                        Arithmetic.Apply(step.Operation, places[step.A], places[step.B], places[step.C], places[step.Result], count);
                    else
                        Call(step, count);
                }

                for (int i = 0; i < outputs.Length; i++)
                {
                    if (places[outputs[i]] != results + i * points + start)
                        new Span<Wide>(places[outputs[i]], count).CopyTo(values[(i * points + start)..]);
                }
            }
        }
    }

    private void Call(in Instruction step, int count)
    {
        for (int i = 0; i < count * Wide.Count; i++)
            ((double*)places[step.Result])[i] = step.Function!.Evaluate(((double*)places[step.A])[i], ((double*)places[step.B])[i], ((double*)places[step.C])[i], time);
    }

    private IEnumerable<int> ReadBy(IEnumerable<Instruction> stage) => stage.SelectMany(item => new[] { item.A, item.B, item.C }).Concat(outputs).Distinct();

    private void SetTime(double t)
    {
        if (t == time)
            return;
        time = t;
        foreach (var (operation, a, b, c, value, result) in uniform)
            scalars[result] = operation switch { Operation.Constant => value, Operation.T => t, _ => Arithmetic.Apply(operation, scalars[a], scalars[b], scalars[c]) };
        foreach (int slot in broadcast)
            registers.AsSpan(slot * Block, Block).Fill(new Wide(scalars[slot]));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RunSpatial(int count)
    {
        fixed (Wide* file = registers)
        {
            foreach (ref readonly var step in spatial.AsSpan())
                Arithmetic.Apply(step.Operation, file + step.A * Block, file + step.B * Block, file + step.C * Block, file + step.Result * Block, count);
        }
    }

    private readonly record struct Instruction(Operation Operation, int A, int B, int C, double Value, int Result = 0)
    {
        public ExternalFunction? Function { get; init; }

        public static Instruction Of(Formula part, Dictionary<Formula, int> slots)
        {
            if (part.Arguments.Count == 0)
                return part.Function is null ? new(part.Operation, 0, 0, 0, part.Value) : new(part.Operation, 0, 1, 2, 0) { Function = part.Function };
            int a = slots[part.Arguments[0]], b = slots[part.Arguments[Math.Min(1, part.Arguments.Count - 1)]], c = slots[part.Arguments[^1]];
            return part.Operation is Operation.Add or Operation.Multiply
                ? new(part.Operation, Math.Min(a, b), Math.Max(a, b), Math.Max(a, b), 0)
                : new(part.Operation, a, b, c, 0);
        }
    }
}
