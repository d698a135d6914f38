using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.WebUtilities;

namespace Micropolar.Service.Http;

/// <summary>A body of parameters alone: a form of either kind, or a JSON object.</summary>
internal static class ParameterBody
{
    private const int MostBytes = 1 << 20;

    public static async Task Read(HttpRequest request, Parameters parameters)
    {
        if (Upload.IsMultipart(request))
        {
            await Upload.ReadParts(request, async (field, file, content) =>
            {
                if (file is null)
                    parameters.Add(field, await Upload.ReadParameter(content));
                else
                    parameters.Ignore(file);
            });
            return;
        }

        // By its look, since curl -d calls any body a form.
        string text = (await Upload.ReadText(request.Body, MostBytes))?.Trim()
            ?? throw new Refusal(413, $"the parameters may have at most {MostBytes >> 20} MiB");
        if (text.StartsWith('{'))
            ReadJson(text, parameters);
        else if (text is not ("" or "null"))
            ReadForm(text, request, parameters);
    }

    private static void ReadForm(string text, HttpRequest request, Parameters parameters)
    {
        if (!request.HasFormContentType)
            throw new Refusal(400, "the body is neither a form nor a JSON object; give the parameters as one, or in the query");
        foreach (var pair in new QueryStringEnumerable(text))
            parameters.Add(pair.DecodeName().ToString(), pair.DecodeValue().ToString());
    }

    private static void ReadJson(string text, Parameters parameters)
    {
        try
        {
            using var json = JsonDocument.Parse(text);
            foreach (var member in json.RootElement.EnumerateObject())
            {
                JsonElement[] values = member.Value.ValueKind == JsonValueKind.Array ? [.. member.Value.EnumerateArray()] : [member.Value];
                foreach (var value in values.Where(value => value.ValueKind != JsonValueKind.Null))
                    parameters.Add(member.Name, value.ToString());
            }
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw new Refusal(400, """the body is no valid JSON; write it as in {"ranks": 2, "set": ["time.end=2"]}""");
        }
    }
}
