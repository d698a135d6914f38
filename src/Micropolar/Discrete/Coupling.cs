using System.Runtime.CompilerServices;
using Micropolar.Algebra;
using Micropolar.Equations;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;

namespace Micropolar.Discrete;

/// <summary>
/// The part of a Jacobian that mixes components, applied from its formulas. What they read of the state is kept at each point.
/// </summary>
internal sealed class Coupling
{
    private readonly Term term;
    private readonly Batch[] batches;
    private readonly Operators operators;
    private readonly FormulaProgram program;
    private readonly Inputs early, late;
    private readonly Wide[][] prepared;
    private readonly bool isFixed;
    private readonly Integrator integrator = new();
    private readonly Scratch positions = new(), results = new(), units = new(), factors = new();
    private bool isPrepared;

    public Coupling(Term term, Batch[] batches, Operators operators)
    {
        this.term = term;
        this.batches = batches;
        this.operators = operators;
        program = new(term.All, changing: Dependence.Direction);
        early = new(program.EarlyInputs);
        late = new(program.LateInputs);
        prepared = Array.ConvertAll(batches, batch => new Wide[program.PreparedCount * batch.Points]);
        isFixed = !term.All.Any(part => part.DependsOn(Dependence.Time | Dependence.State));
    }

    /// <summary>The product about a state, until this is called again.</summary>
    public ICoupling About(in State state)
    {
        if (program.PreparedCount > 0 && !(isFixed && isPrepared))
        {
            foreach (var (b, batch) in batches.Index())
            {
                var places = program.ReadsPosition ? batch.Positions(positions).All : [];
                program.Prepare(places, prepared[b], early.At(batch, state), state.Time);
            }
        }

        isPrepared = true;
        return new Product(this, state.Time);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddProduct(in State direction, Field y)
    {
        for (int b = 0; b < batches.Length; b++)
        {
            var samples = results.Values(program.OutputCount, batches[b].Points);
            program.Evaluate(direction.Time, prepared[b], samples.All, late.At(batches[b], direction));
            Load.Integrate(integrator, batches[b], samples, term, y);
        }
    }

    private void AddBlocks(double time, double[][] blocks)
    {
        int width = (int)Math.Sqrt(blocks.Length);
        foreach (var (b, batch) in batches.Index())
        {
            int d = batch.Dimension, entries = d + 1;
            for (int column = 0; column < width; column++)
            {
                // [row, value or axis of the flux, entry of the trial function]
                var all = factors.Zeros(width * entries * entries, batch.Points);
                for (int entry = 0; entry < entries; entry++)
                {
                    var samples = AnswerToUnit(b, time, column, axis: entry - 1);
                    for (int output = 0; output < samples.Width; output++)
                    {
                        int flux = output - term.Value.Length;
                        int place = flux < 0 ? output * entries : flux / d * entries + 1 + flux % d;
                        samples.Slice(output, 1).All.CopyTo(all.Slice(place * entries + entry, 1).All);
                    }
                }

                for (int row = 0; row < width; row++)
                {
                    var value = term.Value.Length == 0 ? [] : all.Slice(row * entries * entries, entries).All;
                    var flux = term.Flux.Length == 0 ? [] : all.Slice((row * entries + 1) * entries, d * entries).All;
                    operators.Forms.Add(batch, value, flux, blocks[row * width + column]);
                }
            }
        }
    }

    /// <summary>The term when one component's value, or its slope along one axis, is 1 and all else is 0.</summary>
    private Samples AnswerToUnit(int batch, double time, int component, int axis)
    {
        var zeroAndOne = units.Zeros(2, batches[batch].Points);
        zeroAndOne.Slice(1, 1).All.Fill(Wide.One);
        var inputs = program.LateInputs.Cast<FieldVariable>()
            .Select(part => zeroAndOne.AddressOf(part.Component == component && part.Axis == axis ? 1 : 0));
        var samples = results.Values(program.OutputCount, batches[batch].Points);
        program.Evaluate(time, prepared[batch], samples.All, [.. inputs]);
        return samples;
    }

    private sealed class Product(Coupling coupling, double time) : ICoupling
    {
        public bool CanAssemble => true;

        public void AddProduct(Field x, Field y) => coupling.AddProduct(new(time) { Direction = x }, y);

        public void AddBlocks(double[][] blocks) => coupling.AddBlocks(time, blocks);
    }
}
