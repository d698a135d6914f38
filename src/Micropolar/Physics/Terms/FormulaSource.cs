using Micropolar.Cases;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;

namespace Micropolar.Physics.Terms;

/// <summary>(f, v) for given formulas f. If f is a sum of products a(t) b(x), each (b, v) is integrated once.</summary>
internal sealed class FormulaSource : ITerm
{
    private readonly Batch[] batches;
    private readonly CellFormulas? whole;
    private readonly PointFormulas? factors;
    private readonly List<(Formula Time, Formula[] Space)> products;
    private readonly Integrator integrator = new();
    private List<Field>? loads;

    public FormulaSource(Batch[] batches, Formula[] density)
    {
        (this.batches, products) = (batches, Separation.Of(density) ?? []);
        if (products.Count == 0)
            whole = new(density);
        else
            factors = new([.. products.Select(product => product.Time)], [default]);
    }

    public void AddTo(Transport equation, in Step step)
    {
        if (whole is not null)
        {
            Integrate(whole, step.Time, equation.Load);
            return;
        }

        loads ??= IntegrateOnce(equation.Load);
        double[][] now = factors!.At(step.Time);
        (double, double[]) Term(int k) => k < loads.Count ? (now[k][0], loads[k].Values) : (0, equation.Load.Values);
        for (int k = 0; k < loads.Count; k += 3)
            Arrays.Combine(equation.Load.Values, (1, equation.Load.Values), Term(k), Term(k + 1), Term(k + 2));
    }

    private List<Field> IntegrateOnce(Field like) => products.ConvertAll(product => Integrate(new(product.Space, keep: false), 0, like.Blank()));

    private Field Integrate(CellFormulas formulas, double time, Field load)
    {
        foreach (var batch in batches)
            integrator.AddValues(batch, formulas.At(batch, time), load);
        return load;
    }
}
