namespace Micropolar.Fem;

/// <summary>
/// Lets ranks that know of the same thing find each other, though none knows who the others are: each thing has a home rank,
/// to which they all write. Collective.
/// </summary>
internal static class Rendezvous
{
    /// <summary>Of a key that is a hash.</summary>
    public static int HomeOf(this ICommunicator ranks, UInt128 key) => (int)((ulong)(key >> 64) % (ulong)ranks.Size);

    /// <summary>Returns what has come here, in the order of its senders.</summary>
    public static T[] Send<T>(this ICommunicator ranks, IReadOnlyList<T> items, Func<T, int> destination) where T : unmanaged =>
        Joined(ranks.Exchange(new Route(ranks, items.Count, i => destination(items[i])).Sorted(items)));

    /// <summary>Each home answers all that it is asked at once, in order. Returns the answers to this rank's questions, in order.</summary>
    public static TAnswer[] Ask<TQuestion, TAnswer>(
        this ICommunicator ranks, IReadOnlyList<TQuestion> questions, Func<TQuestion, int> home, Func<TQuestion[], TAnswer[]> answer)
        where TQuestion : unmanaged
        where TAnswer : unmanaged
    {
        var route = new Route(ranks, questions.Count, i => home(questions[i]));
        var asked = ranks.Exchange(route.Sorted(questions));
        int[] counts = Array.ConvertAll(asked, part => part.Length);
        var answers = answer(Joined(asked));
        int done = 0;
        return route.Unsorted(ranks.Exchange(Array.ConvertAll(counts, count => answers[done..(done += count)])));
    }

    public static T[] Joined<T>(T[][] parts)
    {
        if (parts is [var only])
            return only;
        var all = new T[parts.Sum(part => part.Length)];
        for (int rank = 0, start = 0; rank < parts.Length; start += parts[rank++].Length)
            parts[rank].CopyTo(all, start);
        return all;
    }

    private sealed class Route
    {
        private readonly int[] destinations, counts;

        public Route(ICommunicator ranks, int items, Func<int, int> destination)
        {
            destinations = [.. Enumerable.Range(0, items).Select(destination)];
            counts = new int[ranks.Size];
            foreach (int rank in destinations)
                counts[rank]++;
        }

        public T[][] Sorted<T>(IReadOnlyList<T> items)
        {
            var parts = Array.ConvertAll(counts, count => new T[count]);
            int[] next = new int[counts.Length];
            for (int i = 0; i < destinations.Length; i++)
                parts[destinations[i]][next[destinations[i]]++] = items[i];
            return parts;
        }

        public T[] Unsorted<T>(T[][] parts)
        {
            int[] next = new int[counts.Length];
            return Array.ConvertAll(destinations, rank => parts[rank][next[rank]++]);
        }
    }
}
