using System.Runtime.CompilerServices;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;

namespace Micropolar.Discrete;

/// <summary>
/// A term with nothing unknown in it, taken to the right side. If it is a sum of products a(t) b(x), each b is integrated once.
/// </summary>
internal sealed class Load
{
    private readonly Term term;
    private readonly Batch[] batches;
    private readonly List<(Formula Time, Formula[] Space)> products;
    private readonly CellFormulas? whole;
    private readonly PointFormulas? factors;
    private readonly Integrator integrator = new();
    private List<Field>? integrals;

    /// <summary>One that is used only once need not <paramref name="keep"/> anything.</summary>
    public Load(Term left, Batch[] batches, bool keep = true)
    {
        term = left.Map(part => -part.Untagged());
        this.batches = batches;
        products = (!keep || term.All.Any(part => part.DependsOn(Dependence.State)) ? null : Separation.Of(term.All)) ?? [];
        if (products.Count == 0)
            whole = new(term.All, keep);
        else
            factors = new([.. products.Select(product => product.Time)], [default]);
    }

    /// <summary>load += (value, v) + (flux, ∇v), from samples that list a term's parts and are used up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Integrate(Integrator integrator, Batch batch, Samples samples, Term term, Field load)
    {
        if (term.Value.Length > 0)
            integrator.AddValues(batch, samples.Slice(0, load.Width), load);
        if (term.Flux.Length > 0)
            integrator.AddGradients(batch, samples.Slice(term.Value.Length, load.Width, batch.Dimension), load);
    }

    public void AddTo(Field load, in State state)
    {
        if (whole is not null)
        {
            Integrate(whole, state, load);
            return;
        }

        integrals ??= products.ConvertAll(product => Integrate(new(product.Space, keep: false), new(0), load.Blank()));
        double[][] now = factors!.At(state.Time);
        Arrays.AddSum(load.Values, [.. integrals.Select((integral, k) => (now[k][0], integral.Values))]);
    }

    private Field Integrate(CellFormulas formulas, in State state, Field load)
    {
        foreach (var batch in batches)
            Integrate(integrator, batch, formulas.At(batch, state), term, load);
        return load;
    }
}
