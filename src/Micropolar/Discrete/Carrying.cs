using Micropolar.Algebra;
using Micropolar.Equations;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;

namespace Micropolar.Discrete;

/// <summary>The convection of one equation: b(a, φ, v) = (inertia (a·∇φ + ½ div a φ), v). Collective.</summary>
internal sealed class Carrying
{
    private readonly Discretization fem;
    private readonly Equation equation;
    private readonly Operators operators;
    private readonly Convection shared;

    /// <summary>An inertia that varies needs a matrix of its own.</summary>
    private readonly (CellFormulas Factors, double[] Values)? weighted;
    private readonly Field? halfDivergence;
    private readonly Means? means;

    public Carrying(Discretization fem, Equation equation)
    {
        this.fem = fem;
        this.equation = equation;
        var domain = fem.DomainOf(equation.Field);
        operators = domain.Operators;
        shared = fem.ConvectionOn(domain);
        var u = fem.Flow.Velocity.Values;
        if (!equation.Inertia.IsConstant)
            weighted = (new(equation.Inertia * (Formula[])[0.5 * Calculus.Div(u), .. u]), operators.Pattern.NewValues());
        if (!equation.KeepsConstants)
            return;
        halfDivergence = new(operators.Space, 1);
        means = domain == fem.Fluid ? operators.Means : MeansOverFluid();
    }

    /// <summary>Starts a matrix anew with the convection, and with constants times mass and stiffness.</summary>
    public void Set(TransportMatrix matrix, double mass, double stiffness, in Step step)
    {
        matrix.Couplings.Clear();
        if (equation.Field == fem.Flow.Velocity)
        {
            (double, double[])? earlier = step.Earlier is { } level ? (-step.Ratio, shared.Of(level.Velocity)) : null;
            matrix.Set(mass, stiffness, (1 + step.Ratio, shared.Of(step.Last.Velocity)), earlier);
            return;
        }

        double factor = weighted is null ? equation.Inertia.Value : 1;
        double[] convection = weighted is var (factors, values) ? Assemble(factors, values, step) : shared.Of(step.Next.Velocity);
        matrix.Set(mass, stiffness, (factor, convection));
        if (halfDivergence is null)
            return;
        operators.RowSums(convection, halfDivergence).Combine(factor, halfDivergence, 0, halfDivergence);
        matrix.Couplings.Add(new MeanCorrection(means!, halfDivergence));
    }

    private double[] Assemble(CellFormulas factors, double[] values, in Step step)
    {
        Array.Clear(values);
        foreach (var batch in fem.Fluid.Cells.Batches)
            operators.Forms.Add(batch, factors.At(batch, step.State).All, [], values);
        return values;
    }

    private Means MeansOverFluid()
    {
        var integrals = new Field(operators.Space, 1);
        new Load(Term.Source([1]), fem.Fluid.Cells.Batches).AddTo(integrals, new(0));
        return new(operators.Space, operators.Means.Pieces, integrals.Owned.ToArray());
    }

    /// <summary>
    /// −½ (div U mean φ, v) + ½ (div U, φ − mean φ) mean v. The discrete div U is not zero at each point, so the ½ (div U) φ of b
    /// is a source in proportion to φ itself. With this the convection leaves a constant alone, keeps the total in a closed
    /// domain, and stays skew-symmetric.
    /// </summary>
    private sealed class MeanCorrection(Means means, Field halfDivergence) : ICoupling
    {
        private readonly double[] meanHalfDivergence = means.OfLoad(halfDivergence);

        public void AddProduct(Field x, Field y)
        {
            double[] levels = means.Of(x), sources = means.OfProduct(halfDivergence, x);
            for (int i = 0; i < sources.Length; i++)
                sources[i] = levels[i] * meanHalfDivergence[i / x.Width] - sources[i];
            means.SubtractFromLoad(y, levels, halfDivergence.Values);
            means.SubtractFromLoad(y, sources);
        }
    }
}
