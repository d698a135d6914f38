namespace Micropolar.Fem.Gmsh;

/// <summary>Where the nodes of a rank's share stand among all nodes of the file.</summary>
internal sealed class NodeOrder
{
    private readonly List<int> places = [], repeats = [];
    private int passed;

    public void PassOver() => passed++;

    /// <summary>A file may give a node again, which leaves it where it first stood.</summary>
    public void Keep(bool isNew) => (isNew ? places : repeats).Add(passed++);

    /// <summary>Collective: for each new node that was kept, how many different nodes come before it.</summary>
    public int[] Indices(ICommunicator ranks)
    {
        int[] allRepeats = [.. Rendezvous.Joined(ranks.Share<int>([.. repeats])).Order()];
        int RepeatsBefore(int place) => ~Array.BinarySearch(allRepeats, place);
        return [.. places.Select(place => place - RepeatsBefore(place))];
    }
}
