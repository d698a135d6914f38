using System.IO.Compression;
using Micropolar.Results;
using Micropolar.Service.Store;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;

namespace Micropolar.Service.Http;

/// <summary>A job's results. Only a path that their listing has is ever opened.</summary>
internal sealed class FileRoutes(JobRoutes jobs, DataFolder data, ServiceOptions options)
{
    /// <summary>A report may run its own scripts, as a page of no origin that can fetch nothing.</summary>
    public const string ReportPolicy =
        "sandbox allow-scripts allow-downloads; default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

    private const string Zip = "application/zip";

    public void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGet("/jobs/{id}/files", Files).WithSummary("Lists the paths of a job's results");
        routes.MapGet("/jobs/{id}/files/{**path}", Download).WithSummary("Gives one result file");
        routes.MapGet("/jobs/{id}/archive", Archive).Produces<Stream>(200, Zip).WithSummary("Gives all results as a zip");
    }

    private List<string> Files(string id)
    {
        var paths = data.ResultsOf(jobs.Find(id).Id);
        // A removal in the meantime has cut the list short.
        return Directory.Exists(options.FolderOf(id)) ? paths : throw new Refusal(404, "the job's files are gone");
    }

    private PhysicalFileHttpResult Download(HttpResponse response, string id, string path)
    {
        if (!Files(id).Contains(path))
            throw new Refusal(404, $"the job has no such file; /jobs/{id}/files lists those it has");
        response.Headers.ContentSecurityPolicy = ReportPolicy;
        string type = Path.GetExtension(path) switch
        {
            ".html" => "text/html; charset=utf-8",
            ".json" => "application/json",
            ".csv" => "text/csv; charset=utf-8",
            ".png" => "image/png",
            ".svg" => "image/svg+xml",
            ".toml" or ".txt" or ".md" or ".tex" => "text/plain; charset=utf-8",
            _ => "application/octet-stream",
        };
        return TypedResults.PhysicalFile(Path.Combine(options.ResultsOf(id), path), type, enableRangeProcessing: true);
    }

    /// <summary>Packed as it is sent, so it needs neither memory nor disk.</summary>
    private PushStreamHttpResult Archive(HttpContext context, string id)
    {
        var paths = Files(id);
        // ZipArchive ends each entry with a blocking write.
        context.Features.GetRequiredFeature<IHttpBodyControlFeature>().AllowSynchronousIO = true;
        return TypedResults.Stream(body => Pack(options.ResultsOf(id), paths, body, context), Zip, $"{id}.zip");
    }

    private static async Task Pack(string folder, List<string> paths, Stream body, HttpContext context)
    {
        using var archive = new ZipArchive(body, ZipArchiveMode.Create, leaveOpen: true);
        try
        {
            foreach (string path in paths)
                await Add(archive, folder, path, context.RequestAborted);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Before the archive is closed, which would make a valid zip of the part that was sent.
            context.Abort();
        }
    }

    private static async Task Add(ZipArchive archive, string folder, string path, CancellationToken aborted)
    {
        await using var file = OpenUnlessOutdated(folder, path);
        if (file is null)
            return;
        await using var entry = await archive.CreateEntry(path, CompressionLevel.Fastest).OpenAsync(aborted);
        await file.CopyToAsync(entry, aborted);
    }

    /// <summary>A running job removes its old checkpoints. Any other loss is an error.</summary>
    private static FileStream? OpenUnlessOutdated(string folder, string path)
    {
        try
        {
            return File.Open(Path.Combine(folder, path), FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        }
        catch (IOException error) when (error is FileNotFoundException or DirectoryNotFoundException
            && path.Split('/').Contains(ResultsFolder.Checkpoints) && Directory.Exists(folder))
        {
            return null;
        }
    }
}
