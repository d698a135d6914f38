using Micropolar.Equations;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;
using Micropolar.Solvers;

namespace Micropolar.Discrete;

/// <summary>
/// The flow and the equations whose fields act back on it, as one system with nothing lagged. A vector of it lists a rank's own
/// values of each of <see cref="Fields"/> in turn. Collective.
/// </summary>
internal sealed class JointEquations
{
    private readonly Discretization fem;
    private readonly TiedEquation? tie;
    private readonly Field[] work;

    private JointEquations(Discretization fem, Transport[] members, TiedEquation? tie)
    {
        this.fem = fem;
        this.tie = tie;
        Members = members;
        Fields = [.. members.Select(member => member.Quantity), fem.Flow.Pressure];
        work = Array.ConvertAll(Fields, fem.NewField);
    }

    /// <summary>The momentum comes first, and then what is tied to it.</summary>
    public Transport[] Members { get; }

    /// <summary>Those of the members, and then the pressure.</summary>
    public Quantity[] Fields { get; }

    /// <summary>Above 1, each equation diffuses this many times as much as it should, which makes the system less nonlinear.</summary>
    public double Thickening { get; set; } = 1;

    /// <summary>Null if it is too large to factorize, or needs more than its terms: a model's own stage, or a total to keep.</summary>
    public static JointEquations? IfSolvable(Discretization fem, Stages stages, SolverContext context)
    {
        if (stages.Flow is not CoupledFlow || fem.Case.Parts.OfType<IStagePart>().Any())
            return null;
        var all = Array.ConvertAll(stages.Balances, balance => balance.Transport);
        List<Transport> members = stages.Tie is null ? [stages.Flow.Transport] : [stages.Flow.Transport, stages.Tie.Transport];
        for (int i = 0; i < members.Count; i++)
            members.AddRange([.. all.Except(members).Where(other => Reads(members[i], other.Quantity))]);
        if (members.Exists(member => member.Anchor is not null || stages.Reacting.Contains(member.Quantity)))
            return null;

        long pressures = fem.Pressure.Space.GlobalCount;
        long[] counts = [.. members.Select(member => member.Operators.Space.GlobalCount * member.Quantity.Width)];
        string flowPrefix = stages.Flow.Solver.Name + "_";
        bool fits = JointSolver.Suits(counts.Sum() + pressures, counts[0] + pressures, fem.Dimension, flowPrefix, context);
        return fits ? new(fem, [.. members], stages.Tie) : null;
    }

    /// <summary>At the step's new level, in which it first sets the boundary values. It overwrites the step's lagged level.</summary>
    public void FillResidual(Step step, Span<double> residual)
    {
        var level = step.Next;
        fem.Divergence.RemoveMean(level.Pressure);

        // A wall's slip reads the lagged level, and the terms must then see the boundary values in it.
        step.Star.CopyFrom(level);
        var assemblies = Array.ConvertAll(Members, member => member.Begin(step));
        step.Star.CopyFrom(level);
        foreach (var (m, member) in Members.Index())
        {
            var field = level[member.Quantity];
            assemblies[m]();
            member.Matrix.Multiply(field, work[m]);
            work[m].Combine(1, work[m], -1, member.Load);
            if (Thickening > 1)
                member.Operators.AddProduct(new(0, AddedDiffusion(member)), field, work[m]);
        }

        tie?.AssembleTie(step.State);
        tie?.Matrix.AddTies(level.Velocity, level[tie.Transport.Quantity], work[0], work[1]);
        fem.Divergence.AddProducts(level.Velocity, level.Pressure, work[0], work[^1]);
        fem.Divergence.SpreadNetFlux(work[^1]);
        foreach (var part in work)
        {
            part.Owned.CopyTo(residual);
            residual = residual[part.Owned.Length..];
        }
    }

    public double AddedDiffusion(Transport member) => member.Equation.IsInstant ? 0 : (Thickening - 1) * member.Diffusion;

    /// <summary>A vector as fields, valid until the next call of any method.</summary>
    public Field[] Split(ReadOnlySpan<double> vector)
    {
        foreach (var part in work)
        {
            part.Load(vector[..part.Owned.Length]);
            vector = vector[part.Owned.Length..];
        }

        return work;
    }

    /// <summary>level += factor · change</summary>
    public void Add(Level level, double factor, ReadOnlySpan<double> change)
    {
        foreach (var (quantity, part) in Fields.Zip(Split(change)))
            level[quantity].Combine(1, level[quantity], factor, part);
    }

    private static bool Reads(Transport reader, Quantity field) => Formula
        .VariablesOf(reader.Terms.SelectMany(term => term.Term.All))
        .Any(variable => variable is FieldVariable part && part.Quantity == field);
}
