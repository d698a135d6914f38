using System.Net;
using System.Text.RegularExpressions;

namespace Micropolar.Tests.Service;

/// <summary>A client of one service.</summary>
internal class Api(string url, string? token) : IDisposable
{
    public HttpClient Http { get; } = new(new HttpClientHandler { UseProxy = false })
    {
        BaseAddress = new(url),
        DefaultRequestHeaders = { Authorization = token is null ? null : new("Bearer", token) },
    };

    public (HttpStatusCode Status, string Body) Send(string method, string path, HttpContent? content = null, params (string Name, string Value)[] headers)
    {
        using var request = new HttpRequestMessage(new(method), path) { Content = content };
        foreach (var (name, value) in headers)
            request.Headers.Add(name, value);
        using var response = Http.Send(request);
        using var reader = new StreamReader(response.Content.ReadAsStream());
        return (response.StatusCode, reader.ReadToEnd());
    }

    public JsonNode Json(string path) => Send("GET", path) is (HttpStatusCode.OK, var body) ? JsonNode.Parse(body)! : throw new HttpRequestException($"GET {path} failed.");

    public string Submit(string text, int ranks = 1)
    {
        var (status, body) = Send("POST", $"jobs?ranks={ranks}", new StringContent(text));
        return status == HttpStatusCode.Accepted ? (string)JsonNode.Parse(body)!["id"]! : throw new HttpRequestException($"{status}: {body}");
    }

    public JsonNode Await(string id, string status)
    {
        Child.Until(() => (string)Json($"jobs/{id}")["status"]! is var now && (now == status || now is not ("queued" or "running")), $"the job is {status}", 300);
        var job = Json($"jobs/{id}");
        Assert.True(status == (string)job["status"]!, job.ToJsonString());
        return job;
    }

    public void AwaitStep(string id, int step) => Child.Until(() => Json($"jobs/{id}").One("step") >= step, $"the job is at step {step}");

    /// <summary>The job's answer is the given one, and its history has each step once.</summary>
    public void AssertAnswer(string id, JsonNode expected)
    {
        Values.AssertSameProbes(expected, Json($"jobs/{id}/files/summary.json"), 1e-4);
        var steps = Send("GET", $"jobs/{id}/files/history.csv").Body.Trim().Split('\n').Skip(1).Select(row => row.Split(',')[0]);
        Assert.Equal(Enumerable.Range(1, (int)expected.One("steps")).Select(step => $"{step}"), steps);
    }

    public virtual void Dispose() => Http.Dispose();
}

/// <summary>micropolar serve, on a free port of the loopback address.</summary>
internal sealed partial class Server : Api
{
    private Server(Child process, string? token) : base(Address().Match(process.Errors).Value, token) => Process = process;

    public Child Process { get; }

    /// <summary>A few seconds of steps, with frequent checkpoints.</summary>
    public static string LongCase(int steps = 3000) => Texts.Cavity(cells: 16).Replace("step = 0.05", "step = 0.01").Replace("end = 0.5", $"end = {steps / 100.0}")
        .Replace("tanh(5*t + 1e-3)", "sin(3*t)") + "[output]\ncheckpoint_every = 100\n";

    public static Server Start(Folder folder, string[] options, string? token = null, params (string Name, string Value)[] variables) =>
        Start(folder, [], options, token, variables);

    /// <summary>It heeds a hang-up even if the tests run under nohup.</summary>
    public static Server StartAsInTerminal(Folder folder) => Start(folder, ["env", "--default-signal=HUP"], [], null, []);

    /// <summary>Its data folder is a file system of its own, which only it sees.</summary>
    public static Server StartOnSmallDisk(Folder folder, int megabytes, string[] options)
    {
        Directory.CreateDirectory(folder["data"]);
        string[] mounting = ["unshare", "--map-root-user", "--mount", "sh", "-c", $"mount -t tmpfs -o size={megabytes}m tmpfs data && exec \"$@\"", "sh"];
        Child.SkipUnlessAllowed(folder, [.. mounting, "true"]);
        return Start(folder, mounting, options, null, []);
    }

    /// <summary>It cannot change a read-only folder, even if the tests run as root.</summary>
    public static Server StartUnprivileged(Folder folder, string[] options)
    {
        string[] dropping = Environment.IsPrivilegedProcess ? ["setpriv", "--bounding-set=-dac_override"] : [];
        Child.SkipUnlessAllowed(folder, [.. dropping, "true"]);
        return Start(folder, dropping, options, null, []);
    }

    /// <summary>Takes the last byte of a small disk, and returns the file that has it.</summary>
    public string FillDisk()
    {
        string path = $"/proc/{Process.Id}/cwd/data/filler";
        Child.Run("/", 1, "dd", "if=/dev/zero", $"of={path}", "bs=4k");
        return path;
    }

    public override void Dispose()
    {
        base.Dispose();
        Process.Dispose();
    }

    private static Server Start(Folder folder, string[] wrapper, string[] options, string? token, (string Name, string Value)[] variables)
    {
        string[] command = [.. wrapper, Child.PortableProgram, "serve", "--data", "data", "--urls", "http://127.0.0.1:0", "--lease", "3", .. options];
        var process = new Child(folder.Path, command, [("MICROPOLAR_TOKEN", token ?? ""), .. variables]);
        Child.Until(() => process.HasExited || Address().IsMatch(process.Errors), "the service listens");
        return process.HasExited ? throw new IOException(process.Errors) : new(process, token);
    }

    [GeneratedRegex(@"http://127\.0\.0\.1:\d+")]
    private static partial Regex Address();
}
