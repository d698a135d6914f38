using System.Text.Json;

namespace Micropolar.Toml;

internal static class Keywords
{
    /// <summary>The spelling in case files and results.</summary>
    public static string Key(this Enum value) => JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString());
}
