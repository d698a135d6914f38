using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;

namespace Micropolar.Petsc;

/// <summary>y = f(x) on this rank's entries. Collective.</summary>
internal delegate void LinearMap(ReadOnlySpan<double> x, Span<double> y);

/// <summary>Lets PETSc call a <see cref="LinearMap"/>, and carries an exception from it across the native frames.</summary>
internal sealed unsafe class Callback : IDisposable
{
    private static ExceptionDispatchInfo? pending;
    private readonly LinearMap map;
    private readonly int rows, columns;
    private GCHandle handle;

    public Callback(int rows, int columns, LinearMap map)
    {
        (this.rows, this.columns, this.map) = (rows, columns, map);
        handle = GCHandle.Alloc(this);
    }

    public static delegate* unmanaged<void*, double*, double*, int> Entry => &Invoke;

    public void* Context => (void*)GCHandle.ToIntPtr(handle);

    public static void RethrowPending() => Interlocked.Exchange(ref pending, null)?.Throw();

    public void Dispose()
    {
        if (handle.IsAllocated)
            handle.Free();
    }

    [UnmanagedCallersOnly]
    private static int Invoke(void* context, double* x, double* y)
    {
        try
        {
            var callback = (Callback)GCHandle.FromIntPtr((nint)context).Target!;
            callback.map(new ReadOnlySpan<double>(x, callback.columns), new Span<double>(y, callback.rows));
            return 0;
        }
        catch (Exception exception)
        {
            pending = ExceptionDispatchInfo.Capture(exception);
            return 1;
        }
    }
}
