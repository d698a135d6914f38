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
    private readonly CellForm[] components;
    private readonly Forms forms;
    private readonly bool isFixed;
    private bool isAssembled;

    public TiedEquation(Discretization fem, Transport transport)
    {
        this.fem = fem;
        Transport = transport;
        var u = fem.Flow.Velocity;
        var tied = transport.Equation.Terms.Where(term => term.IsTied).Aggregate(new Term(Role.Other), (sum, term) => sum + term);
        var derivatives = Enumerable.Range(0, u.Width).Select(c => ScalarForm.Of(tied.Value, tied.Flux, u, When.Latest, c));
        components = [.. derivatives.Select(form => new CellForm(form))];
        isFixed = !components.SelectMany(form => form.Factors).Any(factor => factor.DependsOn(Dependence.Time | Dependence.State));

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
        foreach (var (c, form) in components.Index().Where(part => part.Item.Factors.Length > 0))
        {
            Array.Clear(values);
            form.AddTo(values, forms, fem.Fluid.Cells.Batches, state);
            for (int i = 0; i < Matrix.Pattern.Entries; i++)
                Matrix.Values[i * components.Length + c] = values[i];
        }
    }
}
