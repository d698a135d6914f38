namespace Micropolar.Petsc;

/// <summary>What mpiexec and srun tell their ranks. A child that inherits it tries to join its parent's job.</summary>
internal static class LauncherVariables
{
    private static readonly string[] Marks = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK"];

    private static readonly string[] OfTheJob = [
        "PMI_", "PMIX_", "HYDI_", "MPI_LOCAL", "MPIR_CVAR_CH3_INTERFACE", "SLURM_STEP", "SLURM_PMI",
        "OMPI_COMM_WORLD_", "OMPI_UNIVERSE_SIZE", "OMPI_APP_CTX",
        "OMPI_NUM_APP_CTX", "OMPI_FIRST_RANKS", "OMPI_FILE_LOCATION", "OMPI_COMMAND", "OMPI_ARGV",
        "OMPI_WORLD_", "OMPI_MCA_orte_", "OMPI_MCA_ess", "OMPI_MCA_pmix",
        "OMPI_MCA_shmem_RUNTIME", "OMPI_MCA_initial_wdir", "OMPI_MCA_num_procs", "OMPI_MCA_mpi_oversubscribe", "PRTE_LAUNCHED",
    ];

    public static bool AreSet => Marks.Any(name => Environment.GetEnvironmentVariable(name) is not null);

    /// <summary>How many tasks the launcher says that it has started. In Slurm's interactive shell only one of them runs.</summary>
    public static int Size =>
        Number("OMPI_COMM_WORLD_SIZE") ?? Number("PMI_SIZE") ?? (IsShell ? null : Number("SLURM_STEP_NUM_TASKS")) ?? 1;

    public static int Rank => Size == 1 ? 0 : Number("OMPI_COMM_WORLD_RANK") ?? Number("PMI_RANK") ?? Number("SLURM_PROCID") ?? 0;

    private static bool IsShell => Environment.GetEnvironmentVariable("SLURM_PTY_PORT") is not null;

    /// <summary>The user's own settings stay.</summary>
    public static void RemoveFrom(IDictionary<string, string?> environment)
    {
        if (!AreSet && !environment.ContainsKey("SLURM_STEP_ID"))
            return;
        static bool IsOfTheJob(string name) => OfTheJob.Any(start => name.StartsWith(start, StringComparison.Ordinal));
        foreach (string name in environment.Keys.Where(IsOfTheJob).ToList())
            environment.Remove(name);
    }

    private static int? Number(string name) => int.TryParse(Environment.GetEnvironmentVariable(name), out int number) ? number : null;
}
