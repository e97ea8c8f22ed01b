namespace Espalier.Text.Tokenising;

/// <summary>
/// Notices text that has one sentence on each line but is read as paragraphs. Most of its line ends then fall between
/// sentences, and few sentences end elsewhere. Wrapped text fails the first test, and a paragraph to a line the second.
/// </summary>
internal sealed class LineEnds
{
    private const string InsideSentences = "line-ends/inside-sentences";
    private const string BetweenSentences = "line-ends/between-sentences";
    private const string Elsewhere = "line-ends/sentences-ending-elsewhere";
    private const int LeastLines = 4;

    private long _inside;
    private long _between;
    private long _elsewhere;

    /// <summary>Judges the totals of a whole job. If no sentence ran over a line end, no harm was done.</summary>
    public static string? Warning(Tally tally)
    {
        (long inside, long between) = (tally[InsideSentences], tally[BetweenSentences]);
        return inside > 0 && inside + between >= LeastLines && between >= inside && 4 * tally[Elsewhere] <= between
            ? FormattableString.Invariant($"the text seems to have one sentence on each line, but {inside:N0} line ")
                + "end(s) were read as spaces inside a sentence; if it does, use --format lines"
            : null;
    }

    /// <summary>Takes a sentence, and the space up to the next one unless it is the last of its paragraph.</summary>
    public void Count(ReadOnlySpan<byte> sentence, ReadOnlySpan<byte> spaceAfter, bool isLast)
    {
        _inside += sentence.Count((byte)'\n');
        if (!isLast)
        {
            (spaceAfter.Contains((byte)'\n') ? ref _between : ref _elsewhere)++;
        }
    }

    public void Summarise(Tally tally)
    {
        if (_inside + _between + _elsewhere > 0)
        {
            tally.Add(InsideSentences, _inside);
            tally.Add(BetweenSentences, _between);
            tally.Add(Elsewhere, _elsewhere);
            (_inside, _between, _elsewhere) = (0, 0, 0);
        }
    }
}
