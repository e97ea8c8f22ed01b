using System.Buffers;
using System.Globalization;
using System.Text;
using Espalier.Formats;

namespace Espalier;

/// <summary>A word with its CoNLL-U columns. A column that was neither given nor predicted holds <c>_</c>.</summary>
public sealed class ParsedWord
{
    internal ParsedWord(Sentence sentence, int word)
    {
        string Cell(Column column) => Symbols.Display(sentence.Word(word, column));
        (Id, Form, Lemma) = (word, Cell(Column.Form), Cell(Column.Lemma));
        (Upos, Xpos, Features) = (Cell(Column.Upos), Cell(Column.Xpos), Cell(Column.Feats));
        Head = int.TryParse(sentence.Word(word, Column.Head), CultureInfo.InvariantCulture, out int head)
            ? head
            : null;
        (Relation, Graph, Misc) = (Cell(Column.Deprel), Cell(Column.Deps), Cell(Column.Misc));
        Confidence = Formats.Confidence.Of(sentence, word);
    }

    /// <summary>The word's place in its sentence, counted from 1.</summary>
    public int Id { get; }

    /// <summary>The word as it is written, or its part of a multiword token.</summary>
    public string Form { get; }

    /// <summary>The dictionary form.</summary>
    public string Lemma { get; }

    /// <summary>The universal part of speech.</summary>
    public string Upos { get; }

    /// <summary>The treebank's own part of speech.</summary>
    public string Xpos { get; }

    /// <summary>The morphological features, as in <c>Number=Sing|Person=3</c>.</summary>
    public string Features { get; }

    /// <summary>The <see cref="Id"/> of the head, or 0 for the root. Null if the model predicts no tree.</summary>
    public int? Head { get; }

    /// <summary>The label of the arc from the head.</summary>
    public string Relation { get; }

    /// <summary>The DEPS column: the word's heads in the enhanced graph, each with its label.</summary>
    public string Graph { get; }

    /// <summary>Further attributes, such as <c>SpaceAfter=No</c>.</summary>
    public string Misc { get; }

    /// <summary>
    /// The probability that the head and the relation are both right, if <see cref="Misc"/> gives it.
    /// </summary>
    public double? Confidence { get; }
}

/// <summary>A sentence from a <see cref="Pipeline"/> or from a treebank. It is immutable.</summary>
public sealed class ParsedSentence
{
    private readonly string _conll;

    internal ParsedSentence(Sentence sentence, IReadOnlyList<string> notices)
    {
        const string TextComment = "# text = ";
        Notices = notices;
        if (RankComments.In(sentence.Comments) is var (rank, score))
        {
            (Rank, Score) = (rank, score);
        }

        // A string keeps its accents as they came, and has no code page.
        sentence = sentence.CodePage is null ? Recoder.WithOriginalBytes(sentence) : sentence;
        var bytes = new ArrayBufferWriter<byte>();
        SentenceWriter.Write(sentence, bytes);
        _conll = (sentence.CodePage?.Encoding ?? Encoding.UTF8).GetString(bytes.WrittenSpan);
        Words = [.. Enumerable.Range(1, sentence.WordCount).Select(word => new ParsedWord(sentence, word))];
        Text = Symbols.Display(sentence.Comments).Split('\n')
            .FirstOrDefault(line => line.StartsWith(TextComment, StringComparison.Ordinal))?[TextComment.Length..]
            ?? string.Join(' ', Words.Select(word => word.Form));
    }

    /// <summary>The sentence's text on one line. For input that has none, its words with spaces between.</summary>
    public string Text { get; }

    /// <summary>The words in order, without multiword tokens and empty nodes.</summary>
    public IReadOnlyList<ParsedWord> Words { get; }

    /// <summary>The tree's place among its sentence's best trees, counted from 1. Null if it has none.</summary>
    public int? Rank { get; }

    /// <summary>With a <see cref="Rank"/>, the tree's score less that of the first tree, so at most 0.</summary>
    public double? Score { get; }

    /// <summary>What the command would warn of, such as an inexact search. Usually empty.</summary>
    public IReadOnlyList<string> Notices { get; }

    /// <summary>The sentence as <c>espalier parse</c> writes it, with its closing blank line.</summary>
    public override string ToString() => _conll;
}
