using System.Runtime.CompilerServices;
using Espalier.Formats;
using Espalier.Learning;

namespace Espalier.Text;

/// <summary>A set of the columns that a tagger and a lemmatiser predict.</summary>
[Flags]
internal enum Gap : byte
{
    None = 0,
    Feats = 1,
    Xpos = 2,
    Upos = 4,
    Lemma = 8,
    Tags = Upos | Xpos | Feats,
    All = Tags | Lemma,
}

/// <summary>An annotator that can leave the user's values in place, and be guided by them.</summary>
internal interface IGapFiller : IAnnotator
{
    /// <summary>Predicts only the gaps, which are indexed by word.</summary>
    void Fill(Sentence sentence, ReadOnlySpan<Gap> gaps);
}

/// <summary>Finds what a sentence lacks. Reused from sentence to sentence.</summary>
internal sealed class Gaps
{
    private Gap[] _gaps = [];

    /// <summary>Whether no word has a tag or a lemma, as in a sentence that was made from raw text.</summary>
    [MethodImpl(Hot.Path)]
    public static bool IsBare(Sentence sentence)
    {
        int word = sentence.WordCount;
        while (word > 0 && Unset(sentence, word) == Gap.All)
        {
            word--;
        }

        return word == 0;
    }

    public ReadOnlySpan<Gap> Everything(Sentence sentence)
    {
        Span<Gap> gaps = Buffers.Take(ref _gaps, sentence.WordCount + 1);
        gaps.Fill(Gap.All);
        return gaps;
    }

    /// <summary>
    /// <c>_</c> is an ordinary value of LEMMA, XPOS and FEATS, so it is a gap only where no word of the sentence has
    /// anything else in that column, or where the word has no tag at all. In UPOS it is always a gap.
    /// </summary>
    [MethodImpl(Hot.Path)]
    public ReadOnlySpan<Gap> Find(Sentence sentence)
    {
        Span<Gap> gaps = Buffers.Take(ref _gaps, sentence.WordCount + 1);
        Gap everywhere = Gap.All;
        for (int word = 1; word < gaps.Length; word++)
        {
            everywhere &= gaps[word] = Unset(sentence, word);
        }

        foreach (ref Gap gap in gaps[1..])
        {
            gap &= (gap & Gap.Tags) == Gap.Tags ? Gap.All : everywhere | Gap.Upos;
        }

        return gaps;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Gap Unset(Sentence sentence, int word) =>
        (Cells.IsUnset(sentence.Word(word, Column.Lemma)) ? Gap.Lemma : 0)
        | (Cells.IsUnset(sentence.Word(word, Column.Upos)) ? Gap.Upos : 0)
        | (Cells.IsUnset(sentence.Word(word, Column.Xpos)) ? Gap.Xpos : 0)
        | (Cells.IsUnset(sentence.Word(word, Column.Feats)) ? Gap.Feats : 0);
}
