using Espalier.Formats;
using Espalier.Scoring;

namespace Espalier.Comparison;

/// <summary>What a parser that was trained here cost.</summary>
/// <param name="Times">Its time for each test sentence.</param>
/// <param name="Training">The time of its training.</param>
/// <param name="ModelBytes">The size of its model.</param>
internal sealed record ParserCosts(TimeSpan[] Times, TimeSpan Training, long ModelBytes);

/// <summary>A parser's output on the test set. The output of another tool has no costs.</summary>
internal sealed record ParserRun(string Name, IReadOnlyList<Sentence> Parsed, ParserCosts? Costs);

/// <summary>A row of the main table.</summary>
internal sealed record ParserSummary(string Name, Accuracy Accuracy, double? WordsPerSecond, ParserCosts? Costs);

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
        runs.ToList().ForEach(run => CheckSentences(run, gold));
        _gold = ArcsOf(gold);
        _parsed = [.. runs.Select(run => ArcsOf(run.Parsed))];
        _counts = [.. _parsed.Select(parsed => parsed.Zip(_gold, (system, right) => system.Against(right)).ToArray())];
    }

    public bool HoldsGraphs => _sentences[0].Format.IsSdp;

    private IEnumerable<int> Parsers => Enumerable.Range(0, _runs.Count);

    private IEnumerable<int> Sentences => Enumerable.Range(0, _gold.Length);

    private IEnumerable<int[]> Pairs =>
        Parsers.SelectMany(first => Parsers.Skip(first + 1), (first, second) => new[] { first, second });

    /// <exception cref="EspalierException">Some sentence differs from the test set's in length.</exception>
    public static void CheckSentences(ParserRun run, IReadOnlyList<Sentence> gold)
    {
        int same = Lengths(run.Parsed).Zip(Lengths(gold)).TakeWhile(pair => pair.First == pair.Second).Count();
        if (same < Math.Max(gold.Count, run.Parsed.Count))
        {
            throw new EspalierException(FormattableString.Invariant(
                $"the output of '{run.Name}' does not have the test set's sentences: see sentence {same + 1}"));
        }
    }

    public ParserSummary[] Summaries() => [.. _runs.Zip(_counts, (run, counts) => new ParserSummary(
        run.Name,
        Accuracy.Of(counts),
        run.Costs is null ? null : Lengths(_sentences).Sum() * (double)TimeSpan.TicksPerSecond
            / Math.Max(1, run.Costs.Times.Sum(time => time.Ticks)),
        run.Costs))];

    /// <summary>Mean milliseconds for a sentence, or NaN if it was not timed (Hayashi et al. 2012, figure 5).</summary>
    public BinRow[] TimeBySentenceLength() => BySentenceLength((parser, sentences) =>
        sentences.Average(sentence => _runs[parser].Costs?.Times[sentence].TotalMilliseconds ?? double.NaN));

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

    /// <summary>The share of conjunct heads with the right head: tables 6 and 7 of Jin, Lee and Lee (2013).</summary>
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

    /// <summary>The share of subject-verb-object structures in which both arcs are right.</summary>
    public BinRow[] TransitiveClausesByVerb()
    {
        (int Sentence, TransitiveClause Clause)[] all = HoldsGraphs
            ? []
            : [.. Sentences.SelectMany(at => TransitiveClauses.Of(_sentences[at]), (at, clause) => (at, clause))];
        var roots = all.Where(each => _sentences[each.Sentence].Heads[each.Clause.Verb] == 0).ToArray();
        static bool IsRight(Sentence parsed, TransitiveClause clause) =>
            parsed.Heads[clause.Subject] == clause.Verb && parsed.Heads[clause.Object] == clause.Verb;

        return [.. new[] { (Bin: "root", Items: roots), (Bin: "all", Items: all) }.Where(bin => bin.Items.Length > 0)
            .Select(bin => new BinRow(bin.Bin, bin.Items.Length, [.. _runs.Select(run =>
                100.0 * bin.Items.Count(each => IsRight(run.Parsed[each.Sentence], each.Clause))
                / bin.Items.Length)]))];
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
