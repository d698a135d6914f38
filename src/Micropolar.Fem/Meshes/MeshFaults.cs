namespace Micropolar.Fem.Meshes;

/// <summary>Collective work on a mesh, whose <see cref="MeshException"/> on any rank is thrown on all.</summary>
internal static class MeshFaults
{
    public static T OnEachOrThrow<T>(this ICommunicator ranks, Func<T> work)
    {
        T result = default!;
        string? fault = null;
        try
        {
            result = work();
        }
        catch (MeshException error)
        {
            fault = error.Message;
        }

        return ranks.First(fault) is { } message ? throw new MeshException(message) : result;
    }

    /// <summary>Null on the others.</summary>
    public static T? OnFirstOrThrow<T>(this ICommunicator ranks, Func<T> work) where T : class =>
        ranks.OnEachOrThrow(() => ranks.Rank == 0 ? work() : null);
}
