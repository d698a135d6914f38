using System.Runtime.CompilerServices;

namespace Micropolar.Formulas;

/// <summary>
/// Formulas compiled to SIMD instructions over blocks of points, with equal parts shared. The work falls in three stages:
/// what depends on t alone runs once per time, the early stage can be kept per point, and the late stage runs always.
/// </summary>
internal sealed unsafe class FormulaProgram
{
    /// <summary>SIMD registers per instruction: enough to hide its dispatch, few enough to stay in the first-level cache.</summary>
    private const int Block = 16;

    private const int Axes = 3;
    private const Dependence Pointwise = Dependence.Space | Dependence.State | Dependence.Direction;

    private readonly Instruction[] uniform, early, late;
    private readonly int[] outputs, kept, broadcast, earlyInputs, lateInputs;

    /// <summary>The outputs that the late stage computes, and so can write where they are wanted.</summary>
    private readonly (int Output, int Slot)[] computed;
    private readonly double[] scalars;
    private readonly Wide[] registers;

    /// <summary>Where each slot lies in either stage. Inputs, kept values and results are used where they lie.</summary>
    private readonly Wide*[] earlyPlaces, latePlaces;
    private double time = double.NaN;

    /// <summary>What depends on any of <paramref name="changing"/> is late.</summary>
    public FormulaProgram(IReadOnlyList<Formula> formulas, Dependence changing = Dependence.Time | Dependence.State)
    {
        var separated = formulas.Select(formula => Waves.Separate(formula.Untagged())).ToList();
        var (all, dependence, slots) = Compile(separated);
        bool IsUniform(int slot) => (dependence[slot] & Pointwise) == 0;
        bool IsLate(int slot) => !IsUniform(slot) && (dependence[slot] & changing) != 0;
        bool IsEarly(int slot) => !IsUniform(slot) && !IsLate(slot);
        Instruction[] Stage(Func<int, bool> holds) => [.. all.Skip(Axes).Where(step => step.Variable is null && holds(step.Result))];
        int[] Inputs(Func<int, bool> holds) => [.. all.Where(step => step.Variable is not null).Select(step => step.Result).Where(holds)];

        uniform = Stage(IsUniform);
        early = Stage(IsEarly);
        earlyInputs = Inputs(IsEarly);
        lateInputs = Inputs(IsLate);
        EarlyInputs = Array.ConvertAll(earlyInputs, slot => all[slot].Variable!);
        LateInputs = Array.ConvertAll(lateInputs, slot => all[slot].Variable!);
        outputs = [.. separated.Select(formula => slots[formula])];
        late = Fuse(Stage(IsLate), outputs);
        computed = [.. outputs.Index().Where(output => IsLate(output.Item) && all[output.Item].Variable is null)];
        kept = [.. ReadBy(late).Where(IsEarly)];
        broadcast = [.. ReadBy([.. early, .. late]).Where(IsUniform)];
        ReadsPosition = ReadBy([.. early, .. late]).Any(slot => slot < Axes);

        scalars = new double[all.Count];
        registers = GC.AllocateArray<Wide>(all.Count * Block + 1, pinned: true);
        earlyPlaces = new Wide*[all.Count];
        latePlaces = new Wide*[all.Count];
        for (int slot = 0; slot < all.Count; slot++)
            earlyPlaces[slot] = latePlaces[slot] = RegistersOf(slot);
    }

    public int OutputCount => outputs.Length;

    /// <summary>Values per point that <see cref="Prepare"/> hands to <see cref="Evaluate"/>.</summary>
    public int PreparedCount => kept.Length;

    public bool ReadsPosition { get; }

    public Variable[] EarlyInputs { get; }

    public Variable[] LateInputs { get; }

    /// <summary>Runs the early stage.</summary>
    /// <param name="positions">[axis, point] with three axes, if it <see cref="ReadsPosition"/>.</param>
    /// <param name="prepared">Gets [value, point].</param>
    /// <param name="inputs">The address of the points of each of the <see cref="EarlyInputs"/>.</param>
    /// <param name="t">Matters only if time is not late.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Prepare(ReadOnlySpan<Wide> positions, Span<Wide> prepared, ReadOnlySpan<nint> inputs = default, double t = 0)
    {
        int points = prepared.Length / Math.Max(1, kept.Length);
        SetTime(t);
        fixed (Wide* coordinates = positions)
        {
            for (int start = 0; start < points; start += Block)
            {
                int count = Math.Min(Block, points - start);
                for (int axis = 0; axis < Axes; axis++)
                    earlyPlaces[axis] = coordinates + axis * points + start;
                for (int i = 0; i < earlyInputs.Length; i++)
                    earlyPlaces[earlyInputs[i]] = (Wide*)inputs[i] + start;
                Run(early, earlyPlaces, count);
                for (int i = 0; i < kept.Length; i++)
                    new Span<Wide>(earlyPlaces[kept[i]], count).CopyTo(prepared[(i * points + start)..]);
            }
        }
    }

    /// <summary>Fills <paramref name="values"/>, [formula, point]. The inputs are the addresses of the <see cref="LateInputs"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate(double t, ReadOnlySpan<Wide> prepared, Span<Wide> values, ReadOnlySpan<nint> inputs = default)
    {
        int points = values.Length / Math.Max(1, outputs.Length);
        var places = latePlaces;
        SetTime(t);
        fixed (Wide* stored = prepared[..(kept.Length * points)], results = values)
        {
            for (int start = 0; start < points; start += Block)
            {
                int count = Math.Min(Block, points - start);
                RunLate(stored, results, inputs, points, start);
                for (int i = 0; i < outputs.Length; i++)
                {
                    if (places[outputs[i]] != results + i * points + start)
                        new Span<Wide>(places[outputs[i]], count).CopyTo(values[(i * points + start)..]);
                }
            }
        }
    }

    /// <summary>
    /// As <see cref="Evaluate"/>, but a result that is an input or a kept value is not copied: <paramref name="results"/> gets the address
    /// of each formula's points. So the spans must not move.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Locate(double t, ReadOnlySpan<Wide> prepared, Span<Wide> values, ReadOnlySpan<nint> inputs, Span<nint> results)
    {
        int points = values.Length / Math.Max(1, outputs.Length);
        bool isOneBlock = points <= Block;
        SetTime(t);
        fixed (Wide* stored = prepared, first = values)
        {
            if (isOneBlock)
                RunLate(stored, first, inputs, points, start: 0);
            else
                Evaluate(t, prepared, values, inputs);
            for (int i = 0; i < outputs.Length; i++)
                results[i] = (nint)(isOneBlock ? latePlaces[outputs[i]] : first + i * points);
        }
    }

    /// <summary>On one block of the points.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void RunLate(Wide* stored, Wide* results, ReadOnlySpan<nint> inputs, nint points, nint start)
    {
        var places = latePlaces;
        foreach (var (output, slot) in computed)
            places[slot] = results + output * points + start;
        foreach (int slot in kept)
        {
            places[slot] = stored + start;
            stored += points;
        }

        int[] slots = lateInputs;
        for (int i = 0; i < slots.Length; i++)
            places[slots[i]] = (Wide*)inputs[i] + start;
        Run(late, places, (int)Math.Min(Block, points - start));
    }

    /// <summary>One instruction for each distinct part, after the three coordinates. Its place in the list is its slot.</summary>
    private static (List<Instruction> All, List<Dependence> Dependence, Dictionary<Formula, int> Slots) Compile(List<Formula> formulas)
    {
        List<Instruction> all = [];
        List<Dependence> dependence = [];
        Dictionary<Instruction, int> known = [];
        Dictionary<Formula, int> slots = [];
        foreach (var part in Formula.Parts([.. Formula.Coordinates, .. formulas]))
        {
            var instruction = Instruction.Of(part, slots);
            if (known.TryAdd(instruction, all.Count))
            {
                all.Add(instruction with { Result = all.Count });
                dependence.Add(part.Dependence);
            }

            slots[part] = known[instruction];
        }

        return (all, dependence, slots);
    }

    /// <summary>Takes each product that only one sum reads into that sum, which saves a pass through memory.</summary>
    private static Instruction[] Fuse(Instruction[] stage, int[] outputs)
    {
        var readers = stage.SelectMany(step => step.Reads).Concat(outputs).CountBy(slot => slot).ToDictionary();
        var products = stage.Where(step => step.Operation == Operation.Multiply && readers[step.Result] == 1)
            .ToDictionary(step => step.Result);
        HashSet<int> taken = [];
        Instruction Take(Operation operation, int product, int other, int result)
        {
            taken.Add(product);
            return new(operation, products[product].A, products[product].B, other, 0, result);
        }

        var fused = Array.ConvertAll(stage, step => step switch
        {
            _ when step.A == step.B => step,
            { Operation: Operation.Add } when products.ContainsKey(step.B) => Take(Operation.AddProduct, step.B, step.A, step.Result),
            { Operation: Operation.Add } when products.ContainsKey(step.A) => Take(Operation.AddProduct, step.A, step.B, step.Result),
            { Operation: Operation.Subtract } when products.ContainsKey(step.B) =>
                Take(Operation.SubtractProduct, step.B, step.A, step.Result),
            _ => step,
        });
        return Array.FindAll(fused, step => !taken.Contains(step.Result));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Run(Instruction[] stage, Wide*[] places, int count)
    {
        foreach (ref readonly var step in stage.AsSpan())
        {
            if (step.Operation is Operation.External or Operation.Curve)
                RunPointByPoint(step, places, count);
            else
                Arithmetic.Apply(step.Operation, places[step.A], places[step.B], places[step.C], places[step.Result], count);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void RunPointByPoint(in Instruction step, Wide*[] places, int count)
    {
        double* x = (double*)places[step.A], y = (double*)places[step.B], z = (double*)places[step.C];
        for (int i = 0; i < count * Wide.Count; i++)
            ((double*)places[step.Result])[i] = step.Curve?.At(x[i]) ?? step.Function!.Evaluate(x[i], y[i], z[i], time);
    }

    /// <summary>Aligned, since a register that straddles two cache lines costs twice.</summary>
    private Wide* RegistersOf(int slot) => (Wide*)((nint)Unsafe.AsPointer(ref registers[1]) & -sizeof(Wide)) + slot * Block;

    private IEnumerable<int> ReadBy(IEnumerable<Instruction> stage) =>
        stage.SelectMany(step => step.Reads).Concat(outputs).Distinct();

    private void SetTime(double t)
    {
        if (t == time)
            return;
        time = t;
        foreach (var step in uniform)
        {
            scalars[step.Result] = step.Operation switch
            {
                Operation.Constant => step.Value,
                Operation.T => t,
                Operation.Curve => step.Curve!.At(scalars[step.A]),
                _ => Arithmetic.Apply(step.Operation, scalars[step.A], scalars[step.B], scalars[step.C]),
            };
        }

        foreach (int slot in broadcast)
            new Span<Wide>(RegistersOf(slot), Block).Fill(new Wide(scalars[slot]));
    }

    private readonly record struct Instruction(Operation Operation, int A, int B, int C, double Value, int Result = 0)
    {
        public ExternalFunction? Function { get; init; }

        public Curve? Curve { get; init; }

        public Variable? Variable { get; init; }

        public IEnumerable<int> Reads => new[] { A, B, C }.Distinct();

        public static Instruction Of(Formula part, Dictionary<Formula, int> slots)
        {
            if (part.Function is not null)
                return new(part.Operation, 0, 1, 2, 0) { Function = part.Function };
            if (part.Arguments.Count == 0)
                return new(part.Operation, 0, 0, 0, part.Value) { Variable = part.Variable };
            int a = slots[part.Arguments[0]];
            int b = slots[part.Arguments[Math.Min(1, part.Arguments.Count - 1)]];
            int c = slots[part.Arguments[^1]];
            return part.Operation is Operation.Add or Operation.Multiply
                ? new(part.Operation, Math.Min(a, b), Math.Max(a, b), Math.Max(a, b), 0)
                : new(part.Operation, a, b, c, 0) { Curve = part.Curve };
        }
    }
}
