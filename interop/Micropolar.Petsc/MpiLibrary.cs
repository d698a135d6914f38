using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using Micropolar.Petsc.Generated;

namespace Micropolar.Petsc;

/// <summary>The MPI that PETSc is linked to. None of this starts it, or loads PETSc.</summary>
internal static partial class MpiLibrary
{
    public static unsafe string Version
    {
        get
        {
            string whole = Marshal.PtrToStringUTF8(PetscMissingException.Guard(() => (nint)MpiShim.mp_mpi_version()))!;
            string[] words = whole.Split(',', '\n')[0].Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);
            return string.Join(' ', words.Where(word => word != "Version:"));
        }
    }

    /// <summary>The major version, if it is Open MPI.</summary>
    public static int? OpenMpi => OpenMpiVersion().Match(Version) is { Success: true } found
        ? found.Groups[1].Value[0] - '0'
        : null;

    /// <summary>MPICH would abort under it, with no word of the cause.</summary>
    public static bool IsUnderForeignLauncher =>
        Environment.GetEnvironmentVariable("OMPI_COMM_WORLD_SIZE") is not null
            && Version.Contains("MPICH", StringComparison.Ordinal);

    /// <summary>Settings that spare a run on one machine the search for networks and devices. Other libraries ignore them.</summary>
    public static Dictionary<string, string> OneMachineSettings()
    {
        Dictionary<string, string> settings = new()
        {
            ["OMPI_MCA_pml"] = "ob1",
            ["HWLOC_COMPONENTS"] = "-linuxio,-pci,-gl",
            // Its plugins bring in the libraries of XML, OpenCL and X11, even where they are not used.
            ["HWLOC_PLUGINS_PATH"] = "",
        };
        if (OpenMpi < 5)
        {
            settings["OMPI_MCA_btl"] = "self,vader";
            settings["OMPI_MCA_btl_vader_single_copy_mechanism"] = "none";
            // Up to this size a rank's ghost values leave at once, without a handshake with their reader.
            settings["OMPI_MCA_btl_vader_eager_limit"] = "32768";
            settings["OMPI_MCA_plm"] = "isolated";
            settings["PMIX_MCA_gds"] = "hash";
            // Runs that share this folder remove it under each other's feet.
            settings["OMPI_MCA_orte_top_session_dir"] = Path.Combine(Path.GetTempPath(), $"ompi.{Path.GetRandomFileName()}");
        }
        else
        {
            settings["OMPI_MCA_btl"] = "self,sm";
        }

        return settings;
    }

    /// <summary>The launchers that may belong to it, the likeliest first: the one beside it, Debian's name for it, and any.</summary>
    public static IEnumerable<string> Launchers()
    {
        string debians = OpenMpi is null ? "mpiexec.mpich" : "mpiexec.openmpi";
        const string Mappings = "/proc/self/maps";
        var loaded = File.Exists(Mappings) ? PrefixOfLibrary().Match(File.ReadAllText(Mappings)) : Match.Empty;
        string[] beside = loaded.Success && loaded.Groups[1].Value != "/usr" ? [$"{loaded.Groups[1].Value}/bin/mpiexec"] : [];
        return [.. beside, debians, "mpiexec"];
    }

    [GeneratedRegex(@"Open MPI v(\d)")]
    private static partial Regex OpenMpiVersion();

    [GeneratedRegex(@" (/.+)/lib(64)?/libmpi(ch)?\.so")]
    private static partial Regex PrefixOfLibrary();
}
