using System.Runtime.InteropServices;
using Micropolar.Petsc.Generated;
using static Micropolar.Petsc.PetscException;

namespace Micropolar.Petsc;

/// <summary>Starts PETSc once for the process. It cannot start again after <see cref="Stop"/>, and only one thread may use it at a time.</summary>
internal static unsafe class PetscRuntime
{
    private static readonly string[] LauncherVariables = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK"];

    public static bool IsRunning { get; private set; }

    /// <summary>Whether mpiexec or srun started this process.</summary>
    public static bool IsLaunched => LauncherVariables.Any(name => Environment.GetEnvironmentVariable(name) is not null);

    /// <summary>Open MPI settings that spare a run on one machine the search for networks.</summary>
    public static IReadOnlyDictionary<string, string> OneMachineSettings { get; } = new Dictionary<string, string>
    {
        ["OMPI_MCA_pml"] = "ob1",
        ["OMPI_MCA_btl"] = "self,vader",
        ["OMPI_MCA_btl_vader_single_copy_mechanism"] = "none",
        ["OMPI_MCA_plm"] = "isolated",
    };

    public static string Versions
    {
        get
        {
            LoadShim();
            return Marshal.PtrToStringUTF8((nint)Shim.mp_versions())!;
        }
    }

    /// <summary>Collective. Some options, such as -log_view, act only when given here.</summary>
    public static void Start(string options = "")
    {
        if (IsRunning)
            return;
        LoadShim();
        // The ranks are the parallelism: threads in BLAS would fight them for cores.
        Check(Shim.mp_set_environment_default("OPENBLAS_NUM_THREADS", "1"));
        Check(Shim.mp_set_environment_default("OMP_NUM_THREADS", "1"));
        if (!IsLaunched)
        {
            foreach (var (name, value) in OneMachineSettings)
                Check(Shim.mp_set_environment_default(name, value));
            Check(Shim.mp_set_environment_default("OMPI_MCA_ess_singleton_isolated", "1"));
            // Open MPI aborts in any step of Slurm's that has no PMI, even in a lone task such as an interactive shell.
            if (Environment.GetEnvironmentVariable("SLURM_STEP_NUM_TASKS") == "1")
                Check(Shim.mp_clear_environment("SLURM_STEP_ID"));
        }

        Check(Shim.mp_initialize(options));
        IsRunning = true;
    }

    /// <summary>Collective.</summary>
    public static void Stop()
    {
        if (!IsRunning)
            return;
        IsRunning = false;
        Check(Shim.mp_finalize());
    }

    public static bool HasPackage(string name)
    {
        int found;
        Check(Shim.mp_has_package(name, &found));
        return found != 0;
    }

    /// <summary>The shim is linked to one release of PETSc, so another release is missing as surely as none.</summary>
    private static void LoadShim()
    {
        try
        {
            Shim.mp_error_text();
        }
        catch (DllNotFoundException error)
        {
            string cause = error.Message.Split('\n').FirstOrDefault(line => line.StartsWith("lib", StringComparison.Ordinal) && !line.StartsWith("libmicropolar", StringComparison.Ordinal))?.Split(':')[0]
                ?? "libmicropolar_petsc";
            throw new PetscMissingException($"PETSc cannot be loaded: {cause} is missing. On Debian: apt install libpetsc-real-dev openmpi-bin libopenblas0-serial. "
                + "If another release of PETSc is installed, build Micropolar against it with scripts/pack");
        }
    }
}
