using Espalier.Grains.Map;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.OpenApi;

namespace Espalier.Silo.Http;

/// <summary>What the OpenAPI description cannot learn from a handler's signature.</summary>
internal static class RouteDescriptions
{
    public static RouteHandlerBuilder TakesForm(this RouteHandlerBuilder route, FormField[] fields) =>
        route.Describe(operation =>
        {
            var form = new OpenApiMediaType
            {
                Schema = new OpenApiSchema
                {
                    Type = JsonSchemaType.Object,
                    Properties = fields.ToDictionary(field => field.Name, IOpenApiSchema (field) => field.Schema()),
                    Required = fields.Where(field => field.IsRequired).Select(field => field.Name).ToHashSet(),
                },
            };
            operation.RequestBody = new OpenApiRequestBody
            {
                Content = new Dictionary<string, OpenApiMediaType>
                {
                    ["multipart/form-data"] = form,
                    ["application/x-www-form-urlencoded"] = form,
                },
            };
        });

    public static RouteHandlerBuilder TakesQuery(this RouteHandlerBuilder route, FormField[] fields) =>
        route.Describe(operation => operation.Parameters =
        [
            .. fields.Select(field => new OpenApiParameter
            {
                Name = field.Name,
                In = ParameterLocation.Query,
                Required = field.IsRequired,
                Schema = field.Schema(),
            }),
        ]);

    public static RouteHandlerBuilder Refuses(this RouteHandlerBuilder route, params int[] statuses) =>
        statuses.Aggregate(route, (described, status) => described.Produces<string>(status, "text/plain"));

    private static OpenApiSchema Schema(this FormField field)
    {
        var value = new OpenApiSchema
        {
            Type = field.Kind switch
            {
                FieldKind.Flag => JsonSchemaType.Boolean,
                FieldKind.Number => JsonSchemaType.Integer,
                _ => JsonSchemaType.String,
            },
            Format = field.Kind is FieldKind.File or FieldKind.Files ? "binary" : null,
        };
        OpenApiSchema schema = field.Kind is FieldKind.Texts or FieldKind.Files
            ? new() { Type = JsonSchemaType.Array, Items = value }
            : value;
        schema.Description = field.Description;
        return schema;
    }

    private static RouteHandlerBuilder Describe(this RouteHandlerBuilder route, Action<OpenApiOperation> change) =>
        route.AddOpenApiOperationTransformer((operation, _, _) =>
        {
            change(operation);
            return Task.CompletedTask;
        });
}
