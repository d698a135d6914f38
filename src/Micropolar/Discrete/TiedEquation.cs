using Micropolar.Algebra;
using Micropolar.Equations;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;

namespace Micropolar.Discrete;

/// <summary>
/// A scalar without a time derivative that is solved with the flow: K V + C u = load. The momentum has the transpose, Cᵀ V. Collective.
/// </summary>
internal sealed class TiedEquation : IBalanced
{
    private readonly Discretization fem;
    private readonly (ScalarForm Form, CellFormulas Factors)[] components;
    private readonly Forms forms;
    private readonly bool isFixed;
    private bool isAssembled;

    public TiedEquation(Discretization fem, Transport transport)
    {
        this.fem = fem;
        Transport = transport;
        var u = fem.Flow.Velocity;
        var tied = transport.Equation.Terms.Where(term => term.IsTied).Aggregate(new Term(Role.Other), (sum, term) => sum + term);
        components = [..
            from c in Enumerable.Range(0, u.Width)
            let form = ScalarForm.Of(tied.Value, tied.Flux, u, When.Latest, c)
            select (form, new CellFormulas(form.All, keep: false))];
        isFixed = !components.SelectMany(part => part.Form.All).Any(factor => factor.DependsOn(Dependence.Time | Dependence.State));

        var space = transport.Operators.Space;
        var pattern = new Pattern(space, fem.Fluid.Operators.Space, space.Local);
        forms = new(pattern);
        Matrix = new(transport.Matrix, pattern, pattern.NewValues(u.Width));
        Reaction = fem.NewField(transport.Quantity);
    }

    public Transport Transport { get; }

    public TiedMatrix Matrix { get; }

    public Field Reaction { get; }

    /// <summary>C. The rest is the transport's own to assemble.</summary>
    public void AssembleTie(in State state)
    {
        if (isFixed && isAssembled)
            return;
        isAssembled = true;
        double[] values = Matrix.Pattern.NewValues();
        foreach (var (c, (form, factors)) in components.Index().Where(part => part.Item.Form.All.Length > 0))
        {
            Array.Clear(values);
            foreach (var batch in fem.Fluid.Cells.Batches)
            {
                var samples = factors.At(batch, state);
                forms.Add(batch, samples.Slice(0, form.Value.Length).All, samples.Slice(form.Value.Length, form.Flux.Length).All, values);
            }

            for (int i = 0; i < Matrix.Pattern.Entries; i++)
                Matrix.Values[i * components.Length + c] = values[i];
        }
    }
}
