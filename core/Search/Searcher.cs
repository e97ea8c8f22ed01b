using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;
using Espalier.Formats;
using Espalier.Search.Counting;
using Espalier.Search.Graphs;
using Espalier.Search.Matching;
using Espalier.Search.Requests;
using Espalier.Search.Results;

namespace Espalier.Search;

/// <summary>
/// Searches one shard after another on one thread: it counts, writes and keeps matches as it is ordered.
/// </summary>
internal sealed class Searcher
{
    /// <summary>
    /// A shard's output is held in memory. Only a request that matches nearly anything comes near this.
    /// </summary>
    private const int MaxOutputBytes = 1 << 29;

    /// <summary>How many of its largest clusters a shard reports, so that running counts can be shown.</summary>
    public const int PreviewedClusters = 100;

    private readonly SearchSettings _settings;
    private readonly Request _request;
    private readonly Prefilter? _prefilter;
    private readonly MatchTable? _table;
    private readonly ClusterKeys _keys;
    private readonly ArrayBufferWriter<byte> _values = new();
    private readonly ArrayBufferWriter<byte> _document = new();

    /// <summary>The values of the one cluster that is searched for, if any, with separators between them.</summary>
    private readonly byte[]? _cluster;

    /// <summary>The matches of the last sentence that are in that cluster.</summary>
    private readonly List<int> _inCluster = [];
    private ShardOrder _order = new();
    private long _stop;
    private int _nextPick;
    private bool _hasNewDocument;
    private string _file = "";

    public Searcher(SearchSettings settings, Request request, KeyCounter counter)
    {
        (_settings, _request, Counter) = (settings, request, counter);
        Matcher = new Matcher(request, settings.IsBasic, settings.MaxSteps, settings.MinConfidence);
        _prefilter = Prefilter.Of(request);
        _table = settings.Rows() is { } style ? new MatchTable(request, style) : null;
        _keys = new ClusterKeys(counter, request.Keys.Length);
        _cluster = settings.Cluster is { } values
            ? Encoding.UTF8.GetBytes(string.Join((char)ClusterKeys.Separator, values))
            : null;
    }

    /// <summary>It holds the matches of the last sentence.</summary>
    public Matcher Matcher { get; }

    /// <summary>It holds the keys of the matches since <see cref="Begin"/>.</summary>
    public KeyCounter Counter { get; }

    /// <summary>What was found since <see cref="Begin"/>.</summary>
    public ShardFinds Finds { get; private set; } = new();

    /// <summary>Whether the next sentence will be matched, and so needs its annotation.</summary>
    public bool IsSearching => !_order.OnlyFindsDocument && Finds.Matches < _stop;

    /// <summary>Whether <see cref="IsWanted"/> can spare a reader any work.</summary>
    public bool CanSkip => _prefilter is not null || _order.OnlyFindsDocument || _order.Picks is not null;

    /// <param name="order">What to do.</param>
    /// <param name="run">The name of the shard's run of counted keys.</param>
    public void Begin(ShardOrder order, string run)
    {
        (_order, Finds, _stop, _nextPick) = (order, new ShardFinds(), order.Stop ?? long.MaxValue, 0);
        OpenDocument(Encoding.UTF8.GetBytes(order.Document ?? ""));
        _hasNewDocument = false;
        Counter.Begin(run);
    }

    /// <param name="name">The input's name.</param>
    /// <param name="isAtStart">Whether the sentences that follow are the input's first.</param>
    public void BeginFile(string name, bool isAtStart)
    {
        _file = name;
        _table?.BeginFile(name);
        Matcher.Match.Graph.FileName = Encoding.UTF8.GetBytes(Path.GetFileName(name));
        if (isAtStart)
        {
            OpenDocument([]);
        }
    }

    /// <summary>
    /// Whether a sentence must be parsed, given its bytes. Past a limit all are wanted, so that their words can be told
    /// from those that were searched.
    /// </summary>
    [MethodImpl(Hot.Path)]
    public bool IsWanted(ReadOnlySpan<byte> text) =>
        (IsSearching ? _prefilter?.MayMatch(text) ?? true : !_order.OnlyFindsDocument && _order.Picks is null)
        || (_request.UsesDocuments && text.IndexOf(Comments.NewDocument) >= 0);

    /// <summary>Searches a sentence that has the given annotation, and returns the number of its matches.</summary>
    /// <exception cref="SentenceException">The sentence lacks the tree that the request needs.</exception>
    [MethodImpl(Hot.Path)]
    public int Search(Sentence sentence, Annotation annotation, IBufferWriter<byte> output)
    {
        if (_request.UsesDocuments && Comments.OfDocument(sentence.Comments) is { IsEmpty: false } comments)
        {
            OpenDocument(comments);
        }

        if (!IsSearching)
        {
            Finds.UnsearchedWords += sentence.WordCount;
            return 0;
        }

        if (!Matcher.TryFind(sentence, annotation) && Finds.OverBudget++ < ShardFinds.MaxNamed)
        {
            Finds.OverBudgetPlaces.Add(SentencePlace.Of(Matcher.Match.Graph, _file));
        }

        int count = (int)Math.Min(_cluster is null ? Matcher.Count : FindCluster(), _stop - Finds.Matches);
        if (count == 0)
        {
            return 0;
        }

        bool keeps = _order.Writes || Finds.Shown.Count < _order.Shows;
        if (_cluster is null && (keeps || count < Matcher.Count))
        {
            Matcher.Order();
        }

        for (int index = 0; index < count && _order.CountsKeys; index++)
        {
            _keys.Count(KeyValuesOf(Select(index)));
        }

        if (keeps)
        {
            Keep(sentence, count, output);
        }

        Finds.Matches += count;
        Finds.Sentences++;
        return count;
    }

    /// <summary>Completes the finds with what the next shard must know.</summary>
    public ShardFinds End()
    {
        Finds.Document = _hasNewDocument ? Encoding.UTF8.GetString(_document.WrittenSpan) : null;
        Finds.LargestClusters = _settings.IsWatched && _order.CountsKeys ? _keys.Largest(PreviewedClusters) : null;
        return Finds;
    }

    private void OpenDocument(ReadOnlySpan<byte> comments)
    {
        _document.ResetWrittenCount();
        _document.Write(comments);
        (Matcher.Match.Graph.Document, _hasNewDocument) = (_document.WrittenMemory, true);
    }

    private int FindCluster()
    {
        _inCluster.Clear();
        if (Matcher.Count > 0)
        {
            Matcher.Order();
        }

        for (int index = 0; index < Matcher.Count; index++)
        {
            if (KeyValuesOf(Matcher.Select(index)).SequenceEqual(_cluster))
            {
                _inCluster.Add(index);
            }
        }

        return _inCluster.Count;
    }

    private Assignment Select(int index) => Matcher.Select(_cluster is null ? index : _inCluster[index]);

    /// <summary>The values with separators between them, valid until the next call.</summary>
    [MethodImpl(Hot.Path)]
    private ReadOnlySpan<byte> KeyValuesOf(Assignment match)
    {
        _values.ResetWrittenCount();
        for (int key = 0; key < _request.Keys.Length; key++)
        {
            Finds.DefinedKeys |= _request.Keys[key].Term.Write(match, _values) ? 1UL << key : 0;
            _values.GetSpan(1)[0] = ClusterKeys.Separator;
            _values.Advance(1);
        }

        return _values.WrittenSpan[..^1];
    }

    /// <summary>Writes and shows those of the sentence's first matches that are picked.</summary>
    private void Keep(Sentence sentence, int count, IBufferWriter<byte> output)
    {
        bool isPicked = false;
        for (int index = 0; index < count; index++)
        {
            if (_order.Picks is { } picks && (_nextPick == picks.Length || picks[_nextPick] != Finds.Matches + index))
            {
                continue;
            }

            (isPicked, _nextPick) = (true, _nextPick + 1);
            Assignment match = Select(index);
            if (Finds.Shown.Count < _order.Shows)
            {
                Finds.Shown.Add(FoundMatch.Of(_request, match, _file, _settings.DrawsMatches()));
            }

            if (_order.Writes && _table is not null)
            {
                _table.Write(match, output);
                if (output is ArrayBufferWriter<byte> { WrittenCount: > MaxOutputBytes })
                {
                    throw new EspalierException(
                        $"{_file}: the matches of one shard take more than {MaxOutputBytes >> 20} MiB; "
                        + "narrow the request, or write a limit or a sample of them");
                }
            }
        }

        if (isPicked && _order.Writes && _settings.Output == SearchOutput.Sentences)
        {
            SentenceWriter.Write(sentence, output);
        }
    }
}
