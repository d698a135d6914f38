using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Net.Http.Headers;

namespace Micropolar.Service.Http;

/// <summary>Streams a request's case and meshes into a folder.</summary>
internal static class Upload
{
    public const string CaseName = ServiceOptions.CaseName;
    private const int MostFiles = 16;

    /// <summary>Returns the names of the files other than the case.</summary>
    public static async Task<List<string>> Receive(HttpRequest request, string folder)
    {
        if (!MediaTypeHeaderValue.TryParse(request.ContentType, out var type) || !type.MediaType.Equals("multipart/form-data", StringComparison.OrdinalIgnoreCase))
        {
            await Save(request.Body, Path.Combine(folder, CaseName));
            return [];
        }

        List<string> names = [];
        try
        {
            var reader = new MultipartReader(HeaderUtilities.RemoveQuotes(type.Boundary).ToString(), request.Body);
            while (await reader.ReadNextSectionAsync() is { } part)
            {
                var disposition = part.GetContentDispositionHeader();
                string name = disposition?.Name == "case" ? CaseName : (disposition?.FileNameStar.Value ?? disposition?.FileName.Value ?? disposition?.Name.Value ?? "");
                if (name.Length is 0 or > 80 || name[0] is '.' or '-' || !name.All(c => char.IsLetterOrDigit(c) || c is '.' or '_' or '-' or ' ' or '(' or ')' or '+') || names.Contains(name))
                    throw new Refusal(400, "each file needs a name of its own, of up to 80 letters, digits, spaces and . _ - + ( ), with no folder");
                if (names.Count == MostFiles)
                    throw new Refusal(413, $"a job may have at most {MostFiles} files");
                names.Add(name);
                await Save(part.Body, Path.Combine(folder, name));
            }
        }
        catch (Exception error) when (error is InvalidDataException || (error is IOException and not BadHttpRequestException && error.Message.Contains("Unexpected end", StringComparison.Ordinal)))
        {
            throw new Refusal(400, "the multipart body is cut short or malformed; send it again");
        }

        return names.Remove(CaseName) ? names : throw new Refusal(400, "the form has no part named \"case\"; send the case file in it");
    }

    private static async Task Save(Stream content, string path)
    {
        await using var file = File.Create(path);
        await content.CopyToAsync(file);
        file.Flush(flushToDisk: true);
    }
}
