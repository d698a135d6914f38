using DotNet.Testcontainers.Builders;
using DotNet.Testcontainers.Containers;
using DotNet.Testcontainers.Images;

namespace Micropolar.Tests.Service;

/// <summary>Of the image that scripts/test-containers builds from docker/Dockerfile.</summary>
[Trait("Category", "Containers")]
public class ContainerTests : CommandTest
{
    private const string Token = "secret";

    private static string? Image => Environment.GetEnvironmentVariable("MICROPOLAR_IMAGE");

    [Fact]
    public async Task AJobOutlivesItsContainer()
    {
        Assert.SkipWhen(Image is null, "This needs a Docker engine and the image: run scripts/test-containers.");
        await using var volume = new VolumeBuilder().Build();
        int port = Postgres.FreePort();
        IContainer Worker() => new ContainerBuilder(Image).WithImagePullPolicy(PullPolicy.Never).WithVolumeMount(volume, "/data")
            .WithEnvironment("MICROPOLAR_TOKEN", Token).WithEnvironment("MICROPOLAR_HOST", "127.0.0.1").WithEnvironment("MICROPOLAR_PORT", $"{port}")
            .WithCreateParameterModifier(parameters => parameters.HostConfig!.NetworkMode = "host")
            .WithWaitStrategy(Wait.ForUnixContainer().UntilContainerIsHealthy(10)).Build();
        using var api = new Api($"http://127.0.0.1:{port}", Token);

        await using var first = Worker();
        await first.StartAsync();
        Assert.NotEqual("0", (await first.ExecAsync(["id", "-u"])).Stdout.Trim());
        string small = api.Submit(Texts.Cavity(), ranks: 2);
        api.Await(small, "completed");
        Folder.Write("case.toml", Texts.Cavity());
        api.AssertAnswer(small, Solve("small"));
        Assert.Contains("data:image/svg+xml", api.Send("GET", $"jobs/{small}/files/report.html").Body);

        string id = api.Submit(Server.LongCase());
        api.AwaitStep(id, 300);
        Child.Run(Folder.Path, 0, "docker", "kill", first.Id);
        await using var second = Worker();
        await second.StartAsync();
        Assert.Equal(2, api.Await(id, "completed").One("attempts"));
        Folder.Write("case.toml", Server.LongCase());
        api.AssertAnswer(id, Solve("long"));
        await second.StopAsync();
        Assert.Equal(0, await second.GetExitCodeAsync());
    }
}
