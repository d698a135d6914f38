using System.Runtime.InteropServices;
using Micropolar.Petsc.Generated;

namespace Micropolar.Petsc;

/// <summary>An error inside PETSc or MPI, with PETSc's own text.</summary>
internal class PetscException(string message) : Exception(message)
{
    public static unsafe void Check(int code)
    {
        if (code == 0)
            return;
        Callback.RethrowPending();
        throw new PetscException($"PETSc error {code}: {Marshal.PtrToStringUTF8((nint)Shim.mp_error_text())}");
    }
}

/// <summary>PETSc or MPI is not installed, or not in the release that the shim was built for.</summary>
internal sealed class PetscMissingException(string message) : PetscException(message)
{
    /// <summary>For a first call into the shim. It is linked to one release of PETSc, so another is missing as surely as none.</summary>
    public static nint Guard(Func<nint> call)
    {
        try
        {
            return call();
        }
        catch (DllNotFoundException error)
        {
            static bool NamesLibrary(string line) =>
                line.StartsWith("lib", StringComparison.Ordinal) && !line.StartsWith("libmicropolar", StringComparison.Ordinal);
            string cause = error.Message.Split('\n').FirstOrDefault(NamesLibrary)?.Split(':')[0]
                ?? "libmicropolar_petsc or libmicropolar_mpi";
            throw new PetscMissingException($"PETSc cannot be loaded: {cause} is missing. "
                + "On Debian: apt install libpetsc-real-dev openmpi-bin libopenblas0-serial. "
                + "If another release of PETSc is installed, build Micropolar against it with scripts/pack");
        }
    }
}
