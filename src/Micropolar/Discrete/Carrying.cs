using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Equations;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;

namespace Micropolar.Discrete;

/// <summary>The convection of one equation: b(a, φ, v) = (inertia (a·∇φ + ½ div a φ), v). Collective.</summary>
internal sealed class Carrying
{
    /// <summary>With convection extrapolated, bdf3 is stable up to 0.63 radians in a step.</summary>
    private const double ExplicitAngle = 0.6;

    /// <summary>The flow is its own wind, so a wave u in a stream U also meets ½ (div u) U, and turns this much faster.</summary>
    private const double OwnWind = 1.5;

    private readonly Discretization fem;
    private readonly Equation equation;
    private readonly Operators operators;
    private readonly Convection shared;
    private readonly Layering? layering;

    /// <summary>The factors of an inertia that varies.</summary>
    private readonly CellFormulas? weighted;

    /// <summary>(½ inertia div U, v), which is what the convection makes of a constant.</summary>
    private readonly (Load Source, Field Load, Means Means)? halfDivergence;

    public Carrying(Discretization fem, Equation equation)
    {
        this.fem = fem;
        this.equation = equation;
        var domain = fem.DomainOf(equation.Field);
        operators = domain.Operators;
        shared = fem.ConvectionOn(domain);
        layering = Layering.Of(fem, equation);
        var u = fem.Flow.Velocity.Values;
        Formula[] factors = equation.Inertia * (Formula[])[0.5 * fem.Geometry.Div(u), .. u[..fem.Dimension]];
        weighted = equation.Inertia.IsConstant ? null : new(factors);
        if (!equation.KeepsConstants)
            return;
        var means = domain == fem.Fluid ? operators.Means : MeansOverFluid();
        halfDivergence = (new(Term.Source(factors[..1]), fem.Fluid.Cells.Batches), new(operators.Space, 1), means);
    }

    private bool IsFlow => equation.Field == fem.Flow.Velocity;

    /// <summary>Starts a matrix anew with constants times mass and stiffness, and the convection if that is stored.</summary>
    public void Set(ISystemMatrix matrix, double mass, double stiffness, in Step step)
    {
        if (matrix is not TransportMatrix stored || weighted is not null)
            matrix.Set(mass, stiffness);
        else if (IsFlow && step.Earlier is { } earlier && shared.Of(earlier.Velocity) is var older)
            stored.Set(mass, stiffness, (1 + step.Ratio, shared.Of(step.Last.Velocity)), (-step.Ratio, older));
        else
            stored.Set(mass, stiffness, (equation.Inertia.Value, shared.Of(WindOf(step))));
    }

    /// <summary>Adds the rest, of which the explicit part goes to the load.</summary>
    public void Complete(ISystemMatrix matrix, Field load, in Step step)
    {
        if (weighted is not null)
        {
            foreach (var batch in fem.Fluid.Cells.Batches)
                matrix.Add(batch, weighted.At(batch, step.State).All, []);
        }
        else if (matrix is CellMatrix cells)
        {
            Convecting term =
                new(WindOf(step), equation.Inertia.Value) { ExplicitBelow = ExplicitBelow(step), Known = step.Star[equation.Field] };
            cells.AddConvection(term, fem.Fluid.Cells, load);
        }

        if (layering?.Integrate(step, halfDivergence?.Means) is { } layered)
            load.Combine(1, load, 1, layered);

        if (halfDivergence is not var (source, sums, means))
            return;
        sums.Clear();
        if (matrix is TransportMatrix && weighted is null)
            operators.RowSums(shared.Of(WindOf(step)), sums).Combine(equation.Inertia.Value, sums, 0, sums);
        else
            source.AddTo(sums, step.State);
        matrix.Couplings.Add(new MeanCorrection(means, sums));
    }

    private Field WindOf(in Step step) => (IsFlow ? step.Star : step.Next).Velocity;

    /// <summary>Of the crossings of a cell. A scalar keeps its total only with implicit convection.</summary>
    private double ExplicitBelow(in Step step)
    {
        // A fit to the spectral radius of convection on a row of cells.
        int degree = fem.Case.Degree;
        double fastestWave = degree * (0.27 * degree + 1.6) * (IsFlow ? OwnWind : 1);
        return fem.Case.Time.Scheme == Scheme.Bdf3 && !equation.KeepsConstants ? ExplicitAngle / (fastestWave * step.Length) : 0;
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
