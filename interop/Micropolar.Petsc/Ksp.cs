using Micropolar.Petsc.Generated;
using static Micropolar.Petsc.PetscException;

namespace Micropolar.Petsc;

internal enum KspOutcome
{
    Converged = mp_outcome.MP_CONVERGED,
    IterationLimit = mp_outcome.MP_ITERATION_LIMIT,
    Breakdown = mp_outcome.MP_BREAKDOWN,
}

/// <summary>
/// This rank's rows of one field. Without an approximate inverse, the options name its preconditioner.
/// </summary>
internal sealed record SplitBlock(int Size, int Width, LinearMap? Inverse);

/// <summary>
/// A Krylov solver with its preconditioner. The matrices must outlive it, and every call is collective.
/// </summary>
internal sealed unsafe class Ksp : PetscObject
{
    private readonly List<Callback> callbacks = [];
    private readonly string prefix;

    public Ksp(string prefix, Mat matrix, Mat? preconditioning = null)
    {
        nint created;
        Check(Shim.mp_ksp_create(prefix, matrix.Handle, (preconditioning ?? matrix).Handle, &created));
        Handle = created;
        this.prefix = prefix;
    }

    public void UseShell(string name, int size, LinearMap inverse) =>
        Check(Shim.mp_ksp_use_shell(Handle, name, Callback.Entry, Keep(size, inverse)));

    /// <summary>
    /// PCFIELDSPLIT, by default in upper Schur form. The pressure's inverse is that of the Schur complement.
    /// </summary>
    public void UseFieldSplit(SplitBlock velocity, SplitBlock pressure) => Check(Shim.mp_ksp_use_fieldsplit(
        Handle, velocity.Size, velocity.Width, EntryOf(velocity), Keep(velocity), EntryOf(pressure), Keep(pressure)));

    /// <summary>PCMG on two levels, with the Galerkin product as the coarse matrix.</summary>
    public void UseMultigrid(Mat prolongation) => Check(Shim.mp_ksp_use_multigrid(Handle, prolongation.Handle));

    /// <summary>Builds or rebuilds the preconditioner. The user's options override the defaults.</summary>
    public void SetUp(IEnumerable<KeyValuePair<string, string>> defaults)
    {
        using var scope = new OptionScope(prefix, defaults);
        Check(Shim.mp_ksp_set_up(Handle));
    }

    public void SetTarget(double residualNorm, int iterationLimit) =>
        Check(Shim.mp_ksp_set_target(Handle, residualNorm, iterationLimit));

    /// <summary>Frees the vectors of GMRES until the next solve.</summary>
    public void ReleaseVectors() => Check(Shim.mp_ksp_release_vectors(Handle));

    /// <summary>Solves from x = 0. Divergence is an outcome, not an error.</summary>
    public (KspOutcome Outcome, int Iterations) Solve(ReadOnlySpan<double> b, Span<double> x)
    {
        int iterations;
        mp_outcome outcome;
        fixed (double* right = b, solution = x)
            Check(Shim.mp_ksp_solve(Handle, right, solution, &iterations, &outcome));
        return ((KspOutcome)outcome, iterations);
    }

    protected override void Destroy(nint dying)
    {
        Check(Shim.mp_ksp_destroy(dying));
        callbacks.ForEach(callback => callback.Dispose());
    }

    private static delegate* unmanaged<void*, double*, double*, int> EntryOf(SplitBlock block) =>
        block.Inverse is null ? null : Callback.Entry;

    private void* Keep(SplitBlock block) => block.Inverse is null ? null : Keep(block.Size, block.Inverse);

    private void* Keep(int size, LinearMap map)
    {
        callbacks.Add(new Callback(size, size, map));
        return callbacks[^1].Context;
    }
}
