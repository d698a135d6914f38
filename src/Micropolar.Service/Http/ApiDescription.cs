using System.Text.Json.Nodes;
using Micropolar.Service.Store;
using Microsoft.OpenApi;

namespace Micropolar.Service.Http;

/// <summary>Adds to the OpenAPI document what the handlers' signatures do not show: bodies, parameters, refusals and the token.</summary>
internal static class ApiDescription
{
    private const string Token = "token";

    public static Task Complete(OpenApiDocument document)
    {
        document.Info = new() { Title = "Micropolar", Version = Runs.RunSummary.Version };
        document.AddComponent<IOpenApiSecurityScheme>(Token, new OpenApiSecurityScheme
        {
            Type = SecuritySchemeType.Http,
            Scheme = "bearer",
            Description = "MICROPOLAR_TOKEN, if the service was started with one",
        });
        foreach (var (path, item) in document.Paths)
        {
            foreach (var operation in item.Operations!.Values)
            {
                operation.Responses!["default"] = Refusal();
                if (!Guard.IsOpen(path))
                    operation.Security = [new() { [new(Token, document)] = [] }];
            }
        }

        var submit = document.Paths["/jobs"].Operations![HttpMethod.Post];
        submit.Parameters = [.. Parameters.Meanings.Keys.Select(InQuery)];
        submit.RequestBody = Submission();
        var resume = document.Paths["/jobs/{id}/continue"].Operations![HttpMethod.Post];
        resume.Parameters = [.. resume.Parameters!, InQuery(Parameters.Ranks), InQuery(Parameters.Set)];
        resume.RequestBody = Continuation();
        ListStatuses(document);
        return Task.CompletedTask;
    }

    /// <summary>A status is a string to the handlers, in a job and in the filter of the list.</summary>
    private static void ListStatuses(OpenApiDocument document)
    {
        var status = Text();
        status.Enum = [.. JobStatus.All.Select(name => (JsonNode)name)];
        document.Components!.Schemas![nameof(Job)].Properties!["status"] = status;
        var filters = document.Paths["/jobs"].Operations![HttpMethod.Get].Parameters!.Cast<OpenApiParameter>();
        filters.Single(filter => filter.Name == "status").Schema = status;
    }

    private static OpenApiSchema Text(string? format = null) => new() { Type = JsonSchemaType.String, Format = format };

    private static OpenApiSchema SchemaOf(string parameter) => parameter switch
    {
        Parameters.Ranks or Parameters.Levels => new() { Type = JsonSchemaType.Integer },
        Parameters.Set or Parameters.Vary => new() { Type = JsonSchemaType.Array, Items = Text() },
        Parameters.InTime => new() { Type = JsonSchemaType.Boolean },
        _ => Text(),
    };

    private static OpenApiParameter InQuery(string name) =>
        new() { Name = name, In = ParameterLocation.Query, Description = Parameters.Meanings[name], Schema = SchemaOf(name) };

    private static OpenApiRequestBody Submission()
    {
        var parts = Parameters.Meanings.Keys.ToDictionary(name => name, IOpenApiSchema (name) => SchemaOf(name));
        parts["case"] = Text("binary");
        parts["files"] = new OpenApiSchema
        {
            Type = JsonSchemaType.Array,
            Items = Text("binary"),
            Description = "Meshes and tables, by their file names",
        };
        var form = new OpenApiSchema { Type = JsonSchemaType.Object, Properties = parts, Required = new HashSet<string> { "case" } };
        return new()
        {
            Required = true,
            Content = new Dictionary<string, OpenApiMediaType>
            {
                ["application/toml"] = new() { Schema = Text() },
                ["multipart/form-data"] = new() { Schema = form },
            },
        };
    }

    private static OpenApiRequestBody Continuation()
    {
        string[] names = [Parameters.Ranks, Parameters.Set];
        string[] types = ["application/json", "application/x-www-form-urlencoded", "multipart/form-data"];
        var fields = names.ToDictionary(name => name, IOpenApiSchema (name) => SchemaOf(name));
        var body = new OpenApiSchema { Type = JsonSchemaType.Object, Properties = fields };
        return new() { Content = types.ToDictionary(type => type, _ => new OpenApiMediaType { Schema = body }) };
    }

    private static OpenApiResponse Refusal()
    {
        var reason =
            new OpenApiSchema { Type = JsonSchemaType.Object, Properties = new Dictionary<string, IOpenApiSchema> { ["error"] = Text() } };
        return new()
        {
            Description = "Refused, with the cause and the remedy",
            Content = new Dictionary<string, OpenApiMediaType> { ["application/json"] = new() { Schema = reason } },
        };
    }
}
