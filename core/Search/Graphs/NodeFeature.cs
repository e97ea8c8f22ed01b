using System.Runtime.CompilerServices;
using System.Text;
using Espalier.Formats;

namespace Espalier.Search.Graphs;

/// <summary>
/// A feature of nodes by its name in a request: a column, an item of FEATS or MISC, or a form that is derived from the
/// multiword tokens. No value is empty, so an empty span means that the node lacks the feature.
/// </summary>
internal sealed class NodeFeature
{
    private const string MiscPrefix = "__MISC__";

    private readonly Source _source;
    private readonly Column _column;

    /// <summary>The item's key as files spell it: <c>Number[psor]</c> for <c>Number__psor</c>.</summary>
    private readonly byte[] _key;

    /// <summary>The key as the request spells it, which a file may do too.</summary>
    private readonly byte[] _plainKey;

    public NodeFeature(string name)
    {
        Name = name;
        bool isPrefixed = name.StartsWith(MiscPrefix, StringComparison.Ordinal);
        string plain = isPrefixed ? name[MiscPrefix.Length..] : name;
        string key = WithLayer(plain);
        (_key, _plainKey) = (Encoding.UTF8.GetBytes(key), Encoding.UTF8.GetBytes(plain));
        (_source, _column) = name switch
        {
            "form" => (Source.Form, Column.Form),
            "lemma" => (Source.Column, Column.Lemma),
            "upos" => (Source.Column, Column.Upos),
            "xpos" => (Source.Column, Column.Xpos),
            "textform" => (Source.TextForm, Column.Form),
            "wordform" => (Source.WordForm, Column.Form),
            "__RAW_MISC__" => (Source.RawMisc, Column.Misc),
            _ when UniversalFeatures.Contains(key) => (isPrefixed ? Source.Misc : Source.Feats, Column.Feats),
            _ => (isPrefixed ? Source.Nowhere : Source.FeatsOrMisc, Column.Feats),
        };
    }

    private enum Source
    {
        Column,
        Form,
        TextForm,
        WordForm,
        Feats,
        Misc,
        FeatsOrMisc,
        RawMisc,
        Nowhere,
    }

    public static ReadOnlySpan<byte> AnchorForm => "__0__"u8;

    public string Name { get; }

    /// <summary>Whether its values are whole cells, of which there are many: a test of one seldom holds.</summary>
    public bool IsLexical => _source == Source.Form || _column == Column.Lemma;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Of(SentenceGraph graph, int node)
    {
        if (_source != Source.Column || node == SentenceGraph.Anchor)
        {
            return Derive(graph, node);
        }

        ReadOnlySpan<byte> cell = graph.Cell(node, _column);
        return Cells.IsUnset(cell) ? default : cell;
    }

    /// <summary>
    /// Bytes that the ten-column text of a sentence must contain if a node has this value or, given null, any value.
    /// Null if there are none that are worth seeking.
    /// </summary>
    public byte[]? Trace(byte[]? value) => _source switch
    {
        Source.Column or Source.Form when value is not null && !AnchorForm.SequenceEqual(value) =>
            [(byte)'\t', .. value, (byte)'\t'],
        Source.Feats or Source.Misc or Source.FeatsOrMisc when _key.AsSpan().SequenceEqual(_plainKey) =>
            [.. _key, (byte)'=', .. value ?? []],
        _ => null,
    };

    private static string WithLayer(string name)
    {
        int at = name.LastIndexOf("__", StringComparison.Ordinal);
        bool hasLayer = at > 0 && at + 2 < name.Length
            && name[(at + 2)..].All(letter => char.IsAsciiLetterLower(letter) || char.IsAsciiDigit(letter));
        return hasLayer ? $"{name[..at]}[{name[(at + 2)..]}]" : name;
    }

    /// <summary>Whether MISC is a list of <c>key=value</c> items, none of whose keys comes twice.</summary>
    private static bool IsSplittable(ReadOnlySpan<byte> misc)
    {
        // The search for a repeated key is quadratic, and so is left out for a cell that no treebank would have.
        const int LongestChecked = 4096;
        misc = misc.Trim((byte)'|');
        foreach (Range range in misc.Split((byte)'|'))
        {
            ReadOnlySpan<byte> item = misc[range];
            int sign = item.IndexOf((byte)'=');
            if (sign <= 0 || sign == item.Length - 1
                || (misc.Length <= LongestChecked && !FindItem(misc[..range.Start], item[..sign]).IsEmpty))
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(Hot.Path)]
    private static ReadOnlySpan<byte> FindItem(ReadOnlySpan<byte> items, ReadOnlySpan<byte> key)
    {
        while (items.Length > key.Length + 1)
        {
            int end = items.IndexOf((byte)'|');
            if (items[key.Length] == '=' && items.StartsWith(key))
            {
                return items[(key.Length + 1)..(end < 0 ? items.Length : end)];
            }

            items = end < 0 ? default : items[(end + 1)..];
        }

        return default;
    }

    /// <summary>Grew keeps <c>_</c> for the later words of a token, and so renames the word <c>_</c> itself.</summary>
    private static ReadOnlySpan<byte> Escaped(ReadOnlySpan<byte> form) => Cells.IsUnset(form) ? "UNDERSCORE"u8 : form;

    private static ReadOnlySpan<byte> TextForm(Sentence sentence, int row)
    {
        if (sentence.KindOf(row) == RowKind.EmptyNode)
        {
            return "_"u8;
        }

        int token = sentence.RowCount == sentence.NodeCount ? -1 : row - 1;
        while (token >= 0 && sentence.KindOf(token) != RowKind.MultiwordToken)
        {
            token--;
        }

        bool isInToken = token >= 0 && Cells.TryPair(sentence.Cell(token, Column.Id), '-', out _, out int last)
            && Cells.Number(sentence.Cell(row, Column.Id)) <= last;
        return isInToken && token < row - 1 ? "_"u8 : Escaped(sentence.Cell(isInToken ? token : row, Column.Form));
    }

    [MethodImpl(Hot.Path)]
    private ReadOnlySpan<byte> Derive(SentenceGraph graph, int node)
    {
        if (node == SentenceGraph.Anchor)
        {
            return _source == Source.Form ? AnchorForm : default;
        }

        (Sentence sentence, int row) = (graph.Sentence, graph.RowOf(node));
        switch (_source)
        {
            case Source.Form:
                return sentence.Cell(row, Column.Form);
            case Source.TextForm:
                return TextForm(sentence, row);
            case Source.WordForm:
                return InMisc(sentence, row) is { IsEmpty: false } given ? given
                    : sentence.KindOf(row) == RowKind.EmptyNode ? "__EMPTY__"u8
                    : Escaped(sentence.Cell(row, Column.Form));
            case Source.Feats:
                return Find(sentence.Cell(row, Column.Feats));
            case Source.Misc:
                return InMisc(sentence, row);
            case Source.FeatsOrMisc:
                return Find(sentence.Cell(row, Column.Feats)) is { IsEmpty: false } value
                    ? value
                    : InMisc(sentence, row);
            case Source.RawMisc:
                ReadOnlySpan<byte> misc = sentence.Cell(row, Column.Misc);
                return !sentence.Format.IsUniversal || Cells.IsUnset(misc) || IsSplittable(misc) ? default : misc;
            default:
                return default;
        }
    }

    /// <summary>Only CoNLL-U has MISC. SDP keeps its frame there, and CoNLL-X a second label.</summary>
    private ReadOnlySpan<byte> InMisc(Sentence sentence, int row)
    {
        ReadOnlySpan<byte> misc = sentence.Cell(row, Column.Misc);
        if (!sentence.Format.IsUniversal)
        {
            return sentence.Format.IsSdp && Name == "frame" && !Cells.IsUnset(misc) ? misc : default;
        }

        return Find(misc) is { IsEmpty: false } value && IsSplittable(misc) ? value : default;
    }

    private ReadOnlySpan<byte> Find(ReadOnlySpan<byte> items) =>
        FindItem(items, _key) is var value && value.IsEmpty && _key[^1] == ']' ? FindItem(items, _plainKey) : value;
}
