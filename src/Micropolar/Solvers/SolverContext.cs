using Micropolar.Algebra;
using Micropolar.Cases;

namespace Micropolar.Solvers;

/// <summary>What all linear solvers of a run share. The user's PETSc options hold for as long as it lives.</summary>
internal sealed class SolverContext : Owner
{
    /// <param name="settings">The case's.</param>
    /// <param name="freeBytes">Over all ranks, for factorizations.</param>
    public SolverContext(SolverSettings settings, double freeBytes)
    {
        Settings = settings;
        FreeBytes = freeBytes;
        Options = Own(new UserOptions(settings.Petsc));
    }

    public SolverSettings Settings { get; }

    public UserOptions Options { get; }

    public double FreeBytes { get; }

    public bool IsSteady { get; init; }

    /// <summary>
    /// Whether a scalar is tied to the flow. What defeats multigrid then defeats a factorization of the velocity alone too.
    /// </summary>
    public bool IsTied { get; init; }

    /// <summary>Of the equation, if any, in whose cells convection is known to outweigh diffusion.</summary>
    public string? ConvectedPrefix { get; set; }

    public Clock Clock { get; } = new();

    /// <summary>Of the solvers that are alive, in the same order on all ranks.</summary>
    public List<KeptSolver> Kept { get; } = [];

    /// <summary>Options that PETSc has not read so far, which are likely misspelt.</summary>
    public IEnumerable<string> UnusedOptions => Settings.Petsc.Keys.Where(key => !ActsAtStartUp(key) && !Options.WasUsed(key));

    /// <summary>Whether PETSc reads the option when it starts or stops.</summary>
    public static bool ActsAtStartUp(string key) =>
        key.Split('_')[0] is "log" or "info" or "malloc" or "memory" or "objects" or "options" or "help" or "version" or "skip";
}
