using Micropolar.Service.Store;

namespace Micropolar.Tests.Service;

public class QueueTests : CommandTest
{
    [Fact]
    public void AChangeOfStatusWakesThoseWhoWaitAndProgressDoesNot()
    {
        var database = new Database(null, Folder.Path);
        Schema.Migrate(database);
        var store = new JobStore(database, TimeSpan.FromMinutes(1));
        var size = new JobSize("case", Steps: 1, Bytes: 1);
        Job? job = null;
        bool Wakes(Func<Job?> change)
        {
            var moved = store.NextMove;
            job = change();
            return moved.IsCompleted;
        }

        Job? Claim() => store.Claim((1, 1), (1, 1), takesQueued: true);
        Assert.False(Wakes(Claim));
        Assert.True(Wakes(() => store.Add("a", new(), 1, size, mostQueued: 1)));
        Assert.True(Wakes(Claim));
        Assert.False(Wakes(() => store.Renew(job!)));
        Assert.True(Wakes(() => store.Release(job! with { Status = JobStatus.Failed })));
        Assert.True(Wakes(() => store.Continue("a", new(), 1, size, mostQueued: 1)));
        Assert.True(Wakes(() => store.Cancel("a", Wish.SaveAndStop)));
    }
}
