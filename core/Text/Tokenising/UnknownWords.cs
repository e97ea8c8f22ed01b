using System.Runtime.CompilerServices;
using Espalier.Formats;
using Espalier.Unicode;

namespace Espalier.Text.Tokenising;

/// <summary>Notices text in another language than the model's, by how few of its words the treebank has.</summary>
internal sealed class UnknownWords(Lexicon lexicon)
{
    private const string Sampled = "vocabulary/sampled";
    private const string Known = "vocabulary/known";

    /// <summary>The known words to expect in the model's own language, in hundredths.</summary>
    private const string Expected = "vocabulary/expected";

    /// <summary>Of each sentence only the first rows are looked up, which keeps the check's cost small.</summary>
    private const int SampledRows = 10;

    /// <summary>How many standard deviations below the expected count cannot be chance.</summary>
    private const int Deviations = 4;

    private long _sampled;
    private long _known;

    /// <summary>Judges the totals of a whole job, which no sharding changes.</summary>
    public static string? Warning(Tally tally)
    {
        (double words, double known, double expected) = (tally[Sampled], tally[Known], tally[Expected] / 100.0);
        return words >= 5 && 2 * known < expected
            && expected - known > Deviations * Math.Sqrt(expected * (1 - (expected / words)))
            ? FormattableString.Invariant($"only {100 * known / words:F0}% of the words are common in the model's ")
                + "treebank, so the text may be in another language; choose a model for it with --model "
                + "('espalier models list --available' shows what can be had)"
            : null;
    }

    [MethodImpl(Hot.Path)]
    public void Count(Sentence sentence)
    {
        for (int row = 0, covered = 0; row < Math.Min(sentence.RowCount, SampledRows); row++)
        {
            RowKind kind = sentence.KindOf(row);
            if (kind == RowKind.MultiwordToken)
            {
                covered = GoldText.WordsOf(sentence.Cell(row, Column.Id));
            }
            else if (kind == RowKind.EmptyNode || covered-- > 0)
            {
                continue;
            }

            (uint key, Shape shapes) = (0, Shape.None);
            for (ReadOnlySpan<byte> form = sentence.Cell(row, Column.Form); !form.IsEmpty;)
            {
                form = form[Graphemes.Read(form, out Grapheme next)..];
                (key, shapes) = (Graphemes.Extend(key, next.Key), shapes | next.Shape);
            }

            if ((shapes & Shape.Letter) != 0)
            {
                _sampled++;
                _known += lexicon.ClassOf(key) == 0 ? 0 : 1;
            }
        }
    }

    public void Summarise(Tally tally)
    {
        if (_sampled > 0)
        {
            tally.Add(Sampled, _sampled);
            tally.Add(Known, _known);
            tally.Add(Expected, _sampled * lexicon.CoveragePercent);
            (_sampled, _known) = (0, 0);
        }
    }
}
