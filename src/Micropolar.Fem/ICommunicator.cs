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

    /// <summary>The rank that should own each of this rank's rows of a graph.</summary>
    int[] Partition(int[] starts, int[] globalNeighbours);

    IHalo CreateHalo(int owned, ReadOnlySpan<int> globalGhosts);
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

    /// <summary>What every rank gave, in rank order.</summary>
    public static T[][] Share<T>(this ICommunicator ranks, T[] mine) where T : unmanaged => ranks.Exchange([.. Enumerable.Repeat(mine, ranks.Size)]);

    /// <summary>The text of the lowest rank that has one.</summary>
    public static string? First(this ICommunicator ranks, string? text) =>
        ranks.Any(text is not null) ? new string(ranks.Share((text ?? "").ToCharArray()).First(part => part.Length > 0)) : null;
}
