using System.Reflection;
using System.Text.Json.Serialization;
using Espalier.Formats;
using Espalier.Grains.Storage;

namespace Espalier.Grains.Map;

/// <summary>The parameters of a map operation, and how it is built from them. This gives it an HTTP route.</summary>
internal sealed record OperationForm(string Summary, FormField[] Fields, Func<IFormValues, MapOperation> Create)
{
    /// <summary>The static property <c>Form</c> of each registered operation that has one, by command.</summary>
    public static IEnumerable<(string Command, OperationForm Form)> All =>
        from type in typeof(MapOperation).GetCustomAttributes<JsonDerivedTypeAttribute>()
        let form = (OperationForm?)type.DerivedType.GetProperty("Form")?.GetValue(null)
        where form is not null
        select ((string)type.TypeDiscriminator!, form);

    /// <summary>The fields of an operation that reads records.</summary>
    public static FormField[] RecordFields =>
    [
        new("text-field", FieldKind.Text, "The field or column of a record that holds its text."),
        new("id-field", FieldKind.Text, "The field or column of a record that names it."),
        new("keep-field", FieldKind.Texts, "A field or column to carry into the output."),
    ];

    public static InputOptions RecordOptions(IFormValues form)
    {
        var options = new InputOptions { KeepFields = [.. form.Texts("keep-field")] };
        options.TextField = form.Text("text-field") ?? options.TextField;
        options.IdField = form.Text("id-field") ?? options.IdField;
        return options;
    }
}

/// <summary>What a user has given for the fields of a form. A bad value is an error that names its field.</summary>
internal interface IFormValues
{
    /// <summary>Whether the field is given, as text or as an upload.</summary>
    bool Has(string name);

    string? Text(string name);

    IEnumerable<string> Texts(string name);

    string? Choice(string name, IEnumerable<string> choices);

    bool Flag(string name);

    int? Number(string name);

    /// <summary>Pins the field <c>model</c>: an upload, a blob, or one of the silo's own models.</summary>
    (string Name, StoredFile File) Model();
}

internal enum FieldKind { Text, Texts, Flag, Number, File, Files }

/// <summary>A field of a form. One list of them both describes a route and says which fields it takes.</summary>
internal sealed record FormField(string Name, FieldKind Kind, string Description, bool IsRequired = false);
