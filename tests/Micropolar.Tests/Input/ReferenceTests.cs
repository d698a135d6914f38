using System.Text.Json;
using System.Text.RegularExpressions;
using Json.Schema;
using Micropolar.Models;
using Micropolar.Toml;

namespace Micropolar.Tests.Input;

/// <summary>The schema and the reference page list exactly the keys that the reader looks for.</summary>
public partial class ReferenceTests
{
    private static readonly string SchemaText = File.ReadAllText(Folder.InProject("docs/case.schema.json"));

    private static SortedSet<string> KnownKeys
    {
        get
        {
            string[] tables = ["boundary.0.velocity={pressure=1}", "boundary.0.spin={vorticity=0.5}", "boundary.0.temperature={flux=0}", "magnetic.dipole=[{position=[2,2],moment=[1,0]}]"];
            string[] more = ["species=[{name=\"salt\",diffusivity=1}]", "boundary.0.salt=0", "region=[{where=\"x < 0.5\"}]", "measure=[{name=\"one\",mean=1}]"];
            string[] conducting = ["mhd={conductivity=1,field=[0,0,1]}", "boundary.0.voltage={flux=0}", more[2], "table=[{name=\"inflow\",file=\"inflow.csv\"}]"];
            var keys = CaseReader.Read(new CaseDocument("case.toml", Texts.Everything(), [.. tables, .. more])).Document.KnownKeys
                .Union(CaseReader.Read(new CaseDocument(Folder.InProject("tests/cases/applications/case.toml"), Texts.Cavity("hexahedron"), conducting)).Document.KnownKeys);

            // A species' name is the user's, and a region's tables repeat the top level's.
            return [.. keys.Where(key => !key.Contains("salt") && key.Split('.') is not ["region", _, _, ..])];
        }
    }

    [Fact]
    public void TheSchemaHasEveryKeyAndNoOther()
    {
        static IEnumerable<string> Keys(JsonNode? schema, string prefix) => schema is not JsonObject table ? [] :
        [
            .. (table["properties"]?.AsObject() ?? []).SelectMany(pair => Keys(pair.Value, $"{prefix}{pair.Key}.").Append(prefix + pair.Key)),
            .. (table["anyOf"]?.AsArray() ?? []).Append(table["items"]).SelectMany(inner => Keys(inner, prefix)),
        ];
        Assert.Equal(KnownKeys, [.. Keys(JsonNode.Parse(SchemaText), "")]);
    }

    [Fact]
    public void TheReferenceHasEveryKeyAndNoOther()
    {
        SortedSet<string> keys = [];
        string table = "";
        foreach (string line in File.ReadLines(Folder.InProject("docs/case-file.md")))
        {
            if (line.StartsWith("## ", StringComparison.Ordinal))
                table = Heading().Match(line) is { Success: true } match ? match.Groups[1].Value + "." : "";
            keys.UnionWith(table == "" ? [] : [table[..^1]]);
            keys.UnionWith(Row().Match(line).Groups[1].Captures.Select(key => table + key.Value));
        }

        Assert.Equal(KnownKeys, keys);
    }

    [Fact]
    public void TheSchemaAcceptsTheExamplesAndRefusesAMistake()
    {
        static JsonNode ToJson(object value) => value switch
        {
            SettingTable table => new JsonObject(table.Select(pair => KeyValuePair.Create(pair.Key, (JsonNode?)ToJson(pair.Value.Value)))),
            List<Setting> items => new JsonArray([.. items.Select(item => ToJson(item.Value))]),
            _ => JsonSerializer.SerializeToNode(value)!,
        };
        var schema = JsonSchema.FromText(SchemaText);
        bool IsValid(string path, params string[] overrides) => schema.Evaluate(JsonSerializer.SerializeToElement(ToJson(CaseDocument.Read(path, overrides).Root))).IsValid;
        Assert.All([.. Directory.GetFiles(Folder.InProject("examples"), "*.toml"), .. Directory.GetFiles(Folder.InProject("tests/cases"), "*.toml", SearchOption.AllDirectories)], path => Assert.True(IsValid(path), path));
        Assert.False(IsValid(Folder.InProject("examples/channel.toml"), "time.scheme=euler"));
    }

    [GeneratedRegex(@"^## `\[+([a-z.]+)\]+`")]
    private static partial Regex Heading();

    [GeneratedRegex(@"^\| (?:`([a-z_0-9.]+)`(?:, )?)+ \|")]
    private static partial Regex Row();
}
