using System.Buffers;
using System.Buffers.Text;
using System.Runtime.CompilerServices;
using System.Text;
using Espalier.Search.Graphs;

namespace Espalier.Search.Requests;

/// <summary>A value that a match has, or lacks: one side of a constraint, or a clustering key.</summary>
internal abstract class Term
{
    public static ReadOnlySpan<byte> Undefined => "__undefined__"u8;

    /// <summary>Writes the value in UTF-8. If the match lacks it, writes nothing and returns false.</summary>
    public abstract bool TryWrite(Assignment match, ArrayBufferWriter<byte> output);

    /// <summary>The value as a number, or null if it is missing or is none.</summary>
    public virtual double? Number(Assignment match)
    {
        match.Scratch.ResetWrittenCount();
        return TryWrite(match, match.Scratch)
            && Utf8Parser.TryParse(match.Scratch.WrittenSpan, out double number, out int length)
            && length == match.Scratch.WrittenCount && double.IsFinite(number)
                ? number
                : null;
    }

    /// <summary>Writes the value as a key shows it, and returns whether the match has one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Write(Assignment match, ArrayBufferWriter<byte> output) =>
        TryWrite(match, output) || !Append(Undefined, output);

    /// <summary>Writes a value that is missing if it is empty, and returns whether it is there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static bool Append(ReadOnlySpan<byte> value, ArrayBufferWriter<byte> output)
    {
        value.CopyTo(output.GetSpan(value.Length));
        output.Advance(value.Length);
        return !value.IsEmpty;
    }
}

/// <summary><c>X.lemma</c>.</summary>
internal sealed class FeatureTerm(int slot, NodeFeature feature) : Term
{
    public int Slot => slot;

    public NodeFeature Feature => feature;

    [MethodImpl(Hot.Path)]
    public override bool TryWrite(Assignment match, ArrayBufferWriter<byte> output) =>
        Append(feature.Of(match.Graph, match.Slots[slot]), output);
}

/// <summary><c>e.2</c> or, without a field, <c>e.label</c>.</summary>
internal sealed class LabelTerm(int slot, LabelField? field) : Term
{
    public override bool TryWrite(Assignment match, ArrayBufferWriter<byte> output)
    {
        if (field is { } named)
        {
            return Append(match.Graph.Field(match.EdgeAt(slot), named), output);
        }

        match.Graph.WriteLabel(match.EdgeAt(slot), output);
        return true;
    }
}

/// <summary><c>meta.sent_id</c>. Unlike a feature, it may be there and be empty.</summary>
internal sealed class MetadataTerm(string key) : Term
{
    private readonly byte[] _key = Encoding.UTF8.GetBytes(key);

    public string Key => key;

    public override bool TryWrite(Assignment match, ArrayBufferWriter<byte> output)
    {
        bool isThere = match.Graph.TryGetMetadata(_key, out ReadOnlySpan<byte> value);
        Append(value, output);
        return isThere;
    }
}

/// <summary><c>doc.source</c>: a field of the sentence's document, which only its first sentence states.</summary>
internal sealed class DocumentTerm(string key) : Term
{
    private readonly byte[] _key = Encoding.UTF8.GetBytes(key);

    public override bool TryWrite(Assignment match, ArrayBufferWriter<byte> output)
    {
        bool isThere = Comments.TryFind(match.Graph.Document.Span, _key, out ReadOnlySpan<byte> value);
        Append(value, output);
        return isThere;
    }
}

/// <summary><c>X.ExtPos/upos</c>: the first that the match has.</summary>
internal sealed class FirstPresentTerm(Term[] terms) : Term
{
    public override bool TryWrite(Assignment match, ArrayBufferWriter<byte> output)
    {
        foreach (Term term in terms)
        {
            if (term.TryWrite(match, output))
            {
                return true;
            }
        }

        return false;
    }
}

/// <summary>A constant, a distance, a size, or a sum of such.</summary>
internal sealed class NumberTerm(Func<Assignment, double?> compute) : Term
{
    public override double? Number(Assignment match) => compute(match);

    public override bool TryWrite(Assignment match, ArrayBufferWriter<byte> output)
    {
        const int Longest = 32;
        if (compute(match) is not { } number)
        {
            return false;
        }

        Utf8Formatter.TryFormat(number, output.GetSpan(Longest), out int length);
        output.Advance(length);
        return true;
    }
}
