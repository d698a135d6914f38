using System.IO.Compression;
using static System.Net.HttpStatusCode;

namespace Micropolar.Tests.Service;

/// <summary>What lets an operator leave the service alone.</summary>
public class UpkeepTests : CommandTest
{
    [Fact]
    public void AFullDiskFailsTheJobAndDeletingHelps()
    {
        using var server = Server.StartOnSmallDisk(Folder, megabytes: 16, ["--cores", "1"]);
        string greedy = server.Submit(Server.LongCase(1_000_000) + "every = 1\n");
        string waiting = server.Submit(Texts.Cavity(cells: 4)), unwanted = server.Submit(Texts.Cavity(cells: 4));
        Assert.Contains("disk of the service's data folder is full", (string)server.Await(greedy, "failed")["message"]!);

        server.FillDisk();
        var (status, health) = server.Send("GET", "healthz");
        Assert.Equal((ServiceUnavailable, true), (status, health.Contains("is full")));
        Assert.Contains("micropolar_disk_free_bytes 0\n", server.Send("GET", "metrics").Body);
        Assert.Equal(InsufficientStorage, server.Send("POST", "jobs", new StringContent(Texts.Cavity())).Status);
        Assert.Equal(OK, server.Send("POST", $"jobs/{unwanted}/cancel").Status);
        Assert.Equal("queued", (string)server.Json($"jobs/{waiting}")["status"]!);

        Assert.Equal(NoContent, server.Send("DELETE", $"jobs/{greedy}").Status);
        Assert.Equal(OK, server.Send("GET", "healthz").Status);
        server.Await(waiting, "completed");
        server.Await(unwanted, "cancelled");
    }

    [Fact]
    public async Task ReadersHoldUpNoChange()
    {
        using var server = Server.Start(Folder, ["--cores", "1", "--launcher", "sh -c \"sleep 600\""]);
        server.Submit(Texts.Cavity(cells: 2));
        string[] waiting = [.. Enumerable.Range(0, 4).Select(_ => server.Submit(Texts.Cavity(cells: 2)))];
        using var outsider = new Microsoft.Data.Sqlite.SqliteConnection($"Data Source={Folder["data/jobs.db"]};Pooling=false");
        outsider.Open();
        using var reading = outsider.CreateCommand();
        reading.CommandText = "SELECT id FROM jobs";
        using var unfinished = reading.ExecuteReader();
        Assert.True(unfinished.Read());

        var requests = from round in Enumerable.Range(0, 50)
                       from id in waiting
                       from route in new[] { (Method: "POST", Path: $"jobs/{id}/cancel"), (Method: "GET", Path: "jobs") }
                       select Task.Run(() => server.Send(route.Method, route.Path).Status);
        Assert.All(await Task.WhenAll(requests), status => Assert.Equal(OK, status));
    }

    [Fact]
    public void OldJobsAndLeftoversGo()
    {
        string Plant(string id, string file) => Path.GetDirectoryName(Folder.Write($"data/jobs/{id}/{file}", "x"))!;
        string killed = Guid.NewGuid().ToString("N"), foreign = Guid.NewGuid().ToString("N");
        Array.ForEach([$"{killed}/input", $"{foreign}/results", "some.removed"], path => Directory.CreateDirectory(Folder[$"data/jobs/{path}"]));
        string[] leftovers = [Plant(killed, ".admitting"), Plant("some.removed", "file")];
        string kept = Plant(foreign, "results/summary.json");

        using (var bySize = Server.Start(Folder, ["--keep-size", "3", "--cores", "1"]))
        {
            string large = Texts.Cavity(cells: 24) + "[output]\nevery = 1\n";
            string first = bySize.Submit(large), last = bySize.Submit(Texts.Cavity(cells: 2));
            bySize.Await(last, "completed");
            Child.Until(() => bySize.Send("GET", $"jobs/{first}").Status == NotFound, "the first job is removed");
            Assert.Equal(last, (string)Assert.Single(bySize.Json("jobs").AsArray())!["id"]!);
            string line = $"Job {first} removed: the jobs take more than --keep-size";
            Child.Until(() => bySize.Process.Errors.Contains(line), "the log says which job went and why");
        }

        using var byAge = Server.Start(Folder, ["--keep-days", "1e-5"]);
        Child.Until(() => Directory.GetDirectories(Folder["data/jobs"]).Length == 1, "only the results of another database are left");
        Assert.Empty(byAge.Json("jobs").AsArray());
        Assert.DoesNotContain(leftovers, Directory.Exists);
        Assert.True(Directory.Exists(kept));
    }

    [Fact]
    public void AJobWhoseFolderCannotGoStaysUntilItCan()
    {
        string deleted, expired;
        using (var failing = Server.Start(Folder, ["--launcher", "false", "--attempts", "1"]))
        {
            failing.Await(deleted = failing.Submit(Texts.Cavity(cells: 2)), "failed");
            failing.Await(expired = failing.Submit(Texts.Cavity(cells: 2)), "failed");
        }

        Child.Run(Folder.Path, 0, "chmod", "-R", "a-w", "data/jobs");
        using (var byAge = Server.StartUnprivileged(Folder, ["--keep-days", "1e-5"]))
        {
            Assert.Equal(InsufficientStorage, byAge.Send("DELETE", $"jobs/{deleted}").Status);
            Child.Until(() => byAge.Process.Errors.Contains($"jobs/{expired}"), "the log names the folder that stays");
            Assert.All([deleted, expired], id => Assert.Equal(Conflict, byAge.Send("POST", $"jobs/{id}/continue").Status));
        }

        Child.Run(Folder.Path, 0, "chmod", "-R", "u+w", "data/jobs");
        using var withoutLimits = Server.Start(Folder, []);
        Child.Until(() => withoutLimits.Json("jobs").AsArray().Count == 0, "both removals are finished");
        Assert.Empty(Directory.GetDirectories(Folder["data/jobs"]));
    }

    [Fact]
    public void AStoppedJobHasAReportAndGoesOn()
    {
        using var server = Server.Start(Folder, []);
        string id = server.Submit(Server.LongCase(1_000_000).Replace("[mesh]", "title = \"two\\nerror: lines\"\n[mesh]"));
        server.AwaitStep(id, 20);
        Assert.Equal(Conflict, server.Send("POST", $"jobs/{id}/continue").Status);
        server.Send("POST", $"jobs/{id}/cancel");
        int end = (int)server.Await(id, "cancelled").One("step") + 30;
        Assert.Contains("stopped", server.Send("GET", $"jobs/{id}/files/report.html").Body);
        Assert.DoesNotContain("\nerror:", server.Send("GET", $"jobs/{id}/files/log.txt").Body);

        Assert.Equal(BadRequest, server.Send("POST", $"jobs/{id}/continue?set=mesh.file=/etc/hostname").Status);
        Assert.Equal(Accepted, server.Send("POST", $"jobs/{id}/continue?set=time.end={end / 100.0}").Status);
        Assert.Equal(end, server.Await(id, "completed").One("step"));
        Folder.Write("case.toml", Server.LongCase(end));
        server.AssertAnswer(id, Solve("direct"));
    }

    [Theory]
    [InlineData("vary=material.nu=0.02,0.03&step=h", "sweep", "sweep.csv", "step")]
    [InlineData("levels=2&colour=red", "converge", "convergence.csv", "colour")]
    public async Task AStudyRunsWithItsSettingsAndComesAsAnArchive(string query, string command, string table, string ignored)
    {
        using var server = Server.Start(Folder, []);
        using MultipartFormDataContent form = new()
        {
            { new StringContent(Texts.Cavity(cells: 4)), "case" }, { new StringContent("time.end=0.1"), "set" }, { new StringContent("x"), "mesh", "idle.msh" },
        };
        var reply = JsonNode.Parse(server.Send("POST", $"jobs?{query}", form).Body)!;
        Assert.Equal([command, ignored, "idle.msh"], reply["ignored"]!.AsArray().Prepend(reply["command"]).Select(word => (string)word!));
        string id = (string)reply["id"]!;
        Assert.Equal(2, server.Await(id, "completed").One("step"));

        using var archive = new ZipArchive(new MemoryStream(await server.Http.GetByteArrayAsync($"jobs/{id}/archive", TestContext.Current.CancellationToken)));
        Assert.Equal(server.Json($"jobs/{id}/files").AsArray().Select(path => (string)path!), archive.Entries.Select(entry => entry.FullName));
        Assert.All([table, "report.html"], name => Assert.NotNull(archive.GetEntry(name)));
        var summaries = archive.Entries.Where(entry => entry.Name == "summary.json").Select(entry => JsonNode.Parse(entry.Open())!);
        Assert.Equal([0.1, 0.1], summaries.Select(summary => summary.One("time")));
    }

    [Fact]
    public void SettingsMayDoNoMoreThanTheCase()
    {
        using var server = Server.Start(Folder, []);
        string Refusal(string query) => server.Send("POST", $"jobs?{query}", new StringContent(Texts.Cavity())) is (BadRequest, var body) ? body : "accepted";
        Assert.Contains("no file of this name", Refusal("set=mesh={file=\"../x.msh\"}"));
        Assert.Contains("the service allows only", Refusal("vary=solver.petsc.ksp_view=true,ascii:x"));
        Assert.Contains("cannot read the results", Refusal("levels=2&set=initial.from=.."));
        Assert.Contains("material.nu", Refusal("vary=material.nu=1,-1"));
        Assert.Contains("KEY=VALUE", Refusal("set=--overwrite"));
    }

    [Fact]
    public void TheApisDescriptionHasTheTokenTheFormAndTheStatuses()
    {
        using var server = Server.Start(Folder, []);
        var api = server.Json("openapi/v1.json");
        Assert.Equal("bearer", (string)api["components"]!["securitySchemes"]!["token"]!["scheme"]!);
        Assert.NotNull(api["paths"]!["/jobs"]!["post"]!["requestBody"]!["content"]!["multipart/form-data"]);
        Assert.NotNull(api["paths"]!["/jobs"]!["post"]!["security"]![0]!["token"]);
        Assert.Null(api["paths"]!["/healthz"]!["get"]!["security"]);

        var ofJob = api["components"]!["schemas"]!["Job"]!["properties"]!["status"]!;
        var filter = api["paths"]!["/jobs"]!["get"]!["parameters"]!.AsArray().Single(one => (string)one!["name"]! == "status")!;
        Assert.All([ofJob, filter["schema"]!], status => Assert.Equal(
            ["queued", "running", "completed", "failed", "cancelled"], status["enum"]!.AsArray().Select(name => (string)name!)));
    }
}
