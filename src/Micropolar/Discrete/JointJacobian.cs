using Micropolar.Algebra;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Formulas;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Discrete;

/// <summary>
/// The Jacobian of <see cref="JointEquations"/>, from the derivatives of their terms. It only preconditions, so it leaves out what
/// would fill the matrix: means over the domain, walls that follow the flow, and second derivatives. Collective.
/// </summary>
internal sealed class JointJacobian
{
    private readonly Discretization fem;
    private readonly JointEquations equations;
    private readonly Quantity[] fields;
    private readonly List<Entry> entries = [];
    private readonly Dictionary<Quantity, CellVariable> means = [];

    public JointJacobian(Discretization fem, JointEquations equations)
    {
        this.fem = fem;
        this.equations = equations;
        fields = equations.Fields;
        var parts = equations.Members.Select(one => new JointPart(one.Operators, one.Quantity.Width, one.Boundary.Constraints));
        Matrix = new([.. parts, new(fem.Pressure, 1, null)], fem.Divergence.PinnedNodes);
        Term[] continuity = [new(Role.Other) { Value = [-fem.Geometry.Div(fem.Flow.Velocity.Values)] }];
        foreach (var (row, terms) in equations.Members.Select(TermsOf).Append(continuity).Index())
        {
            foreach (var alike in terms.GroupBy(term => term.Patches))
            {
                for (int column = 0; column < fields.Length; column++)
                    Differentiate([.. alike], row, column);
            }
        }
    }

    public JointMatrix Matrix { get; }

    public void Assemble(in State state)
    {
        foreach (var (quantity, variable) in means)
        {
            Wide mean = new(fem.OperatorsOf(quantity).Means.Of(state.Latest![quantity]).Average());
            fem.CellValues[variable] = _ => mean;
        }

        Matrix.Clear();
        foreach (var (m, member) in equations.Members.Index())
        {
            int width = member.Quantity.Width;
            for (int c = 0; c < width; c++)
            {
                double[] diagonal = Matrix[m, m].Values[c * width + c];
                Arrays.Combine(diagonal, 0, diagonal, equations.AddedDiffusion(member), member.Operators.Stiffness);
            }
        }

        foreach (var (form, batches, forms, values) in entries)
            form.AddTo(values, forms, batches, state);
    }

    /// <summary>With those that <see cref="Transport"/> and the flow's solver add by themselves.</summary>
    private Term[] TermsOf(Transport member)
    {
        var (equation, field) = (member.Equation, member.Quantity);
        Formula[] wind = fem.Flow.Velocity.Values, carried = field.Values;
        if (equation.KeepsConstants)
        {
            var mean = means[field] = new("mean");
            carried = [.. carried.Select(component => component - mean.Formula)];
        }

        var convection = fem.Geometry.Along(wind, field.Values) + 0.5 * fem.Geometry.Div(wind) * carried;
        Formula[] storage = equation.Inertia.IsConstant ? Symbols.Rate.Formula * field.Values : [];
        return
        [
            .. member.Terms.Select(term => term.Term),
            .. equation.Terms.Where(term => term.Role == Role.Pressure || term.IsTied),
            new(Role.Other) { Value = equation.Inertia * (convection + storage) },
        ];
    }

    /// <summary>The terms all have the same patches.</summary>
    private void Differentiate(Term[] terms, int row, int column)
    {
        Quantity tested = fields[row], varied = fields[column];
        var domain = tested.ReachesSolids && varied.ReachesSolids ? fem.Everywhere : fem.Fluid;
        int d = fem.Dimension;
        for (int k = 0; k < tested.Width * varied.Width; k++)
        {
            var (r, c) = Math.DivRem(k, varied.Width);
            var derivatives =
                from term in terms
                from time in TimesRead(term, isOwnField: row == column)
                select ScalarForm.Of(term.Value.Skip(r).Take(1), term.Flux.Skip(r * d).Take(d), varied, time, c);
            var form = derivatives.Aggregate(ScalarForm.Zero, (sum, part) => sum + part);
            if (form.All.Length == 0)
                continue;
            var (pattern, values) = Matrix[row, column];
            entries.Add(new(new(form), domain.BatchesOf(terms[0].Patches), new(pattern), values[k]));
        }
    }

    /// <summary>In a steady state a lagged field is the latest one.</summary>
    private static When[] TimesRead(Term term, bool isOwnField) =>
        !term.IsArtificial || term.Gate is not null ? [When.Latest, When.Star, When.Iterate] : isOwnField ? [When.Latest] : [];

    /// <summary>How one component of a field enters one component of an equation.</summary>
    private sealed record Entry(CellForm Form, Batch[] Batches, Forms Forms, double[] Values);
}
