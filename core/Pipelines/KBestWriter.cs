using System.Buffers;
using System.IO.Hashing;
using System.Text;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Parsers.Alternatives;
using static System.FormattableString;

namespace Espalier.Pipelines;

/// <summary>Rewrites a parsed sentence as each of its best trees in turn. Each thread has its own.</summary>
/// <param name="alternatives">Those of the parser.</param>
/// <param name="count">How many trees a sentence gets, if it has so many.</param>
/// <param name="hasConfidence">Whether the parse has confidences, which hold only for its own arcs.</param>
internal sealed class KBestWriter(ParseAlternatives alternatives, int count, bool hasConfidence)
{
    private const string Inexact = "exceeded the budget of the search for their best trees, and may lack one";

    private readonly ArrayBufferWriter<byte> _comments = new();
    private readonly ArrayBufferWriter<byte> _written = new();
    private RankedTree[] _trees = [];
    private Slice[] _misc = [];
    private int _next;
    private long _inexact;

    /// <summary>Finds the trees of the sentence that was just parsed, and marks it as the first.</summary>
    public void Begin(Sentence sentence)
    {
        _trees = [.. KBestLabelledTrees.Of(alternatives.Trees(sentence.Heads.ToArray(), count)).Take(count)];
        _inexact += alternatives.IsExact ? 0 : 1;
        _next = 1;
        Span<Slice> misc = Buffers.Take(ref _misc, sentence.WordCount + 1);
        for (int word = 1; word < misc.Length; word++)
        {
            misc[word] = sentence.Cells(sentence.RowOfWord(word))[(int)Column.Misc];
        }

        _comments.ResetWrittenCount();
        _comments.Write(Recoder.ForEditing(sentence, sentence.CommentSlice));
        if (!HasId(sentence.Comments))
        {
            _comments.Write(Encoding.ASCII.GetBytes(Invariant($"# sent_id = {HashOfWords(sentence):x16}\n")));
        }

        WriteComments(sentence, rank: 1);
    }

    /// <summary>Changes the sentence of <see cref="Begin"/> into its next tree, or returns false.</summary>
    public bool Next(Sentence sentence)
    {
        if (_next >= _trees.Length)
        {
            return false;
        }

        (RankedTree first, RankedTree previous, RankedTree tree) = (_trees[0], _trees[_next - 1], _trees[_next]);
        for (int word = 1; word <= sentence.WordCount; word++)
        {
            if (HaveSameArc(tree, previous, word))
            {
                continue;
            }

            sentence.SetHead(word, tree.Heads[word]);
            sentence.SetWord(word, Column.Deprel, alternatives.Labels.NameOf(tree.Labels[word]));
            if (hasConfidence && HaveSameArc(tree, first, word))
            {
                sentence.Cells(sentence.RowOfWord(word))[(int)Column.Misc] = _misc[word];
            }
            else if (hasConfidence)
            {
                Confidence.Remove(sentence, word);
            }
        }

        WriteComments(sentence, ++_next);
        return true;
    }

    public void Summarise(Tally tally) => IAnnotator.MoveNotice(tally, Inexact, ref _inexact);

    private static bool HaveSameArc(RankedTree one, RankedTree other, int word) =>
        one.Heads[word] == other.Heads[word] && one.Labels[word] == other.Labels[word];

    /// <summary>The word after the <c>#</c>.</summary>
    private static ReadOnlySpan<byte> KeyOf(ReadOnlySpan<byte> line)
    {
        line = line.TrimStart("# \t"u8);
        return line.IndexOfAny(" \t="u8) is >= 0 and int end ? line[..end] : line;
    }

    private static bool HasId(ReadOnlySpan<byte> comments)
    {
        foreach (Range line in comments.Split((byte)'\n'))
        {
            if (KeyOf(comments[line]).SequenceEqual("sent_id"u8))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>A shard does not know a sentence's number, so only the sentence itself can give it an id.</summary>
    private static ulong HashOfWords(Sentence sentence)
    {
        var hash = new XxHash3();
        for (int word = 1; word <= sentence.WordCount; word++)
        {
            hash.Append(sentence.Word(word, Column.Form));
            hash.Append("\t"u8);
        }

        return hash.GetCurrentHashAsUInt64();
    }

    private void WriteComments(Sentence sentence, int rank)
    {
        _written.ResetWrittenCount();
        foreach (Range range in _comments.WrittenSpan[..^1].Split((byte)'\n'))
        {
            ReadOnlySpan<byte> line = _comments.WrittenSpan[range], key = KeyOf(line);
            bool isReplaced = line.StartsWith("# rank = "u8) || line.StartsWith("# score = "u8);
            bool opens = key.SequenceEqual("newdoc"u8) || key.SequenceEqual("newpar"u8) || key.StartsWith("global."u8);
            if (isReplaced || (opens && rank > 1))
            {
                continue;
            }

            bool isNewId = rank > 1 && key.SequenceEqual("sent_id"u8);
            _written.Write(isNewId ? line.TrimEnd((byte)' ') : line);
            _written.Write(isNewId ? Encoding.ASCII.GetBytes(Invariant($"-rank{rank}\n")) : "\n"u8);
        }

        // Subtracting from zero, unlike negating, does not make a negative zero.
        double score = 0 - Math.Round(_trees[rank - 1].Loss, 3);
        _written.Write(Encoding.ASCII.GetBytes(Invariant($"# rank = {rank}\n# score = {score:F3}\n")));
        sentence.CommentSlice = sentence.Store(_written.WrittenSpan);
    }
}
