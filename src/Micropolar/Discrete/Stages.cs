using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Equations;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;
using Micropolar.Solvers;

namespace Micropolar.Discrete;

/// <summary>One stage of a time step. Collective.</summary>
internal interface IStage : IDisposable
{
    /// <summary>Its name is the stage's, in results and in PETSc's options.</summary>
    ISolver Solver { get; }

    /// <summary>Completes the first level, once the solved fields are in it.</summary>
    void Start(Level level) { }

    /// <summary>Replaces the guess for its own fields in the step's new level.</summary>
    SolveReport Solve(in Step step);

    /// <summary>After a failed solve: throws if one of the case's formulas is at fault.</summary>
    void BlameFormulas(in Step step) { }

    /// <summary>A warning, if an accepted level lies beyond what the stage's model holds for.</summary>
    string? Doubt(Level level) => null;
}

/// <summary>One of the case's equations, as it was last solved.</summary>
internal interface IBalanced
{
    Transport Transport { get; }

    /// <summary>The residual of the last solve: at constrained nodes, what the boundary exerts.</summary>
    Field Reaction { get; }
}

/// <summary>A stage that solves one of the case's equations.</summary>
internal interface IBalance : IStage, IBalanced
{
    void IStage.BlameFormulas(in Step step) => Transport.BlameFormulas(step);
}

/// <summary>What a model needs worked out before the equations of each step, such as a field without a time derivative.</summary>
internal interface IStagePart : IModelPart
{
    /// <summary>How many numbers it keeps for each node, beyond a few fields. For the estimate of memory.</summary>
    int KeptValues => 0;

    /// <summary>Data that only its stage reads. Steps must follow it like that of the equations.</summary>
    Formula[] Inputs => [];

    /// <summary>The same for data that oscillates within a step: functions of time that tell how it does.</summary>
    IEnumerable<Func<double, double[]>> Envelopes => [];

    /// <summary>Collective.</summary>
    IStage CreateStage(Discretization fem, SolverContext context);
}

/// <summary>What a model looks at before any solving. Collective.</summary>
internal interface ICheckedPart : IModelPart
{
    void Check(DataChecks checks);
}

/// <summary>What a model changes in its equations once it sees the cells. Collective.</summary>
internal interface IMeshPart : IModelPart
{
    /// <summary>The equation itself, or a changed copy.</summary>
    Equation Adapt(Discretization fem, Equation equation);

    /// <summary>A line for the check command, if it has something to say.</summary>
    (string Label, string Text)? Describe(Discretization fem) => null;
}

/// <summary>The stages of a case, in the order in which a step solves them. Collective.</summary>
internal sealed class Stages : Owner
{
    public Stages(Discretization fem, SolverContext context)
    {
        var setup = fem.Case;
        Equation Adapted(Equation stated) =>
            setup.Parts.OfType<IMeshPart>().Aggregate(stated, (equation, part) => part.Adapt(fem, equation));
        Equation[] equations = [.. setup.Equations.Select(Adapted)];
        var momentum = new Transport(fem, equations[0]);
        Tie = Array.Find(equations, equation => equation.IsInstant) is { } instant ? new(fem, new(fem, instant)) : null;
        Flow = Own<IBalance>(
            setup.Time.ProjectsOnce ? new ProjectionFlow(fem, momentum, context) : new CoupledFlow(fem, momentum, context, Tie));
        var evolving = equations.Skip(1).Where(equation => !equation.IsInstant);
        CarriedEquation[] carried = [.. evolving.Select(equation => Own(new CarriedEquation(fem, new(fem, equation), context)))];
        var reacting = Reactions.Among(fem, carried);
        IStage[] together = reacting.Length > 0 ? [Own(new Reactions(fem, reacting, context))] : [];
        var parts = setup.Parts.OfType<IStagePart>().Select(part => Own(part.CreateStage(fem, context)));
        Balances = [Flow, .. carried, .. new[] { Tie }.OfType<IBalanced>()];
        All = [.. parts, Flow, .. carried.Except(reacting), .. together];
        Reacting = [.. reacting.Select(equation => equation.Transport.Quantity)];
        var nonlinear = carried.Select(equation => equation.Transport).Prepend(momentum).Where(HasNonlinearSource);
        WithFalseRoots = [.. Reacting.Union(nonlinear.Select(equation => equation.Quantity))];
        IsImplicitlyCoupled = setup.IsImplicitlyCoupled;
    }

    public IStage[] All { get; }

    /// <summary>One for each of the case's equations.</summary>
    public IBalanced[] Balances { get; }

    /// <summary>The equation that is solved with the flow, if there is one.</summary>
    public TiedEquation? Tie { get; }

    public IBalance Flow { get; }

    /// <summary>The fields that <see cref="Reactions"/> solves for.</summary>
    public Quantity[] Reacting { get; }

    /// <summary>
    /// Those, and each field whose own source is nonlinear. Their equations may have a second solution, such as −T for T⁴.
    /// </summary>
    public Quantity[] WithFalseRoots { get; }

    /// <inheritdoc cref="Case.IsImplicitlyCoupled"/>
    public bool IsImplicitlyCoupled { get; }

    /// <summary>Whether a step that fails may succeed in parts, from a better guess.</summary>
    public bool IsNonlinear => IsImplicitlyCoupled || Balances.Any(balance => !balance.Transport.IsLinear);

    private bool HasNonlinearSource(Transport equation)
    {
        // The flow's other supplies, such as that of an open boundary, have one root.
        var source = equation == Flow.Transport ? Role.BodyForce : Role.Supply;
        return equation.Terms.Any(term => term.Term.Role == source && !term.IsLinear);
    }
}
