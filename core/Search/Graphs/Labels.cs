using System.Buffers;
using Espalier.Formats;

namespace Espalier.Search.Graphs;

/// <summary>The fields of a label's record. <c>E:aux:pass</c> has 1=aux, 2=pass and enhanced=yes.</summary>
internal enum LabelField
{
    Relation,
    Subtype,

    /// <summary>What follows a slash, as in <c>mod/m</c>.</summary>
    Type,
    Enhanced,

    /// <summary>Any other name. No label has such a field.</summary>
    Unknown,
}

/// <summary>Reads edge labels as records.</summary>
internal static class Labels
{
    public static ReadOnlySpan<byte> EnhancedPrefix => "E:"u8;

    public static LabelField FieldNamed(string name) => name switch
    {
        "1" => LabelField.Relation,
        "2" => LabelField.Subtype,
        "type" => LabelField.Type,
        "enhanced" => LabelField.Enhanced,
        _ => LabelField.Unknown,
    };

    /// <summary>The field's value, or an empty span if the label lacks it.</summary>
    public static ReadOnlySpan<byte> Field(this SentenceGraph graph, in GraphEdge edge, LabelField field)
    {
        if (field is LabelField.Enhanced or LabelField.Unknown)
        {
            return field == LabelField.Enhanced && edge.IsEnhanced ? "yes"u8 : default;
        }

        ReadOnlySpan<byte> label = graph.LabelOf(edge);
        int colon = label.IndexOf((byte)':');
        ReadOnlySpan<byte> rest = label[(colon + 1)..];
        int slash = rest.IndexOf((byte)'/');
        ReadOnlySpan<byte> beforeSlash = slash < 0 ? rest : rest[..slash];
        return field switch
        {
            _ when Cells.IsUnset(label) => default,
            LabelField.Relation => colon < 0 ? beforeSlash : label[..colon],
            LabelField.Subtype => colon < 0 ? default : beforeSlash,
            _ => slash < 0 ? default : rest[(slash + 1)..],
        };
    }

    /// <summary>Writes the whole label, as a request spells it.</summary>
    public static void WriteLabel(this SentenceGraph graph, in GraphEdge edge, IBufferWriter<byte> output)
    {
        output.Write(edge.IsEnhanced ? EnhancedPrefix : default);
        output.Write(graph.LabelOf(edge));
    }
}
