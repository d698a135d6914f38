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
}
