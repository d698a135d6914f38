using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using Micropolar.Petsc.Generated;
using static Micropolar.Petsc.PetscException;
using Options = System.Collections.Generic.IEnumerable<System.Collections.Generic.KeyValuePair<string, string>>;

namespace Micropolar.Petsc;

/// <summary>
/// Starts PETSc once for the process. It cannot start again after <see cref="Stop"/>, and only one thread may use it at a time.
/// </summary>
internal static unsafe partial class PetscRuntime
{
    private static readonly string[] OptionVariables = ["PETSC_OPTIONS", "PETSC_OPTIONS_YAML"];

    /// <summary>Set before the start, it keeps PETSc from reading any petscrc or option variable.</summary>
    public static bool IsSealed { get; set; }

    public static bool IsRunning { get; private set; }

    /// <summary>Whether mpiexec or srun started this process.</summary>
    public static bool IsLaunched => LauncherVariables.AreSet;

    public static bool HasWideIndices
    {
        get
        {
            LoadShim();
            return Shim.mp_index_bytes() == sizeof(long);
        }
    }

    public static string Versions
    {
        get
        {
            LoadShim();
            return $"{Marshal.PtrToStringUTF8((nint)Shim.mp_petsc_version())}, {MpiLibrary.Version}";
        }
    }

    /// <summary>Collective. Some options, such as -log_view, act only when given here.</summary>
    /// <param name="defaults">They yield to PETSc's option files and variables.</param>
    /// <param name="arguments">They override those.</param>
    public static void Start(Options? defaults = null, Options? arguments = null)
    {
        if (IsRunning)
            return;
        LoadShim();
        // The ranks are the parallelism: threads in BLAS would fight them for cores.
        Check(Shim.mp_set_environment_default("OPENBLAS_NUM_THREADS", "1"));
        Check(Shim.mp_set_environment_default("OMP_NUM_THREADS", "1"));
        if (!IsLaunched)
        {
            foreach (var (name, value) in MpiLibrary.OneMachineSettings())
                Check(Shim.mp_set_environment_default(name, value));
            Check(Shim.mp_set_environment_default("OMPI_MCA_ess_singleton_isolated", "1"));
            // Open MPI aborts in any step of Slurm's that has no PMI, even in a lone task such as an interactive shell.
            if (Environment.GetEnvironmentVariable("SLURM_STEP_ID") is not null)
                Check(Shim.mp_clear_environment("SLURM_STEP_ID"));
        }

        List<string> words = ["micropolar", .. Words(arguments)];
        if (IsSealed)
        {
            // PETSc 3.18 heeds this only among the arguments.
            words.Add("-skip_petscrc");
            foreach (string name in OptionVariables)
                Check(Shim.mp_clear_environment(name));
        }

        Check(Shim.mp_initialize(string.Join(' ', Words(defaults)), string.Join('\n', words)));
        IsRunning = true;
    }

    /// <summary>What the start left in PETSc's database, from wherever it came, but for our own settings.</summary>
    public static Options FoundOptions() =>
        from option in NameAndValue().Matches(Marshal.PtrToStringUTF8((nint)Shim.mp_initial_options()) ?? "")
        let name = option.Groups["name"].Value
        where name is not ("no_signal_handler" or "skip_petscrc")
        select KeyValuePair.Create(name, option.Groups["value"].Value.Trim());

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

    /// <summary>What this PETSc lacks for a run on so many ranks, and what stands in for it.</summary>
    public static IEnumerable<string> Fallbacks(int ranks)
    {
        if (!HasPackage("hypre"))
            yield return "this PETSc has no hypre, so its own GAMG is the algebraic multigrid";
        if (!HasPackage("mumps"))
            yield return "this PETSc has no MUMPS, so each rank makes the whole of a factorization, without pivoting";
        if (ranks > 1 && World.Partitioner is null)
            yield return "this PETSc has no Scotch or ParMETIS that it can use, so a mesh file is split along a space-filling curve";
    }

    private static IEnumerable<string> Words(Options? options) =>
        (options ?? []).SelectMany(option => new[] { "-" + option.Key, option.Value }).Where(word => word != "");

    [GeneratedRegex(@"-(?<name>\S+)(?<value>.*?)(?= -(?!inf(inity)? )[A-Za-z_]|\z)", RegexOptions.Singleline)]
    private static partial Regex NameAndValue();

    private static void LoadShim() => PetscMissingException.Guard(() => (nint)Shim.mp_error_text());
}
