using System.Text.Json.Nodes;

namespace Micropolar.Results;

internal static class JsonTables
{
    public static JsonObject ToJsonObject<T>(this IEnumerable<T> items, Func<T, string> key, Func<T, JsonNode?> value) =>
        new(items.Select(item => KeyValuePair.Create(key(item), value(item))));

    public static JsonObject ToJsonObject<T>(this IEnumerable<KeyValuePair<string, T>> pairs, Func<T, JsonNode?> value) =>
        pairs.ToJsonObject(pair => pair.Key, pair => value(pair.Value));
}
