using static System.Net.HttpStatusCode;

namespace Micropolar.Tests.Service;

public class ApiTests : CommandTest
{
    [Fact]
    public void AJobGoesFromSubmissionToRemoval()
    {
        using var server = Server.Start(Folder, ["--cores", "2"]);
        Folder.Write("case.toml", """
            mesh.file = "disk.msh"
            time = { scheme = "bdf1", step = 0.01, end = 0.05 }
            boundary = [{ on = "wall", velocity = ["-y*x", "x*x"], spin = 0 }]
            probe = [{ name = "line", points = [[0.5, 0.5], [-0.2, 0.7]] }]

            """ + Texts.Material);
        File.Copy(Folder.InProject("examples/disk.msh"), Folder["disk.msh"]);
        using MultipartFormDataContent form = new()
        {
            { new ByteArrayContent(File.ReadAllBytes(Folder["case.toml"])), "case", "mine.toml" }, { new ByteArrayContent(File.ReadAllBytes(Folder["disk.msh"])), "mesh", "disk.msh" },
        };
        var (status, body) = server.Send("POST", "jobs?ranks=2", form);
        Assert.True(status == Accepted, body);
        string id = (string)JsonNode.Parse(body)!["id"]!;

        Assert.Contains("\"status\":\"completed\"", server.Send("GET", $"jobs/{id}/events").Body.Trim().Split('\n')[^1]);
        Assert.Equal([5, 5, 1], "step steps attempts".Split(' ').Select(server.Json($"jobs/{id}").One));
        server.AssertAnswer(id, Solve("direct"));
        Assert.Contains("probes/line.csv", server.Json($"jobs/{id}/files").AsArray().Select(path => (string)path!));
        Assert.Equal(NotFound, server.Send("GET", $"jobs/{id}/files/..%2Finput%2Fcase.toml").Status);
        Assert.Contains("micropolar_jobs{status=\"completed\"} 1", server.Send("GET", "metrics").Body);
        Assert.NotNull(server.Json("openapi/v1.json")["paths"]!["/jobs/{id}/cancel"]);
        Assert.Equal(NoContent, server.Send("DELETE", $"jobs/{id}").Status);
        Assert.Equal(NotFound, server.Send("GET", $"jobs/{id}").Status);
        Assert.Empty(Directory.GetDirectories(Folder["data/jobs"]));
        Assert.All(server.Process.Errors.Trim().Split('\n'), line => Assert.NotNull(JsonNode.Parse(line)!["LogLevel"]));
    }

    [Fact]
    public void RefusesWhatItMustNotRun()
    {
        using var server = Server.Start(Folder, ["--max-upload", "1"]);
        string Refusal(string text) => server.Send("POST", "jobs", new StringContent(text)) is (BadRequest, var body) ? (string)JsonNode.Parse(body)!["error"]! : "accepted";
        Folder.Write("case.toml", Texts.Cavity().Replace("nu = 0.02", "nu = -1"));
        Assert.Equal(Micropolar(2, "check", "case.toml").Errors.Trim(), "error: " + Refusal(File.ReadAllText(Folder["case.toml"])));
        Assert.Contains("no file of this name", Refusal($"[Mesh]\nFILE = \"{Gmsh.Make(Folder, Gmsh.Disk)}\""));
        foreach (string option in new[] { "dll_append = \"x.so\"", "options_file = \"x\"", "ksp_view = \"ascii:x\"", "pc_type = \"python\"", "\"-log_view\" = \":x\"", "ksp_type = \"cg -info x\"" })
            Assert.Contains("the service allows only", Refusal(Texts.Cavity() + "[solver.petsc]\n" + option));

        using MultipartFormDataContent escaping = new() { { new StringContent(Texts.Cavity()), "case" }, { new StringContent("x"), "mesh", "../x.msh" } };
        Assert.Equal(BadRequest, server.Send("POST", "jobs", escaping).Status);
        Assert.Equal(BadRequest, server.Send("POST", "jobs?ranks=999", new StringContent(Texts.Cavity())).Status);
        Assert.Equal(RequestEntityTooLarge, server.Send("POST", "jobs", new ByteArrayContent(new byte[2 << 20]), ("Expect", "100-continue")).Status);
        Assert.Equal(Forbidden, server.Send("POST", "jobs", new StringContent(Texts.Cavity()), ("Origin", "http://elsewhere.example")).Status);
        Assert.Equal(Forbidden, server.Send("GET", "jobs", null, ("Host", "elsewhere.example")).Status);
        Assert.Empty(Directory.GetDirectories(Folder["data/jobs"]));
        Assert.Equal("accepted", Refusal(Texts.Cavity() + "[solver.petsc]\nflow_ksp_type = \"gcr\"\nksp_max_it = 500"));
        Assert.Contains("cannot read the results", Refusal(Texts.Cavity() + "[Initial]\nFrom = \"..\""));
        string salty = Texts.Cavity().Replace("spin = 0\n", "spin = 0\nsalt = 0\n")
            + "[[species]]\nname = \"salt\"\ndiffusivity = 1\n[solver.petsc]\n";
        Assert.Equal("accepted", Refusal(salty + "salt_pc_type = \"ilu\""));
        Assert.Contains("the service allows only", Refusal(salty + "salt_ksp_view = \"ascii:x\""));
    }

    [Fact]
    public void ATokenGuardsJobsAndMetrics()
    {
        using var server = Server.Start(Folder, [], "secret");
        using Api stranger = new(server.Http.BaseAddress!.ToString(), null), mistaken = new(server.Http.BaseAddress!.ToString(), "secrets");
        Assert.All(["jobs", "JOBS/", "metrics"], path => Assert.Equal((OK, Unauthorized, Unauthorized), (server.Send("GET", path).Status, stranger.Send("GET", path).Status, mistaken.Send("GET", path).Status)));
        Assert.All(["", "healthz"], path => Assert.Equal(OK, stranger.Send("GET", path).Status));
    }

    [Fact]
    public void TheQueueIsBoundedPagedAndCancellable()
    {
        using var server = Server.Start(Folder, ["--cores", "2", "--max-queue", "2"]);
        string running = server.Submit(Server.LongCase(1_000_000), ranks: 2);
        server.AwaitStep(running, 1);
        var solvers = server.Process.Descendants();
        string[] waiting = [server.Submit(Texts.Cavity()), server.Submit(Texts.Cavity())];
        Assert.Equal(TooManyRequests, server.Send("POST", "jobs", new StringContent(Texts.Cavity())).Status);
        Assert.Equal([waiting[0], running], server.Json("jobs?limit=2&offset=1").AsArray().Select(job => (string)job!["id"]!));

        server.Send("POST", $"jobs/{waiting[0]}/cancel");
        server.Send("POST", $"jobs/{running}/cancel");
        server.Await(running, "cancelled");
        Assert.Equal(4, solvers.Count);
        Child.Until(() => !solvers.Any(Child.IsAlive), "no solver is left", 5);
        server.Await(waiting[1], "completed");
        Assert.Equal(0, server.Await(waiting[0], "cancelled").One("attempts"));
    }

    [Theory]
    [InlineData(1, "run", 3)]
    [InlineData(2, "sweep", 2)]
    public void OpensEachSchema(int schema, string command, int step)
    {
        Folder.Copy(Folder.InProject($"tests/formats/service-{schema}"), Folder["data"]);
        using var server = Server.Start(Folder, []);
        string id = (string)Assert.Single(server.Json("jobs").AsArray())!["id"]!;
        var job = server.Await(id, "completed");
        Assert.Equal((command, step), ((string)job["command"]!, (int)job["step"]!));
    }
}
