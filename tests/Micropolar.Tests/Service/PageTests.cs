using PuppeteerSharp;

namespace Micropolar.Tests.Service;

public class PageTests : CommandTest
{
    [Fact]
    public async Task AUserSubmitsWatchesAndOpensTheReport()
    {
        const string Title = "<img src=x onerror=alert(1)> & co";
        using var server = Server.Start(Folder, [], "secret");
        string text = Texts.Example("spin-up").Replace(Folder.InProject("examples") + "/", "").Replace("end = 1.5", "end = 0.1").Replace("title = ", $"title = '{Title}' #");
        await using var browser = await Puppeteer.LaunchAsync(new()
        {
            ExecutablePath = Environment.GetEnvironmentVariable("PATH")!.Split(':').Select(path => Path.Combine(path, "chromium")).First(File.Exists),
            Args = ["--disable-gpu", "--disable-quic", "--disable-component-update", "--no-proxy-server", "--disable-features=IsolateSandboxedIframes", .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>()],
            DefaultViewport = new() { Width = 1400, Height = 1200 },
        });
        var page = await browser.NewPageAsync();
        page.DefaultTimeout = 60_000;
        Task<IJSHandle> Shows(string selector, string words) => page.WaitForFunctionAsync("(s, w) => document.querySelector(s).textContent.includes(w)", selector, words);

        await page.GoToAsync(server.Http.BaseAddress!.ToString());
        await Shows("#message", "token");
        await page.TypeAsync("#token", "secret");
        await (await page.QuerySelectorAsync("#case")).UploadFileAsync(Folder.Write("case.toml", text));
        await page.ClickAsync("#submit");
        await Shows("#message", "no file of this name was sent");
        await (await page.QuerySelectorAsync("#meshes")).UploadFileAsync(Folder.InProject("examples/disk.msh"));
        await page.ClickAsync("#submit");
        await Shows("#jobs", Title);
        await Shows("#jobs", "completed 10 of 10");

        await page.ClickAsync("#jobs button");
        await page.WaitForSelectorAsync("#report:not([hidden])");
        Child.Until(() => page.Frames.Any(frame => frame.Url.Contains("frame.html")), "the report has a frame");
        var report = page.Frames.Single(frame => frame != page.MainFrame);
        await report.WaitForFunctionAsync("() => document.querySelector('pre') && document.readyState === 'complete'", new());
        Assert.Equal(Title, await report.EvaluateExpressionAsync<string>("document.querySelector('h1').textContent"));
        Assert.InRange(await report.EvaluateExpressionAsync<int>("[...document.images].filter(image => image.naturalWidth > 0).length"), 10, 30);
        await page.ScreenshotAsync(Folder.InProject("artifacts/service-page.png"), new() { FullPage = true });

        await page.ClickAsync("#jobs a[href$='log.txt']");
        await Shows("#log", "unknowns on 1 rank");

        string failing = server.Submit(Texts.Cavity(cells: 2) + "[source]\ntorque = 'sqrt(0.07 - t)'\n");
        await Shows("#jobs", failing);
        await page.WaitForSelectorAsync("#jobs .remark");
        Assert.InRange(await page.EvaluateExpressionAsync<int>("document.querySelector('.remark td').offsetWidth"), 1000, 1400);
    }
}
