using System.CommandLine;
using System.Text.Json.Nodes;
using Micropolar.Fem.Gmsh;
using Micropolar.Fem.Import;
using Micropolar.Fem.Meshes;
using Micropolar.Measures;
using Micropolar.Reading;
using Micropolar.Results;

namespace Micropolar.Cli.Commands;

internal sealed class MeshCommand : Command
{
    private readonly Argument<string> file = new("FILE") { Description = "A .msh, .geo or .unv file, or a polyMesh folder" };
    private readonly Option<bool> json = new("--json") { Description = "Prints JSON" };

    public MeshCommand() : base("mesh", "Describes a mesh: its cells, boundaries and quality")
    {
        Add(file);
        Add(json);
        SetAction(given =>
        {
            string path = given.GetValue(file)!;
            var mesh = Read(path);
            var survey = new MeshSurvey(mesh);
            foreach (string warning in mesh.Warnings.Concat(survey.Warnings))
                Terminal.Warn($"{path}: {warning}");
            var facts = Describe(mesh, survey.Pieces);
            Console.WriteLine(given.GetValue(json) ? Storage.Format(facts) : Terminal.Printable(string.Join('\n', Lines(facts, ""))));
        });
    }

    private static Mesh Read(string path)
    {
        try
        {
            return GmshMesh.Build(
                MeshFiles.Read(GeoMesher.IsGeometry(path) ? GeoMesher.MeshOf(path, new Dictionary<string, double>()) : path), []);
        }
        catch (MeshException error)
        {
            throw new CaseException($"{path}: {error.Message}");
        }
    }

    private static JsonObject Describe(Mesh mesh, int pieces)
    {
        var edges = mesh.EdgeLengths().ToList();
        var shapes = mesh.Blocks.GroupBy(block => block.Shape.Name);
        JsonObject Facets(IEnumerable<Boundary> groups, BoundaryFacet[] all, int sides) =>
            groups.ToJsonObject(group => group.Name, group => Describe(mesh, group, all, sides));
        return new()
        {
            ["dimension"] = mesh.Dimension,
            ["cells"] = mesh.CellCount,
            ["pieces"] = pieces,
            ["volume"] = mesh.Volume(),
            ["shapes"] = shapes.ToJsonObject(shape => shape.Key, shape => shape.Sum(block => block.Count)),
            ["geometry_order"] = mesh.Blocks.Max(block => block.GeometryDegree),
            ["lower"] = Columns.List(mesh.Bounds.Lower.ToArray(mesh.Dimension)),
            ["upper"] = Columns.List(mesh.Bounds.Upper.ToArray(mesh.Dimension)),
            ["boundaries"] = Facets(mesh.Boundaries, mesh.Facets, sides: 1),
            ["inner_groups"] = Facets(mesh.InnerGroups, mesh.InnerFacets, sides: 2),
            ["cell_groups"] = mesh.CellGroups.ToJsonObject(group => group.Name, group => Describe(mesh, group)),
            ["other_groups"] = mesh.OtherGroups.ToJsonObject(group => group.Key, group => group.Value),
            ["quality"] = new JsonObject
            {
                ["shortest_edge"] = edges.Min(cell => cell.Shortest),
                ["longest_edge"] = edges.Max(cell => cell.Longest),
                ["worst_edge_ratio"] = Columns.Json(edges.Max(cell => cell.Longest / cell.Shortest)),
                ["worst_jacobian_ratio"] = MeshValidity.CheckJacobians(mesh),
            },
        };
    }

    /// <summary>A facet inside the mesh is listed for both of its sides, and counts once.</summary>
    private static JsonObject Describe(Mesh mesh, Boundary group, BoundaryFacet[] all, int sides)
    {
        var facets = all.Where(facet => group.Patches.Contains(facet.Patch)).ToList();
        return new() { ["tag"] = group.Tag, ["facets"] = facets.Count / sides, ["area"] = mesh.Area(facets) / sides };
    }

    private static JsonObject Describe(Mesh mesh, CellGroup group) => new()
    {
        ["tag"] = group.Tag,
        ["cells"] = mesh.Blocks.Sum(block => block.Zones.Count(zone => group.Zones.Contains(zone))),
    };

    private static IEnumerable<string> Lines(JsonObject facts, string indent) => facts.SelectMany(fact => fact.Value switch
    {
        JsonObject { Count: 0 } => [],
        JsonObject inner when indent == "" => Lines(inner, "  ").Prepend(fact.Key.Replace('_', ' ')),
        _ => [$"{indent + (fact.Value is JsonObject ? fact.Key : fact.Key.Replace('_', ' ')),-23} {Text(fact.Value)}"],
    });

    private static string Text(JsonNode? value) => value switch
    {
        JsonObject table => string.Join(", ", table.Where(pair => pair.Value is not null).Select(pair => $"{pair.Key} {Text(pair.Value)}")),
        JsonArray point => Fem.Point.From(Columns.Numbers(point)).Describe(point.Count),
        JsonValue plain when plain.TryGetValue(out double number) => $"{number:G7}",
        _ => $"{value}",
    };
}
