using Micropolar.Algebra;
using Micropolar.Preconditioners;

namespace Micropolar.Solvers;

/// <summary>
/// Holds a preconditioned solver, and does each piece of work on it only when a solve needs it. Collective.
/// </summary>
internal sealed class KeptSolver(ScaledOperator leading, Func<Strength, Preconditioned> build, Clock clock)
{
    private Preconditioned? solver;
    private bool hasBlocks, isRefreshed;

    public int Builds { get; private set; }

    /// <summary>Of the last one built.</summary>
    public Strength? Strength { get; private set; }

    /// <summary>Whether it has been built since it was last given up.</summary>
    public bool IsBuilt { get; private set; }

    /// <summary>Whether it was built, or will be, for the very matrix that is being solved.</summary>
    public bool IsFresh { get; private set; }

    /// <summary>The matrix may have changed.</summary>
    public void BeginSolve()
    {
        IsFresh = !IsBuilt;
        isRefreshed = false;
    }

    public void GiveUp()
    {
        IsBuilt = false;
        BeginSolve();
    }

    public Preconditioned Ready(Strength strength)
    {
        using var timing = clock.Measure(Phase.Preconditioners);
        if (!IsBuilt)
            Build(strength);
        if (!isRefreshed)
            solver!.Refresh();
        isRefreshed = true;
        return solver!;
    }

    /// <summary>Frees its memory. A later solve builds it anew.</summary>
    public void Drop()
    {
        solver?.Dispose();
        solver = null;
        GiveUp();
    }

    private void Build(Strength strength)
    {
        // An update keeps PETSc's pattern, to which couplings add entries.
        if (solver is not null && Strength == strength && hasBlocks == leading.HasBlocks)
        {
            solver.Update();
        }
        else
        {
            solver?.Dispose();
            solver = null;
            solver = build(strength);
        }

        Strength = strength;
        hasBlocks = leading.HasBlocks;
        IsBuilt = true;
        Builds++;
        Garbage.CollectIfMuch();
    }
}
