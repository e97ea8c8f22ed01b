using System.Buffers;
using System.Globalization;
using System.Text;
using Espalier.Formats;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.Graphs;

/// <summary>
/// Turns an enhanced label such as <c>obl:in</c> into the pattern <c>obl:{case}</c> and back. A slot stands for the
/// lemma of a function word, which the basic tree finds. SDP labels are their own patterns. A result is valid until the
/// next call.
/// </summary>
internal sealed class LabelPatterns
{
    private static readonly byte[][] Slots = [[.. "{case}"u8], [.. "{mark}"u8], [.. "{cc}"u8]];

    private readonly ChildLists _children = new();
    private readonly ArrayBufferWriter<byte> _label = new();
    private readonly ArrayBufferWriter<byte> _marker = new();

    public void Read(Sentence sentence) => _children.Build(sentence.Heads);

    public ReadOnlySpan<byte> Abstract(Sentence sentence, GraphArc arc) =>
        Rewrite(sentence, arc.Dependent, sentence[arc.Label], fills: false);

    /// <summary>A slot for which the tree has no word is left out.</summary>
    public ReadOnlySpan<byte> Fill(Sentence sentence, int dependent, ReadOnlySpan<byte> pattern) =>
        Rewrite(sentence, dependent, pattern, fills: true);

    private static bool Is(Sentence sentence, int word, ReadOnlySpan<byte> relation) =>
        sentence.Word(word, Column.Deprel).SequenceEqual(relation);

    private ReadOnlySpan<byte> Rewrite(Sentence sentence, int word, ReadOnlySpan<byte> label, bool fills)
    {
        int colon = label.IndexOf((byte)':');
        if (colon < 0 || sentence.Format.IsSdp)
        {
            return label;
        }

        _label.ResetWrittenCount();
        _label.Write(label[..colon]);
        ReadOnlySpan<byte> rest = label[(colon + 1)..];
        foreach (Range range in rest.Split((byte)':'))
        {
            ReadOnlySpan<byte> part = rest[range];
            foreach (byte[] slot in Slots)
            {
                if (part.SequenceEqual(fills ? slot : Marker(sentence, word, slot)))
                {
                    part = fills ? Marker(sentence, word, slot) : slot;
                    break;
                }
            }

            _label.Write(part.IsEmpty ? default : ":"u8);
            _label.Write(part);
        }

        return _label.WrittenSpan;
    }

    /// <summary>The function word and its fixed dependents, as in <c>because_of</c>; or nothing.</summary>
    private ReadOnlySpan<byte> Marker(Sentence sentence, int word, ReadOnlySpan<byte> slot)
    {
        _marker.ResetWrittenCount();
        int marker = Find(sentence, word, slot[1..^1]);
        bool isValid = marker > 0 && AppendLemma(sentence, marker);
        for (int child = _children.First(marker); isValid && child != 0; child = _children.Next(child))
        {
            if (Is(sentence, child, "fixed"u8))
            {
                _marker.Write("_"u8);
                isValid = AppendLemma(sentence, child);
            }
        }

        return isValid ? _marker.WrittenSpan : default;
    }

    /// <summary>A conjunct may share the conjunction of a later one, and the preposition of the first.</summary>
    private int Find(Sentence sentence, int word, ReadOnlySpan<byte> relation)
    {
        int found = LastDependent(sentence, word, relation);
        if (found > 0 || !Is(sentence, word, "conj"u8))
        {
            return found;
        }

        if (!relation.SequenceEqual("cc"u8))
        {
            return LastDependent(sentence, sentence.Heads[word], relation);
        }

        for (int later = _children.Next(word); found == 0 && later != 0; later = _children.Next(later))
        {
            found = Is(sentence, later, "conj"u8) ? LastDependent(sentence, later, relation) : 0;
        }

        return found;
    }

    private int LastDependent(Sentence sentence, int head, ReadOnlySpan<byte> relation)
    {
        int found = 0;
        for (int child = _children.First(head); child != 0; child = _children.Next(child))
        {
            found = Is(sentence, child, relation) ? child : found;
        }

        return found;
    }

    /// <summary>False if the lemma has anything but the letters and marks that UD allows in a label.</summary>
    private bool AppendLemma(Sentence sentence, int word)
    {
        ReadOnlySpan<byte> rest = sentence.Word(word, Column.Lemma);
        rest = Cells.IsUnset(rest) ? sentence.Word(word, Column.Form) : rest;
        while (!rest.IsEmpty)
        {
            Rune.DecodeFromUtf8(rest, out Rune rune, out int length);
            rune = Rune.ToLowerInvariant(rune);
            if (Rune.GetUnicodeCategory(rune) is not (UnicodeCategory.LowercaseLetter or UnicodeCategory.OtherLetter
                or UnicodeCategory.ModifierLetter or UnicodeCategory.NonSpacingMark
                or UnicodeCategory.SpacingCombiningMark))
            {
                return false;
            }

            _marker.Advance(rune.EncodeToUtf8(_marker.GetSpan(4)));
            rest = rest[length..];
        }

        return true;
    }
}
