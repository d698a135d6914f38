using Micropolar.Cases;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Formulas;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Measures;

/// <summary>
/// The balance of ½‖U‖² + ½ j ‖W‖², per unit density, from the power of the equations' own terms. What is supplied and neither
/// stored nor dissipated is the remainder: the scheme's own dissipation and the error of its lagged terms. Collective.
/// </summary>
internal sealed class EnergyBalance
{
    private readonly Discretization fem;
    private readonly IBalanced[] equations;

    /// <summary>Each equation's energy, the dissipation, (div U)², and the other energies of the case.</summary>
    private readonly ProductIntegrals interior;
    private readonly Batch[] cells;

    /// <summary>Power that is in no load: what the flow carries in, and that of supplies which read their own field.</summary>
    private readonly List<(CellFormulas Power, Batch[] Batches)> supplies = [];
    private double stored;

    /// <summary>Since the start: the energy that was dissipated, and that which came from nowhere; and the most that was stored.</summary>
    private double dissipated, fed, mostStored;

    public EnergyBalance(Discretization fem, Stages stages)
    {
        this.fem = fem;
        equations = [.. stages.Balances.Where(balance => balance.Transport.Equation.EnergyName is not null)];
        var terms = (from balance in equations
                     from term in balance.Transport.Terms
                     select (Linear: term, balance.Transport.Quantity)).ToList();
        var losses = terms.FindAll(term => term.Linear.Term.Role == Role.Dissipation);
        var ties = fem.Case.Momentum.Terms.Where(term => term.IsTied).ToLookup(term => term.Role, term => term.Power(fem.Flow.Velocity));
        var dissipation = Formula.Sum(losses.Select(term => term.Linear.Term.Power(term.Quantity)).Concat(ties[Role.Dissipation]));
        Formula EnergyOf(Equation equation) => Without(0.5 * equation.Inertia * Square(equation.Field.Values), fem.Idle);
        Formula[] energies = [.. equations.Select(balance => EnergyOf(balance.Transport.Equation))];
        var u = fem.Flow.Velocity.Values;
        interior = new([.. energies, Without(Unlagged(dissipation), fem.Idle), Square([fem.Geometry.Div(u)]),
            .. fem.Case.Energies.Select(energy => energy.Components[0])]);
        bool isQuadratic = losses.SelectMany(term => term.Linear.Term.All).All(part => part.AsLinear() is not null);
        cells = (isQuadratic ? fem.Fluid.BilinearCells : fem.Fluid.Cells).Batches;

        int[] boundary = [.. Enumerable.Range(0, fem.Fluid.Patches.Length)];
        supplies.Add((new([-Dot(u, Symbols.Normal(fem.Dimension)) * Formula.Sum(energies)]), fem.Fluid.BatchesOf(boundary)));
        var sources = terms.Where(term => term.Linear.Term.Role is Role.Supply or Role.BodyForce);
        foreach (var (term, quantity) in sources.Where(term => !term.Linear.Implicit.IsZero))
            supplies.Add((new([-term.Implicit.Power(quantity)]), fem.Fluid.BatchesOf(term.Term.Patches)));
        supplies.AddRange(ties[Role.Supply].Select(power => (new CellFormulas([-power]), fem.Fluid.Cells.Batches)));
        foreach (var outlet in fem.Case.Momentum.Terms.Where(term => term is { Role: Role.Pressure, Patches: not null }))
            supplies.Add((new([-outlet.Power(fem.Flow.Velocity)]), fem.Fluid.BatchesOf(outlet.Patches)));
        Names =
        [
            .. equations.Select(balance => balance.Transport.Equation.EnergyName!),
            "stored_energy", "dissipation", "supplied_power", "energy_remainder", "divergence",
            .. fem.Case.Energies.Select(energy => energy.Name),
        ];
    }

    public string[] Names { get; }

    /// <summary>What the scheme itself has fed the flow, as a share of all its energy. Only an unstable one feeds it much.</summary>
    public double FedShare => fed / (dissipated + mostStored);

    /// <summary>Takes note of the level that the next step starts from.</summary>
    public void Start(Level level) => stored = Interior(level)[..equations.Length].Sum();

    /// <summary>One value for each of the <see cref="Names"/>.</summary>
    public void Measure(in Step step, Span<double> row)
    {
        int count = equations.Length;
        double[] integrals = Interior(step.Next);
        double[] energies = integrals[..count], others = integrals[(count + 2)..];
        double dissipation = integrals[count];
        double divergence = Math.Sqrt(integrals[count + 1]);

        double now = energies.Sum();
        double gain = fem.Case.Time.Scheme == Scheme.Steady ? 0 : (now - stored) / step.Length;
        double supplied = Supplied(step);
        double remainder = supplied - dissipation - gain;
        ReadOnlySpan<double> values = [.. energies, now, dissipation, supplied, remainder, divergence, .. others];
        values.CopyTo(row);
        stored = now;
        mostStored = Math.Max(mostStored, now);
        dissipated += step.Length * Math.Abs(dissipation);

        // A sudden start does its work in the first part of a step, and only the last part's power is known.
        fed -= step.Length * (step.IsFirst ? Math.Max(remainder, 0) : remainder);
    }

    private static Formula Unlagged(Formula formula) => formula.Substitute(variable => (variable as FieldVariable)?.At(When.Latest));

    private double[] Interior(Level level)
    {
        double[] integrals = new double[equations.Length + 2 + fem.Case.Energies.Count];
        interior.Integrate(cells, State.Of(level), integrals);
        fem.Ranks.Sum(integrals);
        return integrals;
    }

    /// <summary>By the sources, and by the boundary where it holds a field.</summary>
    private double Supplied(in Step step)
    {
        Span<double> power = [0];
        foreach (var equation in equations.Where(equation => !fem.Idle.Contains(equation.Transport.Quantity)))
        {
            var field = step.Next[equation.Transport.Quantity].Owned;
            power[0] += Arrays.Dot(equation.Transport.Supply.Owned, field) + Arrays.Dot(equation.Reaction.Owned, field);
        }

        foreach (var (formula, batches) in supplies)
            formula.Integrate(batches, step.State, power);
        return fem.Ranks.Sum(power[0]);
    }
}
