using Micropolar.Cases;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Formulas;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Discrete;

/// <summary>Finds what is wrong with a case only on its mesh, before any solving. Collective.</summary>
internal sealed class DataChecks(Discretization fem)
{
    /// <summary>A share of the run's time that no period is likely to divide.</summary>
    public const double OddShare = 0.618;

    private const double NotableDivergence = 1e-6;

    /// <summary>In radians.</summary>
    private const double NotableTilt = 2e-3;

    private readonly Case setup = fem.Case;
    private readonly List<string> mistakes = [], warnings = [];

    public Discretization Fem => fem;

    private double FirstTime => setup.Time.TimeOf(1);

    /// <summary>Returns warnings, and throws for mistakes.</summary>
    public List<string> Run()
    {
        foreach (var (quantity, data) in setup.Initial)
            CheckAtNodes(data, quantity);
        foreach (var equation in setup.Equations)
        {
            CheckCoefficients(equation);
            foreach (var condition in equation.Conditions)
                Check(condition, equation.Field);
        }

        foreach (var part in setup.Parts.OfType<ICheckedPart>())
            part.Check(this);
        if (setup.Exact.TryGetValue(fem.Flow.Velocity, out var exact)
            && ShareOfGradient(exact, [fem.Geometry.Div(exact.Components)]) > NotableDivergence)
            Warn($"{exact.Origin}: this field has divergence, so it solves no incompressible flow and the errors will not fall");
        CheckSymmetries();
        CheckSlipWalls();
        if (mistakes.Count == 0)
            new FluxCheck(fem).Run(mistakes, warnings);
        return mistakes.Count == 0 ? warnings : throw new CaseException(string.Join('\n', mistakes.Distinct()));
    }

    public void Warn(string warning) => warnings.Add(warning);

    public void Refuse(string mistake) => mistakes.Add(mistake);

    /// <summary>Of a field whose forces are symmetric only if it is normal to each mirror, or lies in it.</summary>
    public void RefuseOblique(Data vector, double? period = null)
    {
        if (fem.Mirrors.ParitiesOf(vector.Components, period).Contains(Parity.Oblique))
        {
            Refuse($"{vector.Origin}: this field neither lies in a mirror plane nor is normal to it, "
                + "so the flow is not symmetric. Mesh both sides");
        }
    }

    /// <summary>At t = 0.</summary>
    public void CheckAtNodes(Data data, Quantity quantity) => CheckFinite(data, fem.OperatorsOf(quantity).Space.Positions, 0);

    /// <summary>The norm of some derivatives of a field over that of all, the worse of two times.</summary>
    public double ShareOfGradient(Data data, Formula[] derivatives)
    {
        if (derivatives.AreZero())
            return 0;
        var squares = new CellFormulas([Square(derivatives), Square(Grad(data.Components, fem.Dimension))], keep: false);
        return new[] { FirstTime, OddShare * setup.Time.TimeOf(setup.Time.Steps) }.Max(time =>
        {
            double[] sums = [0, 0];
            squares.Integrate(fem.Fluid.Cells.Batches, new(time), sums);
            fem.Ranks.Sum(sums);
            return sums[1] > 0 ? Math.Sqrt(sums[0] / sums[1]) : 0;
        });
    }

    private void CheckSymmetries()
    {
        if (fem.Geometry.Revolution is { Radial: var radial } && fem.Head.Periods.Any(period => Math.Abs(period[radial]) > NotableTilt))
            Refuse($"{setup.Mesh.Origin}: a mesh that is turned about an axis can be periodic only along it");
        foreach (var entry in setup.Momentum.Conditions.Where(entry => entry.Condition is Condition.Slip { IsMirror: true }))
        {
            if (fem.Ranks.Max(SlipNormals.Bend(fem.Fluid.Operators.Space, fem.Fluid.FacetsOf(entry.Patches))) > NotableTilt)
                Refuse($"{entry.Origin}: this boundary is curved, and a mirror is a plane. Give it velocity = \"slip\" and a spin");
        }
    }

    /// <summary>High degrees follow each facet so closely that the flow slows at every kink, as it would in a true polygon.</summary>
    private void CheckSlipWalls()
    {
        const int KinksOfACurve = 3;
        if (setup.Degree < 3)
            return;
        foreach (var entry in setup.Momentum.Conditions.Where(entry => entry.Condition is Condition.Slip { IsMirror: false }))
        {
            if (fem.Ranks.Sum(SlipNormals.CountKinks(fem.Fluid.Operators.Space, fem.Fluid.FacetsOf(entry.Patches))) >= KinksOfACurve)
            {
                Warn($"{entry.Origin}: this slip wall is a curve of straight facets, whose kinks brake the flow from degree 3 on. "
                    + "Curve the cells, with Mesh.ElementOrder = 2 or more in Gmsh, or set space.degree = 2");
            }
        }
    }

    /// <summary>Those that read fields are checked as the run goes.</summary>
    private void CheckCoefficients(Equation equation)
    {
        var domain = fem.DomainOf(equation.Field);
        var terms = equation.WeakForm().Append(Term.Decay(equation.Demands));
        foreach (var alike in terms.GroupBy(term => term.Patches))
        {
            var check = new CoefficientCheck([.. alike.SelectMany(term => term.All)], part => !part.DependsOn(Dependence.State));
            if (check.Find(domain.BatchesOf(alike.Key), new(FirstTime), fem.Ranks) is { } fault)
                Refuse(fault);
        }
    }

    private void Check(BoundaryCondition entry, Quantity field)
    {
        var (domain, space) = (fem.DomainOf(field), fem.OperatorsOf(field).Space);
        if (entry.Condition.Given is { } given)
            CheckFinite(given, [.. space.OwnedNodesOn(domain.FacetsOf(entry.Patches)).Select(node => space.Positions[node])], FirstTime);
        if (domain == fem.Everywhere)
            return;
        bool meetsFluid = fem.Ranks.Any(domain.FacetsOf(entry.Patches).Any());
        if (meetsFluid && entry.Condition is Condition.Missing missing)
            Refuse($"{entry.Origin}: {missing.Mistake}");
        if (!meetsFluid && !entry.Condition.IsAtRest && entry.Condition is not (Condition.Mirror or Condition.Slip { IsMirror: true }))
            Refuse($"{entry.Origin}: this boundary touches no fluid, and a solid has no {field.Name}; remove the condition");
    }

    private void CheckFinite(Data data, Point[] points, double time)
    {
        if (data.Components.All(component => component.IsConstant))
            return;
        double[][] components = new PointFormulas(data.Components, points).At(time);
        int bad = components.Max(values => Array.FindIndex(values, value => !double.IsFinite(value)));
        if (fem.Ranks.First(bad < 0 ? null : points[bad].Describe(fem.Dimension)) is { } place)
            Refuse(CoefficientCheck.Describe(new(data.Origin, Bound.Finite), double.NaN, place, time));
    }
}
