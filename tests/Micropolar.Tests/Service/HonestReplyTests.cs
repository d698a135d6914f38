using System.Security.Cryptography;
using static System.Net.HttpStatusCode;

namespace Micropolar.Tests.Service;

/// <summary>The service passes nothing off as done that is not.</summary>
public class HonestReplyTests : CommandTest
{
    private static readonly string Small = Texts.SmoothCavity(cells: 2).Replace("end = 0.5", "end = 0.1");

    [Fact]
    public async Task TheArchiveOfAJobThatIsRemovedBreaksOff()
    {
        const int MoreThanSocketsHold = 32 << 20;
        var cancellation = TestContext.Current.CancellationToken;
        using var server = Server.Start(Folder, []);
        string id = server.Submit(Small);
        server.Await(id, "completed");
        File.WriteAllBytes(Folder[$"data/jobs/{id}/results/a.bin"], RandomNumberGenerator.GetBytes(MoreThanSocketsHold));

        using var reply = await server.Http.GetAsync($"jobs/{id}/archive", HttpCompletionOption.ResponseHeadersRead, cancellation);
        Assert.Equal(NoContent, server.Send("DELETE", $"jobs/{id}").Status);
        await Assert.ThrowsAsync<HttpRequestException>(() => reply.Content.ReadAsByteArrayAsync(cancellation));
    }

    [Fact]
    public void AJobGoesOnWithTheParametersOfAnyBody()
    {
        using var server = Server.Start(Folder, ["--cores", "1", "--launcher", "sh -c \"sleep 600\""]);
        server.Await(server.Submit(Small), "running");
        string id = server.Submit(Small);
        void AssertApplied(HttpContent body, int steps, params string[] ignored)
        {
            server.Send("POST", $"jobs/{id}/cancel");
            var job = JsonNode.Parse(server.Send("POST", $"jobs/{id}/continue", body).Body)!;
            Assert.Equal(steps, job.One("steps"));
            Assert.Equal(ignored, job["ignored"]!.AsArray().Select(name => (string)name!));
        }

        using MultipartFormDataContent parts = new() { { new StringContent("time.end=1"), "set" }, { new StringContent("x"), "mesh", "new.msh" } };
        using FormUrlEncodedContent form = new([new("set", "time.end=2"), new("colour", "red")]);
        using StringContent json = new("""{"set": ["time.end=3"], "levels": 2}"""), prose = new("go on");
        AssertApplied(parts, 20, "new.msh");
        AssertApplied(form, 40, "colour");
        AssertApplied(json, 60, "levels");
        Assert.Equal(BadRequest, server.Send("POST", $"jobs/{id}/continue", prose).Status);
    }

    [Fact]
    public void WhatCannotResumeIsRefusedAndLeavesTheJobAsItWas()
    {
        using var server = Server.Start(Folder, []);
        string id = server.Submit(Small);
        string before = server.Await(id, "completed").ToJsonString();
        foreach (var (change, cause) in new[] { ("material.nu=1", "material.nu was 0.2"), ("time.end=0.05", "beyond time.end") })
        {
            var (status, body) = server.Send("POST", $"jobs/{id}/continue?set={change}");
            Assert.Equal(BadRequest, status);
            Assert.Matches($"{cause}.*or submit a new job\"", body);
            Assert.Equal(before, server.Json($"jobs/{id}").ToJsonString());
        }
    }

    [Fact]
    public void AJobWithoutItsReportSaysSoAndCanMakeUpForIt()
    {
        // The report is first written under this name, which here leads to a full device.
        Folder.Write("once.sh", $"""mkdir '{Folder["done"]}' && ln -s /dev/full results/report.html.partial; exec "$@" """);
        using var server = Server.Start(Folder, ["--launcher", $"sh {Folder["once.sh"]}"]);
        string id = server.Submit(Small);
        Assert.Matches("report.html could not be made.*is full", (string)server.Await(id, "completed")["message"]!);

        Assert.Equal(Accepted, server.Send("POST", $"jobs/{id}/continue").Status);
        Assert.Null(server.Await(id, "completed")["message"]);
        Assert.Equal(OK, server.Send("GET", $"jobs/{id}/files/report.html").Status);
    }

    [Fact]
    public void AJobThatNoLongerFitsSaysWhyItWaits()
    {
        string id;
        using (var large = Server.Start(Folder, ["--cores", "2", "--launcher", "sh -c \"exec sleep 600\""]))
            large.Await(id = large.Submit(Small, ranks: 2), "running");

        using var small = Server.Start(Folder, ["--cores", "1"]);
        Assert.Contains("needs 2 ranks", (string)small.Await(id, "queued")["message"]!);
        small.Send("POST", $"jobs/{id}/cancel");
        Assert.Null(small.Await(id, "cancelled")["message"]);
    }
}
