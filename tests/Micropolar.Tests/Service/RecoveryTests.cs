namespace Micropolar.Tests.Service;

public class RecoveryTests : CommandTest
{
    [Fact]
    public void AJobOutlivesItsSolverItsWorkerAndAShutdown()
    {
        using var postgres = new Postgres();
        string[] options = ["--database", postgres.Connection];
        using var first = Server.Start(Folder, options);
        string id = first.Submit(Server.LongCase());
        first.AwaitStep(id, 150);
        Child.Signal(Assert.Single(first.Process.Descendants()), "KILL");
        Child.Until(() => first.Json($"jobs/{id}").One("attempts") == 2 && first.Process.Descendants().Count == 1, "it is tried again");

        var orphans = first.Process.Descendants();
        Child.Signal(first.Process.Id, "KILL");
        Child.Until(() => !orphans.Any(Child.IsAlive), "no solver is left", 5);
        using var second = Server.Start(Folder, options);
        second.AwaitStep(id, (int)second.Json($"jobs/{id}").One("step") + 100);
        Child.Signal(second.Process.Id, "TERM");
        Assert.Equal(0, second.Process.Wait());

        using var third = Server.Start(Folder, options);
        Assert.Equal(4, third.Await(id, "completed").One("attempts"));
        Folder.Write("case.toml", Server.LongCase());
        third.AssertAnswer(id, Solve("direct"));
        Assert.Contains("going on from step", third.Send("GET", $"jobs/{id}/files/log.txt").Body);
    }

    [Fact]
    public void ADivergedOrOverlongJobIsNotRetried()
    {
        using var server = Server.Start(Folder, ["--time-limit", "6"]);
        string diverging = server.Submit(Texts.Cavity() + "[source]\ntorque = \"sqrt(0.2 - t)\""), endless = server.Submit(Server.LongCase(1_000_000));
        Assert.Contains("step 5", (string)server.Await(diverging, "failed")["message"]!);
        Assert.Contains("time limit", (string)server.Await(endless, "failed")["message"]!);
        Assert.Equal([1, 1], server.Json("jobs").All("*.attempts"));
    }

    [Fact]
    public void RetriesAreBounded()
    {
        using var server = Server.Start(Folder, ["--attempts", "3", "--launcher", "sh -c \"exit 7{ranks}\""]);
        var job = server.Await(server.Submit(Texts.Cavity()), "failed");
        Assert.Equal((3, "the solver ended with status 71 in attempt 3"), ((int)job["attempts"]!, (string)job["message"]!));
    }

    [Fact]
    public void AJobKeepsToItsMemory()
    {
        using var server = Server.Start(Folder, ["--memory", "300", "--launcher", "/usr/bin/python3 -c \"import time; ballast = b'x' * 400000000; time.sleep(60)\""]);
        Assert.Contains("GB of memory", Assert.Throws<HttpRequestException>(() => server.Submit(Texts.Cavity(cells: 300))).Message);
        Assert.Contains("300 MiB", (string)server.Await(server.Submit(Texts.Cavity()), "failed")["message"]!);
    }
}
