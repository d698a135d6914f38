using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Net.Http.Headers;

namespace Micropolar.Service.Http;

/// <summary>Streams a request's case and meshes into a folder.</summary>
internal static class Upload
{
    public const string CaseName = ServiceOptions.CaseName;
    private const int MostFiles = 16, LongestName = 80, LongestParameter = 8192;

    /// <summary>A field of the form that is no file and has a parameter's name is that parameter.</summary>
    public static async Task Receive(HttpRequest request, string folder, Parameters parameters)
    {
        if (!IsMultipart(request))
        {
            await Save(request.Body, Path.Combine(folder, CaseName));
            return;
        }

        List<string> names = [];
        await ReadParts(request, async (field, file, content) =>
        {
            if (file is null && Parameters.Meanings.ContainsKey(field))
            {
                parameters.Add(field, await ReadParameter(content));
                return;
            }

            string name = field == "case" ? CaseName : file ?? field;
            if (!IsPlain(name) || names.Contains(name))
            {
                throw new Refusal(400, "each file needs a name of its own, "
                    + $"of up to {LongestName} letters, digits, spaces and . _ - + ( ), with no folder");
            }

            if (names.Count == MostFiles)
                throw new Refusal(413, $"a job may have at most {MostFiles} files");
            names.Add(name);
            await Save(content, Path.Combine(folder, name));
        });
        if (!names.Contains(CaseName))
            throw new Refusal(400, "the form has no part named \"case\"; send the case file in it");
    }

    public static bool IsMultipart(HttpRequest request) => MediaTypeHeaderValue.TryParse(request.ContentType, out var type)
        && type.MediaType.Equals("multipart/form-data", StringComparison.OrdinalIgnoreCase);

    /// <summary>Hands over each part's field, its file name if it has one, and its content.</summary>
    public static async Task ReadParts(HttpRequest request, Func<string, string?, Stream, Task> take)
    {
        try
        {
            var boundary = HeaderUtilities.RemoveQuotes(MediaTypeHeaderValue.Parse(request.ContentType).Boundary);
            var reader = new MultipartReader(boundary.ToString(), request.Body);
            while (await reader.ReadNextSectionAsync() is { } part)
            {
                var disposition = part.GetContentDispositionHeader();
                await take(disposition?.Name.Value ?? "", disposition?.FileNameStar.Value ?? disposition?.FileName.Value, part.Body);
            }
        }
        catch (Exception error) when (error is InvalidDataException || IsCutShort(error))
        {
            throw new Refusal(400, "the multipart body is cut short or malformed; send it again");
        }
    }

    public static async Task<string> ReadParameter(Stream content) => await ReadText(content, LongestParameter)
        ?? throw new Refusal(413, $"a parameter may have at most {LongestParameter} bytes; put the value in the case");

    /// <summary>Null if it is longer.</summary>
    public static async Task<string?> ReadText(Stream content, int mostBytes)
    {
        byte[] text = new byte[mostBytes + 1];
        int length = await content.ReadAtLeastAsync(text, text.Length, throwOnEndOfStream: false);
        return length <= mostBytes ? System.Text.Encoding.UTF8.GetString(text, 0, length) : null;
    }

    private static bool IsCutShort(Exception error) => error is IOException and not BadHttpRequestException
        && error.Message.Contains("Unexpected end", StringComparison.Ordinal);

    private static bool IsPlain(string name) => name is [not ('.' or '-'), ..] and { Length: <= LongestName }
        && name.All(c => char.IsLetterOrDigit(c) || c is '.' or '_' or '-' or ' ' or '(' or ')' or '+');

    private static async Task Save(Stream content, string path)
    {
        await using var file = File.Create(path);
        await content.CopyToAsync(file);
        file.Flush(flushToDisk: true);
    }
}
