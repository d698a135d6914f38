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
        if (!MediaTypeHeaderValue.TryParse(request.ContentType, out var type) || !type.MediaType.Equals("multipart/form-data", StringComparison.OrdinalIgnoreCase))
        {
            await Save(request.Body, Path.Combine(folder, CaseName));
            return;
        }

        List<string> names = [];
        try
        {
            var reader = new MultipartReader(HeaderUtilities.RemoveQuotes(type.Boundary).ToString(), request.Body);
            while (await reader.ReadNextSectionAsync() is { } part)
            {
                var disposition = part.GetContentDispositionHeader();
                string field = disposition?.Name.Value ?? "";
                string? file = disposition?.FileNameStar.Value ?? disposition?.FileName.Value;
                if (file is null && Parameters.Meanings.ContainsKey(field))
                {
                    parameters.Add(field, await ReadParameter(part.Body));
                    continue;
                }

                string name = field == "case" ? CaseName : file ?? field;
                if (!IsPlain(name) || names.Contains(name))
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

        if (!names.Contains(CaseName))
            throw new Refusal(400, "the form has no part named \"case\"; send the case file in it");
    }

    private static bool IsPlain(string name) => name is [not ('.' or '-'), ..] and { Length: <= LongestName }
        && name.All(c => char.IsLetterOrDigit(c) || c is '.' or '_' or '-' or ' ' or '(' or ')' or '+');

    private static async Task<string> ReadParameter(Stream content)
    {
        byte[] text = new byte[LongestParameter + 1];
        int length = await content.ReadAtLeastAsync(text, text.Length, throwOnEndOfStream: false);
        return length <= LongestParameter
            ? System.Text.Encoding.UTF8.GetString(text, 0, length)
            : throw new Refusal(413, $"a parameter may have at most {LongestParameter} bytes; put the value in the case");
    }

    private static async Task Save(Stream content, string path)
    {
        await using var file = File.Create(path);
        await content.CopyToAsync(file);
        file.Flush(flushToDisk: true);
    }
}
