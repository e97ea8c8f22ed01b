using System.Buffers;
using System.Buffers.Text;
using System.Runtime.CompilerServices;
using System.Text;
using Espalier.Formats;
using Espalier.Formats.Treebanks;
using Espalier.Unicode;

namespace Espalier.Text.Tokenising;

/// <summary>Makes a sentence of tokens, with all that it takes to recover their text.</summary>
internal sealed class SentenceFiller(MultiwordExpander expander)
{
    private readonly ArrayBufferWriter<byte> _cell = new();

    /// <summary>The Unicode characters before the next sentence, if tokens are to have ranges.</summary>
    public long? Offset { get; set; }

    [MethodImpl(Hot.Path)]
    public void Fill(
        Sentence sentence, ReadOnlySpan<byte> comments, ReadOnlySpan<byte> text, Passage passage, int first, int end)
    {
        sentence.Clear(ConllUFormat.Instance);
        _cell.Write(comments);
        _cell.Write("# text = "u8);
        for (int at = first, from = first; at < end; at++)
        {
            // A token of white space is spelt with an underscore, so the text is written in stretches up to one.
            bool isBlank = passage[at].Shape == Shape.Space;
            if (isBlank || at + 1 == end)
            {
                Spacing.Flatten(text[passage[from].Start..(isBlank ? passage[at].Start : passage[at].End)], _cell);
                _cell.Write(isBlank ? "_"u8 : default);
                _cell.Write(at + 1 < end && passage[at].SpaceAfter ? " "u8 : default);
                from = at + 1;
            }
        }

        sentence.AddComment(_cell.WrittenSpan);
        _cell.ResetWrittenCount();
        for (int at = first; at < end; at++)
        {
            ref Piece token = ref passage[at];
            ReadOnlySpan<byte> written = text[token.Start..token.End];
            Slice form = token.Shape == Shape.Space ? Sentence.Underscore : Flat(sentence, written, token);
            Slice misc = Misc(
                sentence,
                at == 0 ? text[..token.Start] : default,
                written,
                text[token.End..(at + 1 < passage.Count ? passage[at + 1].Start : text.Length)],
                isRespelt: (token.Shape & Shape.Space) != 0 && !written.SequenceEqual(sentence[form]));
            if (expander.RuleFor(passage, at, first) is { } rule)
            {
                Expand(sentence, text, passage, token, rule, form, misc);
            }
            else
            {
                AddWord(sentence, form)[(int)Column.Misc] = misc;
            }
        }
    }

    private static Span<Slice> AddWord(Sentence sentence, Slice form)
    {
        Span<byte> digits = stackalloc byte[11];
        Utf8Formatter.TryFormat(sentence.WordCount + 1, digits, out int length);
        return AddRow(sentence, RowKind.Word, sentence.Store(digits[..length]), form);
    }

    private static Span<Slice> AddRow(Sentence sentence, RowKind kind, Slice id, Slice form)
    {
        Span<Slice> cells = sentence.AddRow(kind);
        cells.Fill(Sentence.Underscore);
        (cells[(int)Column.Id], cells[(int)Column.Form]) = (id, form);
        return cells;
    }

    private static int Characters(ReadOnlySpan<byte> text)
    {
        int count = 0;
        foreach (byte next in text)
        {
            count += (next & 0xC0) == 0x80 ? 0 : 1;
        }

        return count;
    }

    /// <summary>Gives a rule's word the capitals of its token.</summary>
    private static Slice Recased(Sentence sentence, byte[] word, Shape shape, bool isFirst)
    {
        bool isAllUpper = (shape & (Shape.Upper | Shape.Lower)) == Shape.Upper;
        if (!isAllUpper && !(isFirst && (shape & Shape.Capitalised) != 0))
        {
            return sentence.Store(word);
        }

        string text = Encoding.UTF8.GetString(word);
        int capitals = isAllUpper ? text.Length : Rune.GetRuneAt(text, 0).Utf16SequenceLength;
        return sentence.Store(Encoding.UTF8.GetBytes(text[..capitals].ToUpperInvariant() + text[capitals..]));
    }

    private void Expand(
        Sentence sentence, ReadOnlySpan<byte> text, Passage passage, Piece token, MultiwordRule rule, Slice form,
        Slice misc)
    {
        WriteNumber(sentence.WordCount + 1);
        _cell.Write("-"u8);
        WriteNumber(sentence.WordCount + rule.Words.Length + (rule.Place == RulePlace.Whole ? 0 : 1));
        AddRow(sentence, RowKind.MultiwordToken, Take(sentence), form)[(int)Column.Misc] = misc;
        int at = rule.Place == RulePlace.Suffix ? token.Limit - rule.Keys.Length : token.First;
        if (rule.Place == RulePlace.Suffix)
        {
            AddWord(sentence, sentence.Store(text[token.Start..passage.OffsetOf(at)]));
        }

        for (int word = 0; word < rule.Words.Length; word++)
        {
            AddWord(sentence, rule.OnlyCuts
                ? sentence.Store(text[passage.OffsetOf(at)..passage.OffsetOf(at += rule.WordKeys[word].Length)])
                : Recased(sentence, rule.Words[word], token.Shape, word == 0 && rule.Place != RulePlace.Suffix));
        }

        if (rule.Place == RulePlace.Prefix)
        {
            AddWord(sentence, sentence.Store(text[passage.OffsetOf(token.First + rule.Keys.Length)..token.End]));
        }
    }

    private Slice Flat(Sentence sentence, ReadOnlySpan<byte> written, in Piece token)
    {
        if ((token.Shape & Shape.Space) == 0)
        {
            return sentence.Store(written);
        }

        Spacing.Flatten(written, _cell);
        return Take(sentence);
    }

    private Slice Misc(
        Sentence sentence, ReadOnlySpan<byte> before, ReadOnlySpan<byte> token, ReadOnlySpan<byte> after,
        bool isRespelt)
    {
        if (after is not [(byte)' '])
        {
            Attribute(after.IsEmpty ? "SpaceAfter=No"u8 : "SpacesAfter="u8, after);
        }

        if (!before.IsEmpty)
        {
            Attribute("SpacesBefore="u8, before);
        }

        if (isRespelt)
        {
            Attribute("SpacesInToken="u8, token);
        }

        if (Offset is { } offset)
        {
            Attribute("TokenRange="u8, default);
            WriteNumber(offset += Characters(before));
            _cell.Write(":"u8);
            WriteNumber(offset += Characters(token));
            Offset = offset + Characters(after);
        }

        return _cell.WrittenCount == 0 ? Sentence.Underscore : Take(sentence);
    }

    private void Attribute(ReadOnlySpan<byte> name, ReadOnlySpan<byte> value)
    {
        _cell.Write(_cell.WrittenCount > 0 ? "|"u8 : default);
        _cell.Write(name);
        Spacing.Escape(value, _cell);
    }

    private void WriteNumber(long number)
    {
        Utf8Formatter.TryFormat(number, _cell.GetSpan(20), out int length);
        _cell.Advance(length);
    }

    private Slice Take(Sentence sentence)
    {
        Slice slice = sentence.Store(_cell.WrittenSpan);
        _cell.ResetWrittenCount();
        return slice;
    }
}
