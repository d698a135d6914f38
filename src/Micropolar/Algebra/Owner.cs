namespace Micropolar.Algebra;

/// <summary>Disposes of what it was given in reverse order, which is the same on every rank.</summary>
internal abstract class Owner : IDisposable
{
    private readonly Stack<IDisposable> owned = [];

    public virtual void Dispose()
    {
        while (owned.TryPop(out var item))
            item.Dispose();
    }

    protected T Own<T>(T item) where T : IDisposable
    {
        owned.Push(item);
        return item;
    }
}
