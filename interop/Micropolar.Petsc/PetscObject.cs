namespace Micropolar.Petsc;

/// <summary>A handle from the shim. Destruction is collective, so it is explicit: there is no finalizer.</summary>
internal abstract class PetscObject : IDisposable
{
    private nint handle;

    /// <summary>Set once a rank has failed alone: the others would never join a destruction.</summary>
    public static bool AreAbandoned { get; set; }

    internal nint Handle
    {
        get => handle != 0 ? handle : throw new ObjectDisposedException(GetType().Name);
        private protected set => handle = value;
    }

    public void Dispose()
    {
        nint dying = handle;
        handle = 0;
        if (dying != 0 && !AreAbandoned)
            Destroy(dying);
    }

    protected abstract void Destroy(nint dying);
}
