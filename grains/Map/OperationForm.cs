using System.Reflection;
using System.Text.Json.Serialization;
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
}

/// <summary>What a user has given for the fields of a form. A bad value is an error that names its field.</summary>
internal interface IFormValues
{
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
