using System.Buffers;
using System.Text;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Formats.Treebanks;
using Espalier.Search;
using Espalier.Search.Counting;
using Espalier.Search.Graphs;
using Espalier.Search.Matching;
using Espalier.Search.Requests;
using Espalier.Search.Results;

namespace Espalier;

/// <summary>How a <see cref="SearchRequest"/> matches and counts.</summary>
public sealed class SearchOptions
{
    /// <summary>The clustering keys, such as <c>O.lemma</c> or <c>S#V#O</c>.</summary>
    public IReadOnlyList<string> Keys { get; init; } = [];

    /// <summary>Whether to search the basic tree alone, without enhanced edges and empty nodes.</summary>
    public bool Basic { get; init; }

    /// <summary>The most steps that matching one sentence may take.</summary>
    public long MaxSteps { get; init; } = Matcher.DefaultSteps;

    /// <summary>The confidence that each arc of a match must have, from 0 to 1, or null to take any arc.</summary>
    public double? MinConfidence { get; init; }
}

/// <summary>A request in Grew's language, as <c>espalier search</c> takes it.</summary>
/// <remarks>It is thread-safe. Each call runs on the calling thread.</remarks>
public sealed class SearchRequest
{
    private const string StreamName = "<stream>";

    private readonly SearchSettings _settings;
    private readonly Request _request;

    private SearchRequest(SearchSettings settings)
    {
        settings.Check();
        (_settings, _request) = (settings, settings.Parse());
    }

    /// <summary>What the request may say but probably does not mean, such as <c>X [deprel=obj]</c>.</summary>
    public IReadOnlyList<string> Warnings => _request.Warnings;

    /// <inheritdoc cref="Parse(string, SearchOptions)"/>
    public static SearchRequest Parse(string text) => Parse(text, new SearchOptions());

    /// <summary>Reads a request, such as <c>pattern { V -[obj]-> O }</c>.</summary>
    /// <exception cref="RequestException">The request or a key is faulty, or uses what is not supported.</exception>
    public static SearchRequest Parse(string text, SearchOptions options)
    {
        ArgumentNullException.ThrowIfNull(text);
        ArgumentNullException.ThrowIfNull(options);
        return new(new SearchSettings(text, [.. options.Keys])
        {
            IsBasic = options.Basic,
            MaxSteps = options.MaxSteps,
            MinConfidence = options.MinConfidence,
        });
    }

    /// <summary>The matches in a treebank file, which is read on as they are asked for. It may be compressed.</summary>
    /// <exception cref="InputException">The file has a fault, or a sentence takes too many steps.</exception>
    public IEnumerable<SearchMatch> Find(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        return Find(() => File.OpenRead(path), path);
    }

    /// <summary>The matches in a treebank. The result can be enumerated once, and that closes the stream.</summary>
    /// <exception cref="InputException">The treebank has a fault, or a sentence takes too many steps.</exception>
    public IEnumerable<SearchMatch> Find(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        return Find(() => stream, StreamName);
    }

    /// <summary>The matches in a sentence that a <see cref="Pipeline"/> has parsed.</summary>
    /// <exception cref="InputException">The sentence takes too many steps, or lacks a tree that is needed.</exception>
    public IReadOnlyList<SearchMatch> Find(ParsedSentence sentence)
    {
        ArgumentNullException.ThrowIfNull(sentence);
        return [.. Find(() => new MemoryStream(Encoding.UTF8.GetBytes(sentence.ToString())), "<sentence>")];
    }

    /// <summary>Counts the matches in treebank files, and clusters them in memory by the keys.</summary>
    /// <exception cref="InputException">A file has a fault.</exception>
    public SearchCounts Count(params IEnumerable<string> paths)
    {
        ArgumentNullException.ThrowIfNull(paths);
        return Count(paths.Select(path => ((Stream)File.OpenRead(path), path)));
    }

    /// <summary>Counts the matches in a treebank, and closes the stream.</summary>
    /// <exception cref="InputException">The treebank has a fault.</exception>
    public SearchCounts Count(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        return Count([(stream, StreamName)]);
    }

    private IEnumerable<SearchMatch> Find(Func<Stream> open, string name)
    {
        var searcher = new Searcher(_settings, _request, new KeyCounter(new MemoryRunStore()));
        searcher.Begin(new ShardOrder(), "");
        using SentenceReader reader = Open(open(), name, searcher, out Annotation annotation);
        var (sentence, scratch) = (new Sentence(), new ArrayBufferWriter<byte>());
        while (reader.Read(sentence))
        {
            int count = Search(searcher, reader, sentence, annotation, scratch);
            if (searcher.Finds.OverBudget > 0)
            {
                throw new InputException(name, sentence.Line, $"matching takes more than {_settings.MaxSteps} steps");
            }

            searcher.Matcher.Order();
            for (int index = 0; index < count; index++)
            {
                Assignment match = searcher.Matcher.Select(index);
                string[] keys = Array.ConvertAll(_request.Keys, key =>
                {
                    scratch.ResetWrittenCount();
                    key.Term.Write(match, scratch);
                    return Encoding.UTF8.GetString(scratch.WrittenSpan);
                });
                yield return new SearchMatch(FoundMatch.Of(_request, match, name, isDrawn: false), keys);
            }
        }
    }

    private SearchCounts Count(IEnumerable<(Stream Stream, string Name)> inputs)
    {
        const string Run = "counted";
        var store = new MemoryRunStore();
        var searcher = new Searcher(_settings, _request, new KeyCounter(store));
        searcher.Begin(new ShardOrder { CountsKeys = _request.Keys.Length > 0 }, Run);
        var (sentence, nothing) = (new Sentence(), new ArrayBufferWriter<byte>());
        long words = 0;
        foreach ((Stream stream, string name) in inputs)
        {
            using SentenceReader reader = Open(stream, name, searcher, out Annotation annotation);
            for (; reader.Read(sentence); words += sentence.WordCount)
            {
                Search(searcher, reader, sentence, annotation, nothing);
            }

            words += reader.SkippedWords;
        }

        store.Write(Run, searcher.Counter.WriteTo);
        for (var stage = MergeStage.First([Run], 0, _request.Keys.Length); stage is not null; stage = stage.Next())
        {
            stage.Tasks().Single().Run(store, searcher.Counter, _request.Keys.Length);
        }

        return new SearchCounts(searcher.Finds, words, new(store, MergeStage.RankedRuns(1), _request.Keys.Length));
    }

    private static int Search(
        Searcher searcher, SentenceReader reader, Sentence sentence, Annotation annotation, IBufferWriter<byte> output)
    {
        try
        {
            return searcher.Search(sentence, annotation, output);
        }
        catch (SentenceException fault)
        {
            throw reader.Locate(fault);
        }
    }

    private SentenceReader Open(Stream stream, string name, Searcher searcher, out Annotation annotation)
    {
        var input = CorpusInput.Open(stream, name, takesText: false);
        annotation = _settings.AnnotationFor(_request, input.Format);
        var reader = (SentenceReader)input.Read(new ReadRequest(name, annotation));
        reader.IsWanted = searcher.CanSkip ? searcher.IsWanted : null;
        searcher.BeginFile(name, isAtStart: true);
        return reader;
    }
}
