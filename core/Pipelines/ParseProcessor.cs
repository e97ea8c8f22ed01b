using System.Buffers;
using System.Runtime.CompilerServices;
using Espalier.Corpora;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Parsers.Alternatives;
using Espalier.Text;
using Espalier.Text.Tokenising;
using Espalier.Text.Typography;

namespace Espalier.Pipelines;

/// <summary>
/// Annotates sentences with a model and writes them. It counts <c>sentences</c> and <c>words</c>. In the group
/// <see cref="Notice.Group"/> it counts sentences that the user should hear of, each key completing "N sentences ...".
/// </summary>
/// <param name="model">The model.</param>
/// <param name="options">Which layers run, and how.</param>
internal sealed class ParseProcessor(Model model, ParseOptions options) : ISentenceProcessor
{
    public const string Guessed = $"were not UTF-8, and were read as {CodePage.GuessName}, which is a guess";

    private readonly IGapFiller[] _fillers =
        [.. Annotators(model, layer => options.Tag && layer is Layer.Tags or Layer.Lemmas).Cast<IGapFiller>()];

    private readonly IAnnotator[] _parsers = [.. Annotators(model, layer => options.Parse && layer == Layer.Syntax)];

    /// <summary>The place of "no tag" among the parser's tags, the commonest first, or -1.</summary>
    private readonly int _untaggedRank = model.Parts.Select(part => part.Component.Spec)
        .Where(spec => spec.Has(TagSet.CoarseTagsKey))
        .Select(spec => Array.IndexOf(spec.List(TagSet.CoarseTagsKey), "_")).FirstOrDefault();

    private readonly bool _takesBatches =
        model.HasTagger && model.ParsesBatches && options with { Retag = false } == new ParseOptions();

    private readonly Gaps _gaps = new();
    private readonly UnseenTags _unseen = new(model);
    private readonly FoldedForms? _folded = FoldedForms.For(model.Training, model.Parts[0]);

    private readonly UnknownWords? _unknown =
        model.Parts[0].Component is TokeniserModel tokeniser ? new(tokeniser.Lexicon) : null;

    private Tokeniser? _tokeniser;
    private AlternativesWriter? _alternatives;
    private long _guessed;
    private long _sentences;
    private long _words;
    private TypedForms[] _typed = [];

    public ITokeniser? Tokeniser() => _tokeniser ??=
        model.Parts.FirstOrDefault(part => part.Layer == Layer.Tokens) is { } part
            ? new((TokeniserModel)part.Component, part.Weights)
            : null;

    /// <summary>Makes the parser keep what it passes over. Null if it cannot.</summary>
    public ParseAlternatives? CreateAlternatives() =>
        (_parsers.LastOrDefault() as ITreeAnnotator)?.CreateAlternatives();

    /// <summary>Gives the sentence its parse, which is the first of its trees if several are wanted.</summary>
    public void Annotate(Sentence sentence)
    {
        if (options.Confidence || options.KBest is not null)
        {
            (_alternatives ??= new(model, options, CreateAlternatives())).Prepare(sentence);
        }

        _unknown?.Count(sentence);
        _folded?.Apply(sentence);
        try
        {
            RunParts(sentence);
        }
        finally
        {
            _folded?.Restore(sentence);
        }

        if (_parsers.Length > 0)
        {
            _unseen.Count(sentence);
            _alternatives?.Write(sentence);
        }

        Finish(sentence);
    }

    /// <summary>Changes the sentence that was annotated last into its next best tree, if one more is wanted.</summary>
    public bool NextTree(Sentence sentence) => _alternatives?.NextTree(sentence) == true;

    public void Process(Sentence sentence, IBufferWriter<byte> output)
    {
        Annotate(sentence);
        do
        {
            SentenceWriter.Write(sentence, output);
        }
        while (NextTree(sentence));
    }

    /// <summary>
    /// Whether <see cref="AnnotateAll"/> can take the sentence: it has nothing but forms, no part can refuse it, and
    /// the parser is so fast that a batch does not hold a thread for long.
    /// </summary>
    public bool CanWait(Sentence sentence) =>
        _takesBatches && sentence.CodePage is null && !sentence.Format.IsSdp
        && (options.Retag || Gaps.IsBare(sentence));

    /// <summary>
    /// Does what <see cref="Annotate"/> does to each sentence, but one part at a time. The weights of all parts do not
    /// fit in the processor's cache together, while those that one part needs mostly do.
    /// </summary>
    public void AnnotateAll(ReadOnlySpan<Sentence> sentences)
    {
        Buffers.Extend(ref _typed, sentences.Length);
        for (int index = 0; index < sentences.Length; index++)
        {
            Sentence sentence = Sentence.InTurn(sentences, index);
            _unknown?.Count(sentence);
            _folded?.Apply(sentence, _typed[index] ??= new());
        }

        foreach (IAnnotator part in (IAnnotator[])[.. _fillers, .. _parsers])
        {
            part.AnnotateAll(sentences);
        }

        // The tags are the model's own, so none is unseen.
        for (int index = 0; index < sentences.Length; index++)
        {
            _folded?.Restore(Sentence.InTurn(sentences, index), _typed[index]);
            Finish(sentences[index]);
        }
    }

    public void Summarise(Tally tally)
    {
        tally.Add("sentences", _sentences);
        tally.Add("words", _words);
        _sentences = _words = 0;
        IAnnotator.MoveNotice(tally, Guessed, ref _guessed);
        _unseen.Summarise(tally);
        _unknown?.Summarise(tally);
        _alternatives?.Summarise(tally);
        _tokeniser?.Summarise(tally);
        foreach (IAnnotator parser in _parsers)
        {
            parser.Summarise(tally);
        }
    }

    private static IEnumerable<IAnnotator> Annotators(Model model, Func<Layer, bool> runs) =>
        from place in Enumerable.Range(0, model.Parts.Count)
        let part = model.Parts[place]
        where runs(part.Layer) && model.Parts.ElementAtOrDefault(place + 1)?.Component.RunsPreviousPart != true
        select part.Component.CreateAnnotator(part.Parameters, model.Parts.ElementAtOrDefault(place - 1));

    private void Finish(Sentence sentence)
    {
        _guessed += sentence.IsGuessed ? 1 : 0;
        sentence.Columns = sentence.Columns?.Parsed;
        _sentences++;
        _words += sentence.WordCount;
    }

    private void RunParts(Sentence sentence)
    {
        if (_fillers.Length > 0)
        {
            ReadOnlySpan<Gap> gaps = options.Retag ? _gaps.Everything(sentence) : _gaps.Find(sentence);
            foreach (IGapFiller filler in _fillers)
            {
                filler.Fill(sentence, gaps);
            }
        }
        else if (options.Parse && _untaggedRank != 0 && !model.Parts[^1].Component.PredictsTags)
        {
            RequireTags(sentence);
        }

        foreach (IAnnotator parser in _parsers)
        {
            parser.Annotate(sentence);
            if (options.Exact && !parser.IsExact)
            {
                throw new SentenceException(
                    sentence, 0, "the sentence exceeds the decoder's budget; without --exact it gets an inexact parse");
            }
        }
    }

    /// <summary>A parser that learned from a few untagged words takes some, but not a whole sentence of them.</summary>
    [MethodImpl(Hot.Path)]
    private void RequireTags(Sentence sentence)
    {
        (int first, int count) = (0, 0);
        for (int word = sentence.WordCount; word > 0; word--)
        {
            if (Cells.IsUnset(TagSet.CoarseTag(sentence, word)))
            {
                (first, count) = (word, count + 1);
            }
        }

        if (count > 0 && (_untaggedRank < 0 || (count == sentence.WordCount && count > 1)))
        {
            string remedy = model.HasTagger
                ? "the tagger is switched off"
                : "this model has no tagger; tag the input, or make a model with 'espalier train --pipeline'";
            throw new SentenceException(
                sentence,
                sentence.RowOfWord(first),
                $"the word {Symbols.Quote(sentence.Word(first, Column.Form))} has no tag, and {remedy}");
        }
    }
}
