using System.Net;

namespace Micropolar.Tests.Service;

public class IsolationTests : CommandTest
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void AJobReadsNoOptionsFromUploadsOrTheEnvironment(int ranks)
    {
        Folder.Write(".petscrc", $"-log_view :{Folder["home.leak"]}\n");
        using var server = Server.Start(
            Folder,
            ["--cores", "2"],
            token: null,
            ("HOME", Folder.Path),
            ("PETSC_OPTIONS", $"-log_view :{Folder["variable.leak"]}"),
            ("PETSC_OPTIONS_YAML", $"log_view: ':{Folder["yaml.leak"]}'"));
        using MultipartFormDataContent form = new()
        {
            { new StringContent(Texts.Cavity(cells: 4)), "case" },
            { new StringContent($"-log_view :{Folder["upload.leak"]}\n"), "mesh", "petscrc" },
        };

        var (status, body) = server.Send("POST", $"jobs?ranks={ranks}", form);
        Assert.True(status == HttpStatusCode.Accepted, body);
        string id = (string)JsonNode.Parse(body)!["id"]!;
        server.Await(id, "completed");
        Assert.Empty(Directory.GetFiles(Folder.Path, "*.leak"));
        Assert.Null(server.Json($"jobs/{id}/files/summary.json")["petsc_options"]);
    }

    [Fact]
    public void AJobsWorkingFolderHoldsNoUpload()
    {
        using var server = Server.Start(Folder, ["--launcher", "sh -c \"ls -A\""]);
        string id = server.Submit(Texts.Cavity(cells: 2));
        server.Await(id, "completed");
        Assert.Equal("input\nresults\n", server.Send("GET", $"jobs/{id}/files/log.txt").Body);

        var refusal = Assert.Throws<HttpRequestException>(() => server.Submit("colour = 1\n" + Texts.Cavity()));
        Assert.Contains("\"case.toml:1: colour", refusal.Message);
    }
}
