using Espalier.Formats;
using Espalier.Scoring;

namespace Espalier.Comparison;

/// <summary>A parser's output on the test set, its time for each sentence, and what its model cost.</summary>
internal sealed record ParserRun(
    string Name, IReadOnlyList<Sentence> Parsed, TimeSpan[] Times, TimeSpan Training, long ModelBytes);

/// <summary>A row of the main table.</summary>
internal sealed record ParserSummary(
    string Name, Accuracy Accuracy, double WordsPerSecond, TimeSpan Training, long ModelBytes);

/// <summary>The accuracy of taking, for each sentence, the best parse that any of the parsers gave.</summary>
internal sealed record OracleRow(string[] Parsers, Accuracy Accuracy);

/// <summary>The first parser's scores minus the second's.</summary>
internal sealed record DifferenceRow(string First, string Second, Difference Unlabelled, Difference Labelled);

/// <summary>Analyses several parsers' output for one test set. docs/evaluation.md defines each analysis.</summary>
internal sealed class ParserComparison
{
    private readonly IReadOnlyList<Sentence> _sentences;
    private readonly IReadOnlyList<ParserRun> _runs;
    private readonly ArcSet[] _gold;
    private readonly ArcSet[][] _parsed;
    private readonly ArcCounts[][] _counts;

    /// <exception cref="EspalierException">A parser's sentences are not those of the test set.</exception>
    public ParserComparison(IReadOnlyList<Sentence> gold, IReadOnlyList<ParserRun> runs, EvaluationOptions options)
    {
        (_sentences, _runs) = (gold, runs);
        ArcSet[] ArcsOf(IEnumerable<Sentence> all) => [.. all.Select(one => new ArcSet(one, options, gold[0].Format))];
        if (runs.FirstOrDefault(run => !Lengths(run.Parsed).SequenceEqual(Lengths(gold))) is { } stranger)
        {
            throw new EspalierException($"the output of '{stranger.Name}' does not have the test set's sentences");
        }

        _gold = ArcsOf(gold);
        _parsed = [.. runs.Select(run => ArcsOf(run.Parsed))];
        _counts = [.. _parsed.Select(parsed => parsed.Zip(_gold, (system, right) => system.Against(right)).ToArray())];
    }

    public bool HoldsGraphs => _sentences[0].Format.IsSdp;

    private IEnumerable<int> Parsers => Enumerable.Range(0, _runs.Count);

    private IEnumerable<int> Sentences => Enumerable.Range(0, _gold.Length);

    private IEnumerable<int[]> Pairs =>
        Parsers.SelectMany(first => Parsers.Skip(first + 1), (first, second) => new[] { first, second });

    public ParserSummary[] Summaries() => [.. _runs.Zip(_counts, (run, counts) => new ParserSummary(
        run.Name,
        Accuracy.Of(counts),
        Lengths(_sentences).Sum() * (double)TimeSpan.TicksPerSecond / Math.Max(1, run.Times.Sum(time => time.Ticks)),
        run.Training,
        run.ModelBytes))];

    /// <summary>Mean milliseconds for a sentence: figure 5 of Hayashi et al. (2012).</summary>
    public BinRow[] TimeBySentenceLength() => BySentenceLength(
        (parser, sentences) => sentences.Average(sentence => _runs[parser].Times[sentence].TotalMilliseconds));

    public BinRow[] AccuracyBySentenceLength() => BySentenceLength(
        (parser, sentences) => Accuracy.Of([.. sentences.Select(sentence => _counts[parser][sentence])]).Unlabelled);

    /// <summary>Unlabelled F1, since a wrong arc is missing at one length and spurious at another.</summary>
    public BinRow[] AccuracyByArcLength()
    {
        const string Root = "root";
        static Dictionary<string, int> Count(IEnumerable<(int Head, int Dependent)> arcs) => arcs
            .CountBy(arc => arc.Head == 0 ? Root : Bins.ArcLength.NameOf(Math.Abs(arc.Head - arc.Dependent)))
            .ToDictionary();

        Dictionary<string, int> gold = Count(_gold.SelectMany(set => set.Arcs));
        var parsers = _parsed.Select(parsed => (
            All: Count(parsed.SelectMany(set => set.Arcs)),
            Correct: Count(parsed.SelectMany((set, sentence) => set.Arcs.Where(_gold[sentence].Contains))))).ToArray();
        return [.. Bins.ArcLength.Names.Prepend(Root).Where(gold.ContainsKey).Select(bin => new BinRow(
            bin,
            gold[bin],
            [.. parsers.Select(parser =>
                Accuracy.F1(parser.Correct.GetValueOrDefault(bin), gold[bin], parser.All.GetValueOrDefault(bin)))]))];
    }

    /// <summary>The share of conjunct heads with the right head: tables 6 and 7 of Jin, Lee and Lee.</summary>
    public BinRow[] ConjunctHeadsByDistance(IReadOnlyCollection<string> conjunctionTags)
    {
        (int Sentence, ConjunctHead Head)[] heads = HoldsGraphs
            ? []
            : [.. Sentences.SelectMany(at => Conjuncts.Of(_sentences[at], conjunctionTags), (at, head) => (at, head))];
        bool IsRight(ParserRun run, int sentence, int word) =>
            run.Parsed[sentence].Heads[word] == _sentences[sentence].Heads[word];

        return [.. Bins.ConjunctDistance.Group(heads, each => each.Head.Distance).Append((Bin: "all", Items: heads))
            .Where(bin => bin.Items.Length > 0)
            .Select(bin => new BinRow(bin.Bin, bin.Items.Length, [.. _runs.Select(run =>
                100.0 * bin.Items.Count(each => IsRight(run, each.Sentence, each.Head.Word)) / bin.Items.Length)]))];
    }

    /// <summary>Each pair and then all: table 2 of Hayashi et al. (2012). Labels break a tie, then the order.</summary>
    public OracleRow[] Oracles() => [.. Pairs.Concat(_runs.Count > 2 ? [[.. Parsers]] : []).Select(members =>
        new OracleRow(
            [.. members.Select(parser => _runs[parser].Name)],
            Accuracy.Of([.. Sentences.Select(sentence =>
                members.Select(parser => _counts[parser][sentence]).MaxBy(counts => counts.Quality))])))];

    public DifferenceRow[] Differences(int seed)
    {
        PairedBootstrap unlabelled = new(_counts, labelled: false, seed), labelled = new(_counts, labelled: true, seed);
        return [.. Pairs.Select(pair => new DifferenceRow(
            _runs[pair[0]].Name,
            _runs[pair[1]].Name,
            unlabelled.Between(pair[0], pair[1]),
            labelled.Between(pair[0], pair[1])))];
    }

    private static IEnumerable<long> Lengths(IEnumerable<Sentence> all) => all.Select(one => (long)one.WordCount);

    private BinRow[] BySentenceLength(Func<int, int[], double> figure) =>
    [
        .. Bins.SentenceLength.Group(Sentences, sentence => _gold[sentence].Words).Select(bin =>
            new BinRow(bin.Bin, bin.Items.Length, [.. Parsers.Select(parser => figure(parser, bin.Items))])),
    ];
}
