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
    private readonly ArrayBufferWriter<byte> _comments = new();

    /// <summary>The Unicode characters before the next sentence, if tokens are to have ranges.</summary>
    public long? Offset { get; set; }

    private static ReadOnlySpan<byte> NoSpace => "SpaceAfter=No"u8;

    [MethodImpl(Hot.Path)]
    public void Fill(
        Sentence sentence, ReadOnlySpan<byte> comments, ReadOnlySpan<byte> text, Passage passage, int first, int end)
    {
        sentence.Clear(ConllUFormat.Instance);
        _comments.ResetWrittenCount();
        _comments.Write(comments);
        _comments.Write("# text = "u8);
        int unwritten = passage[first].Start;
        for (int at = first; at < end; at++)
        {
            ref Piece token = ref passage[at];
            ReadOnlySpan<byte> written = text[token.Start..token.End];
            ReadOnlySpan<byte> after = text[token.End..(at + 1 < passage.Count ? passage[at + 1].Start : text.Length)];
            bool holdsSpace = (token.Shape & Shape.Space) != 0 || (passage.IsFolded && written.Contains((byte)'\n'));
            Slice form = holdsSpace
                ? Flat(sentence, written, token)
                : sentence.Store(text[token.Start..], written.Length);
            bool isSpaced = after is [(byte)' '] || (!after.IsEmpty && Spacing.HasWhiteSpace(after));
            ReadOnlySpan<byte> before = at == 0 ? text[..token.Start] : default;
            bool isRespelt = holdsSpace && !written.SequenceEqual(sentence[form]);
            bool isUsual = before.IsEmpty && !isRespelt && Offset is null;
            Slice misc = isUsual && after is [(byte)' '] ? Sentence.Underscore
                : isUsual && after.IsEmpty ? sentence.Store(NoSpace)
                : Misc(sentence, before, written, after, isSpaced, isRespelt);

            // The text comment is the forms with single spaces. It is copied in stretches that are typed so already.
            if (holdsSpace || after is not ([] or [(byte)' ']) || at + 1 == end)
            {
                _comments.Write(text[unwritten..token.Start]);
                _comments.Write(sentence[form]);
                _comments.Write(isSpaced && at + 1 < end ? " "u8 : default);
                unwritten = token.End + after.Length;
            }

            if (!holdsSpace && expander.RuleFor(passage, at, first) is { } rule)
            {
                Expand(sentence, text, passage, token, rule, form, misc);
            }
            else
            {
                AddWord(sentence, form)[(int)Column.Misc] = misc;
            }
        }

        sentence.AddComment(_comments.WrittenSpan);
    }

    [MethodImpl(Hot.Path)]
    private static Span<Slice> AddWord(Sentence sentence, Slice form) =>
        AddRow(sentence, RowKind.Word, sentence.StoreNumber(sentence.WordCount + 1), form);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<Slice> AddRow(Sentence sentence, RowKind kind, Slice id, Slice form)
    {
        Span<Slice> cells = sentence.AddRow(kind);
        foreach (ref Slice cell in cells)
        {
            cell = Sentence.Underscore;
        }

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

        // Invisible characters may lie between the token's end and the next grapheme.
        int At(int grapheme) => grapheme == token.Limit ? token.End : passage.OffsetOf(grapheme);
        int at = rule.Place == RulePlace.Suffix ? token.Limit - rule.Keys.Length : token.First;
        if (rule.Place == RulePlace.Suffix)
        {
            AddWord(sentence, sentence.Store(text[token.Start..At(at)]));
        }

        for (int word = 0; word < rule.Words.Length; word++)
        {
            AddWord(sentence, rule.OnlyCuts
                ? sentence.Store(text[At(at)..At(at += rule.WordKeys[word].Length)])
                : Recased(sentence, rule.Words[word], token.Shape, word == 0 && rule.Place != RulePlace.Suffix));
        }

        if (rule.Place == RulePlace.Prefix)
        {
            AddWord(sentence, sentence.Store(text[At(token.First + rule.Keys.Length)..token.End]));
        }
    }

    /// <summary>The form of a token that holds white space: between its parts, from wrapping, or alone.</summary>
    private Slice Flat(Sentence sentence, ReadOnlySpan<byte> written, in Piece token)
    {
        if (token.Shape == Shape.Space)
        {
            return Sentence.Underscore;
        }

        Spacing.Flatten(written, _cell, keepsSpaces: (token.Shape & Shape.Space) != 0);
        return Take(sentence);
    }

    private Slice Misc(
        Sentence sentence, ReadOnlySpan<byte> before, ReadOnlySpan<byte> token, ReadOnlySpan<byte> after,
        bool isSpaced, bool isRespelt)
    {
        if (!isSpaced)
        {
            Attribute(NoSpace, default);
        }

        if (after is not ([] or [(byte)' ']))
        {
            Attribute("SpacesAfter="u8, after, isGap: true);
        }

        if (!before.IsEmpty)
        {
            Attribute("SpacesBefore="u8, before, isGap: true);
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

    private void Attribute(ReadOnlySpan<byte> name, ReadOnlySpan<byte> value, bool isGap = false)
    {
        _cell.Write(_cell.WrittenCount > 0 ? "|"u8 : default);
        _cell.Write(name);
        Spacing.Escape(value, _cell, isGap);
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
