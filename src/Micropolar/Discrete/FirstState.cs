using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Formulas;

namespace Micropolar.Discrete;

/// <summary>Looks at coefficients before there is a solution. Those that read fields see the initial data. Collective.</summary>
internal static class FirstState
{
    /// <summary>Of the finite values, and at least zero.</summary>
    public static double Largest(Discretization fem, Batch[] batches, Formula formula)
    {
        var state = formula.DependsOn(Dependence.State) ? State.Of(FirstLevel(fem)) : new(0);
        var values = new CellFormulas([Formula.Apply(Operation.Finite, formula)], keep: false);
        double largest = 0;
        foreach (var batch in batches)
        {
            foreach (var points in values.At(batch, state).All)
            {
                for (int lane = 0; lane < batch.Lanes; lane++)
                    largest = Math.Max(largest, points[lane]);
            }
        }

        return fem.Ranks.Max(largest);
    }

    private static Level FirstLevel(Discretization fem)
    {
        var level = new Level(fem);
        foreach (var equation in fem.Case.Equations)
        {
            var constant = new Data([.. Enumerable.Repeat<Formula>(equation.DefaultValue, equation.Field.Width)], "");
            var field = level[equation.Field];
            NodalData.Everywhere(field.Space, fem.Case.Initial.GetValueOrDefault(equation.Field, constant)).Set(0, field);
        }

        return level;
    }
}
