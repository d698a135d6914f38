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
internal sealed class PetscMissingException(string message) : PetscException(message);
