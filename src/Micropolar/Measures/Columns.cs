using System.Text.Json.Nodes;

namespace Micropolar.Measures;

/// <summary>How scalars and vectors appear in tables and in JSON.</summary>
internal static class Columns
{
    public static IEnumerable<string> Of(string name, int width) => width == 1 ? [name] : "xyz"[..width].Select(axis => $"{name}_{axis}");

    /// <summary>The name by which formulas read a measure. No other column can have it.</summary>
    public static string OfMeasure(string name) => $"measures.{name}";

    /// <summary>JSON has no NaN or infinity, so they become null.</summary>
    public static JsonNode? Json(double value) => double.IsFinite(value) ? value + 0.0 : null;

    public static JsonNode? Json(ReadOnlySpan<double> values) => values.Length == 1 ? Json(values[0]) : List(values.ToArray());

    public static JsonArray List(IEnumerable<double> values) => [.. values.Select(Json)];

    public static double[] Numbers(JsonNode? list) => [.. list!.AsArray().Select(item => item is null ? double.NaN : (double)item)];
}
