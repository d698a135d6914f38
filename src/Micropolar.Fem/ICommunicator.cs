namespace Micropolar.Fem;

/// <summary>What meshes and spaces need from the ranks. Every method is collective.</summary>
internal interface ICommunicator
{
    int Rank { get; }

    int Size { get; }

    void Sum(Span<double> values);

    void Max(Span<double> values);

    void Min(Span<double> values);

    /// <summary>Sends <c>outgoing[r]</c> to rank r, and returns what each rank sent here.</summary>
    T[][] Exchange<T>(IReadOnlyList<T[]> outgoing) where T : unmanaged;

    /// <summary>What every rank gave, in rank order.</summary>
    T[][] Share<T>(T[] mine) where T : unmanaged;

    /// <summary>The rank that should own each of this rank's rows of a graph.</summary>
    int[] Partition(int[] starts, long[] globalNeighbours);

    IHalo CreateHalo(int owned, ReadOnlySpan<long> globalGhosts);
}

internal interface IHalo : IDisposable
{
    /// <summary>Collective: copies the owners' values to the ghost nodes, which follow the owned ones.</summary>
    void Update(Span<double> values, int width);

    /// <summary>Collective: adds the ghosts' values to their owners'.</summary>
    void AddToOwners(Span<double> values, int width);
}

internal static class CommunicatorExtensions
{
    public static double Sum(this ICommunicator ranks, double value)
    {
        ranks.Sum(new Span<double>(ref value));
        return value;
    }

    public static double Max(this ICommunicator ranks, double value)
    {
        ranks.Max(new Span<double>(ref value));
        return value;
    }

    public static double Min(this ICommunicator ranks, double value) => -ranks.Max(-value);

    public static bool Any(this ICommunicator ranks, bool condition) => ranks.Max(condition ? 1 : 0) > 0;

    /// <summary>Where this rank's items begin among those of all ranks, and how many those are.</summary>
    public static (long First, long Total) Place(this ICommunicator ranks, long count)
    {
        long[][] counts = ranks.Share([count]);
        return (counts.Take(ranks.Rank).Sum(other => other[0]), counts.Sum(other => other[0]));
    }

    /// <summary>Of the points of all ranks.</summary>
    public static Bounds BoundsOf(this ICommunicator ranks, Point[] points)
    {
        var own = Bounds.Of(points);
        return Bounds.Of(Rendezvous.Joined(ranks.Share<Point>(points.Length == 0 ? [] : [own.Lower, own.Upper])));
    }

    public static T[] FromFirst<T>(this ICommunicator ranks, T[] items) where T : unmanaged =>
        ranks.Share(ranks.Rank == 0 ? items : [])[0];

    /// <summary>The text of the lowest rank that has one.</summary>
    public static string? First(this ICommunicator ranks, string? text) =>
        ranks.Any(text is not null) ? new string(ranks.Share((text ?? "").ToCharArray()).First(part => part.Length > 0)) : null;
}
