using System.Buffers;
using System.Text.Json;
using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Formats.Treebanks;
using Espalier.Grains.Contracts;
using Espalier.Grains.Inputs;
using Espalier.Pipelines;
using Espalier.Search;

namespace Espalier.Grains.Map;

/// <summary>One thread's searcher, behind its parser if the search has a model.</summary>
internal sealed class SearchProcessor(Searcher searcher, ParseProcessor? parser) : ISentenceProcessor
{
    private Annotation _annotation;
    private ConllRowParser? _decoder;

    public Searcher Searcher => searcher;

    public ITokeniser? Tokeniser() => parser?.Tokeniser();

    /// <summary>Prepares for the sentences of an input, which are searched with the given annotation.</summary>
    public void BeginFile(string name, Annotation annotation, bool isAtStart)
    {
        (_annotation, _decoder) = (annotation, parser is null ? null : new ConllRowParser(name, annotation));
        searcher.BeginFile(name, isAtStart);
    }

    public void Process(Sentence sentence, IBufferWriter<byte> output)
    {
        if (parser is not null && searcher.IsSearching)
        {
            parser.Annotate(sentence);

            // The matcher is to see what a reader of the stored parse would: the cells, and nothing else.
            if (!sentence.Format.IsSdp)
            {
                sentence.Arcs.Clear();
                _decoder!.Finish(sentence);
            }
        }

        searcher.Search(sentence, _annotation, output);
    }

    public void Summarise(Tally tally) => parser?.Summarise(tally);
}

/// <summary>One pass of a search over one shard.</summary>
internal sealed class SearchVisitor : ShardVisitor
{
    private readonly SearchOperation _operation;
    private readonly SearchProcessor _processor;
    private readonly ShardTask _task;
    private readonly SearchKeyStore _runs;
    private ReadOnlyMemory<byte>? _run;

    public SearchVisitor(
        SearchOperation operation, SearchProcessor processor, ShardOrder order, ShardTask task, SearchKeyStore runs)
        : base(processor)
    {
        (_operation, _processor, _task, _runs) = (operation, processor, task, runs);
        processor.Searcher.Begin(order, RunOf(task.Round, task.Shard));
    }

    /// <summary>The name of the run that holds the counted keys of a shard.</summary>
    public static string RunOf(int round, int shard) => FormattableString.Invariant($"shards/{round}-{shard}");

    public override void Begin(CorpusReader reader, ShardPiece piece)
    {
        CorpusFormat format = reader.Format.IsText ? ConllUFormat.Instance : reader.Format;
        CheckOutputFormat(reader.Name, format);
        _processor.BeginFile(
            reader.Name, _operation.Settings.AnnotationFor(_operation.Request(), format), piece.OpensInput);

        // What a model will add to a sentence cannot be told from its bytes.
        if (_operation.Parse is null && _processor.Searcher.CanSkip && reader is SentenceReader sentences)
        {
            sentences.IsWanted = _processor.Searcher.IsWanted;
        }
    }

    /// <summary>What a reader counts, such as empty records, has been counted in the first round.</summary>
    public override void End(CorpusReader reader, IBufferWriter<byte> output, Tally tally) =>
        reader.Summarise(_task.Round == 0 ? tally : new Tally());

    public override (long Sentences, long Words) Unvisited(CorpusReader reader) =>
        reader is SentenceReader sentences ? (sentences.SkippedSentences, sentences.SkippedWords) : default;

    public override string? Finish()
    {
        Searcher searcher = _processor.Searcher;
        ShardFinds finds = searcher.End();
        if (searcher.Counter.HasSpilled)
        {
            _runs.Write(RunOf(_task.Round, _task.Shard), searcher.Counter.WriteTo);
            finds.RunBytes = _runs.LengthOf(RunOf(_task.Round, _task.Shard));
        }
        else if (!searcher.Counter.IsEmpty)
        {
            using var run = new MemoryStream();
            searcher.Counter.WriteTo(run);
            (_run, finds.RunBytes) = (run.GetBuffer().AsMemory(0, (int)run.Length), run.Length);
        }

        return JsonSerializer.Serialize(finds, SearchJson.Default.ShardFinds);
    }

    public override void Store()
    {
        if (_run is { } run)
        {
            _runs.Write(RunOf(_task.Round, _task.Shard), stream => stream.Write(run.Span));
        }
    }

    /// <summary>Sentences are written as they came, so the output's name must not promise another format.</summary>
    private void CheckOutputFormat(string input, CorpusFormat format)
    {
        if (_operation.Settings.OutputFormat is { } name && CorpusFormats.Parse(name) is var named
            && !(named.IsSdp && format.IsSdp)
            && (named.Layout() != format.Layout() || (format.IsUniversal && !named.IsUniversal)))
        {
            throw new EspalierException(
                $"{input} is {format.Name}, but the output is named as {name}; "
                + "matching sentences keep their format, which 'espalier convert' can change afterwards");
        }
    }
}
