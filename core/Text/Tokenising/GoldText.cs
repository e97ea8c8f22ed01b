using System.Buffers;
using System.Buffers.Text;
using System.Text;
using Espalier.Formats;

namespace Espalier.Text.Tokenising;

/// <summary>Another way to type the same sentences, from which the tokeniser also learns.</summary>
internal enum Variation
{
    None,
    Capitals,

    /// <summary>A space before <c>? ! : ;</c> where the treebank has none, and none where it has one.</summary>
    PunctuationSpacing,
}

/// <summary>The running text of some annotated sentences, and where its tokens end.</summary>
/// <param name="guessesSpacing">Whether the treebank lacks <c>SpaceAfter</c>, so that punctuation must tell.</param>
internal sealed class GoldText(bool guessesSpacing)
{
    private const byte Token = 1;
    private const byte Multiword = 2;

    private readonly ArrayBufferWriter<byte> _text = new();
    private byte[] _ends = [];
    private bool _spaceFollows;
    private Variation _variation;

    public ReadOnlySpan<byte> Text => _text.WrittenSpan;

    public int FirstSentenceEnd { get; private set; }

    /// <summary>Whether the variation made any difference.</summary>
    public bool IsVaried { get; private set; }

    public static bool StartsParagraph(Sentence sentence) =>
        HasComment(sentence, "# newpar"u8) || HasComment(sentence, "# newdoc"u8);

    public static bool LacksSpaceAfter(Sentence sentence, int row) =>
        sentence.Cell(row, Column.Misc).IndexOf("SpaceAfter=No"u8) >= 0;

    /// <summary>The rows that are tokens, each with the number of its words.</summary>
    public static IEnumerable<(int Row, int Words)> Tokens(Sentence sentence)
    {
        for (int row = 0, covered = 0; row < sentence.RowCount; row++)
        {
            if (sentence.KindOf(row) == RowKind.MultiwordToken)
            {
                yield return (row, covered = WordsOf(sentence.Cell(row, Column.Id)));
            }
            else if (sentence.KindOf(row) == RowKind.Word && covered-- <= 0)
            {
                yield return (row, 1);
            }
        }
    }

    /// <summary>The number of words of a multiword token, from its ID.</summary>
    public static int WordsOf(ReadOnlySpan<byte> range) =>
        Utf8Parser.TryParse(range, out int first, out int length)
        && Utf8Parser.TryParse(range[(length + 1)..], out int last, out _) ? last - first + 1 : 1;

    public bool EndsToken(int offset) => _ends[offset] != 0;

    public bool EndsMultiword(int offset) => _ends[offset] == Multiword;

    public void Clear(Variation variation = Variation.None)
    {
        _ends.AsSpan(0, Math.Min(_ends.Length, _text.WrittenCount + 1)).Clear();
        _text.ResetWrittenCount();
        (_spaceFollows, FirstSentenceEnd, _variation, IsVaried) = (false, 0, variation, false);
    }

    public void Add(Sentence sentence)
    {
        bool isQuoted = false;
        foreach ((int row, int words) in Tokens(sentence))
        {
            ReadOnlySpan<byte> form = sentence.Cell(row, Column.Form);
            (bool leansLeft, bool leansRight) = guessesSpacing
                ? Leaning(form, ref isQuoted)
                : (false, LacksSpaceAfter(sentence, row));
            bool isRespaced = _variation == Variation.PunctuationSpacing && row > 0
                && form is [(byte)'?' or (byte)'!' or (byte)':' or (byte)';'];
            _text.Write((_spaceFollows && !leansLeft) != isRespaced ? " "u8 : default);
            ReadOnlySpan<byte> typed = _variation == Variation.Capitals
                ? Symbols.Encode(Symbols.Decode(form).ToUpperInvariant())
                : form;
            _text.Write(typed);
            IsVaried |= isRespaced || (_variation == Variation.Capitals && !typed.SequenceEqual(form));
            Buffers.Extend(ref _ends, _text.WrittenCount + 1);
            _ends[_text.WrittenCount] = words > 1 ? Multiword : Token;
            _spaceFollows = !leansRight;
        }

        FirstSentenceEnd = FirstSentenceEnd > 0 ? FirstSentenceEnd : _text.WrittenCount;
    }

    private static (bool Left, bool Right) Leaning(ReadOnlySpan<byte> form, ref bool isQuoted)
    {
        if (form is [(byte)'"'])
        {
            isQuoted = !isQuoted;
            return (!isQuoted, isQuoted);
        }

        Rune.DecodeFromUtf8(form, out Rune first, out int size);
        return form[size..].ContainsAnyExcept(".!?"u8) || !first.IsBmp
            ? (false, false)
            : (".,;:!?)]}»”…".Contains((char)first.Value), "([{«“¿¡".Contains((char)first.Value));
    }

    private static bool HasComment(Sentence sentence, ReadOnlySpan<byte> start)
    {
        foreach (Range line in sentence.Comments.Split((byte)'\n'))
        {
            if (sentence.Comments[line].StartsWith(start))
            {
                return true;
            }
        }

        return false;
    }
}
