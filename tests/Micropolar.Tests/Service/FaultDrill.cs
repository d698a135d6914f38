using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Text.RegularExpressions;

namespace Micropolar.Tests.Service;

/// <summary>Two workers on PostgreSQL, and one on SQLite, under fire. scripts/fault-drill runs it.</summary>
[Trait("Category", "Drill")]
public class FaultDrill(ITestOutputHelper output) : CommandTest
{
    private const int SmallJobs = 200, LongJobs = 4, Kills = 30;

    [Fact]
    public async Task EveryAcceptedJobCompletesOnceWithTheRightAnswer()
    {
        string[] cases = [.. Enumerable.Range(1, 4).Select(i => Texts.Cavity(cells: 4).Replace("nu = 0.02", $"nu = 0.0{i}")), Server.LongCase(8000)];
        var answers = cases.Select((text, i) => Folder.Write("case.toml", text) is { } ? Solve($"direct{i}") : null).ToList();
        using var postgres = new Postgres();
        List<Server> all = [];
        Server Start()
        {
            all.Add(Server.Start(Folder, ["--database", postgres.Connection, "--cores", "1", "--attempts", $"{Kills + 2}"]));
            return all[^1];
        }

        var clock = Stopwatch.StartNew();
        Server[] workers = [Start(), Start()];
        try
        {
            ConcurrentDictionary<string, int> accepted = [];
            var submitting = Task.Run(() => SubmitAll(workers, cases, accepted));
            List<double> memory = [];
            void NoteMemory() => memory.Add(double.Parse(File.ReadAllText($"/proc/{workers[0].Process.Id}/statm").Split(' ')[1], null) * Environment.SystemPageSize / 1e6);

            // The first worker loses only solvers, so that its memory can be watched throughout.
            var random = new Random(7);
            for (int kill = 0; kill < Kills; kill++)
            {
                await Task.Delay(random.Next(2000, 9000));
                int[] solvers = [];
                Child.Until(
                    () => KeepBusy(workers[0], cases, accepted) && (solvers = [.. workers[kill % 2].Process.Descendants().Where(IsSolver)]).Length > 0,
                    "a solver runs");
                Child.Signal(kill % 3 == 0 ? workers[1].Process.Id : solvers[0], "KILL");
                workers[1] = kill % 3 == 0 ? Start() : workers[1];
                if (kill == Kills / 2)
                    postgres.Restart();
                NoteMemory();
            }

            await submitting;
            foreach (var (id, kind) in accepted)
            {
                workers[0].Await(id, "completed");
                NoteMemory();
                workers[0].AssertAnswer(id, answers[kind]!);
                Assert.InRange(all.Sum(server => Regex.Count(server.Process.Errors, $"Job {id} attempt \\d+ left it completed")), 0, 1);
            }

            double early = memory[..(Kills / 2)].Max();
            output.WriteLine($"{accepted.Count} jobs in {clock.Elapsed.TotalSeconds:F0} s and {workers[0].Json("jobs?limit=1000").All("*.attempts").Sum()} attempts; "
                + $"the service used {early:F0} MB by kill {Kills / 2} and at most {memory.Max():F0} MB");
            Assert.InRange(memory.Max(), 0, 1.25 * early);
        }
        finally
        {
            all.ForEach(server => server.Dispose());
        }
    }

    [Fact]
    public async Task SqliteBearsReadersAndADiskThatKeepsFilling()
    {
        const int Rounds = 10, Readers = 4, JobsInARound = 6;
        Folder.Write("case.toml", Server.LongCase(1500));
        var answer = Solve("direct");
        using var server = Server.StartOnSmallDisk(Folder, megabytes: 32, ["--cores", "1"]);
        using var done = new CancellationTokenSource();
        int reads = 0;
        Task[] readers = [.. Enumerable.Range(0, Readers).Select(_ => Task.Factory.StartNew(
            () =>
            {
                for (; !done.IsCancellationRequested; Interlocked.Increment(ref reads), Thread.Sleep(5))
                    server.Json("jobs");
            },
            TaskCreationOptions.LongRunning))];

        var random = new Random(11);
        for (int round = 0; round < Rounds; round++)
        {
            string[] others = [.. Enumerable.Range(0, JobsInARound).Select(_ => server.Submit(Server.LongCase(1_000_000)))];
            string id = server.Submit(Server.LongCase(1500));
            Parallel.ForEach(others, other => Assert.Equal(HttpStatusCode.OK, server.Send("POST", $"jobs/{other}/cancel").Status));
            server.AwaitStep(id, random.Next(1, 400));
            string filler = server.FillDisk();
            Assert.Contains("is full", (string)server.Await(id, "failed")["message"]!);
            Assert.Equal(HttpStatusCode.ServiceUnavailable, server.Send("GET", "healthz").Status);
            Assert.All(others, other => Assert.Equal(HttpStatusCode.NoContent, server.Send("DELETE", $"jobs/{other}").Status));

            File.Delete(filler);
            Assert.Equal(HttpStatusCode.Accepted, server.Send("POST", $"jobs/{id}/continue").Status);
            server.Await(id, "completed");
            server.AssertAnswer(id, answer);
            server.Send("DELETE", $"jobs/{id}");
        }

        await done.CancelAsync();
        await Task.WhenAll(readers);
        output.WriteLine($"{Rounds} full disks and {Rounds * JobsInARound} cancellations beside {reads} reads");
    }

    private static bool IsSolver(int id) => Record.Exception(() => Assert.Contains("--resume", File.ReadAllText($"/proc/{id}/cmdline"))) is null;

    /// <summary>On a fast machine the queue would run dry before the last kill. False while the database is away.</summary>
    private static bool KeepBusy(Server worker, string[] cases, ConcurrentDictionary<string, int> accepted) => Record.Exception(() =>
    {
        if (worker.Json("jobs?status=queued&limit=1").AsArray().Count == 0)
            accepted[worker.Submit(cases[^1])] = cases.Length - 1;
    }) is null;

    private static void SubmitAll(Server[] workers, string[] cases, ConcurrentDictionary<string, int> accepted)
    {
        for (int tries = 0; accepted.Count < SmallJobs + LongJobs; tries++)
        {
            int kind = accepted.Count % 25 == 5 && accepted.Count < 25 * LongJobs ? cases.Length - 1 : accepted.Count % (cases.Length - 1);
            if (Record.Exception(() => accepted[workers[tries % 2].Submit(cases[kind])] = kind) is { } refusal)
                Assert.True(tries < 10 * SmallJobs, refusal.Message);
        }
    }
}
