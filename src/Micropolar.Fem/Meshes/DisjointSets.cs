namespace Micropolar.Fem.Meshes;

/// <summary>Numbered items that are joined into sets. The lowest item of a set stands for it.</summary>
internal sealed class DisjointSets(int count = 0)
{
    private readonly List<int> parents = [.. Enumerable.Range(0, count)];

    /// <summary>A new item, in a set of its own.</summary>
    public int Add()
    {
        parents.Add(parents.Count);
        return parents.Count - 1;
    }

    public int Find(int item)
    {
        while (parents[item] != item)
        {
            parents[item] = parents[parents[item]];
            item = parents[item];
        }

        return item;
    }

    public void Join(int first, int second)
    {
        int a = Find(first);
        int b = Find(second);
        parents[Math.Max(a, b)] = Math.Min(a, b);
    }
}
