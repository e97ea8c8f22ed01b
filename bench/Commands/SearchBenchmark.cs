using System.CommandLine;
using System.Text.Json.Nodes;
using Espalier.Bench.Measuring;
using static System.FormattableString;

namespace Espalier.Bench.Commands;

/// <summary>
/// Searching beside counting words and beside udapi. They take turns, and each ratio is taken within one round.
/// </summary>
internal sealed class SearchBenchmark : Benchmark
{
    private const string Clauses = "V [upos=VERB]; V -[nsubj]-> S; V -[obj]-> O";

    /// <summary>The same count as a block of udapi's command, which holds the corpus in memory.</summary>
    private static readonly string[] UdapiCount =
    [
        "start=import collections; self.pairs = collections.Counter()",
        """
        node=for s in node.children if node.upos == 'VERB' else []:
          for o in node.children if s.deprel == 'nsubj' else []:
            if o.deprel == 'obj': self.pairs[node.lemma, o.lemma] += 1
        """,
        "end=print(sum(self.pairs.values()))",
    ];

    private readonly Argument<FileInfo> _espalier;
    private readonly Argument<FileInfo> _corpus;
    private readonly Option<int> _megabytes;
    private readonly Option<int> _keys;
    private readonly Option<FileInfo> _udapi;

    private readonly Option<string> _lemma = new("--lemma")
    {
        Description = "A verb that is rare in the corpus.",
        DefaultValueFactory = _ => "undermine",
    };

    public SearchBenchmark()
        : base("search", "The time of search on one thread over that of LC_ALL=C wc -w, and its memory.", runs: 3)
    {
        _espalier = EspalierArgument();
        _corpus = FileArgument("CORPUS", "A CoNLL-U treebank, which is repeated to reach --megabytes.");
        _megabytes = CountOption("--megabytes", "The least size of the input.", 2000);
        _keys = CountOption("--keys", "The distinct keys of the run that measures merging.", 10_000_000);
        _udapi =
            FileOption("--udapi", "udapi's executable, udapy. It searches the corpus repeated to a million words.");
        Add(_lemma);
    }

    protected override void Measure(ParseResult line, int runs, string scratch, ResultTable table)
    {
        FileInfo corpus = line.GetRequiredValue(_corpus), espalier = line.GetRequiredValue(_espalier);
        string large = Path.Combine(scratch, "large.conllu"), tenth = Path.Combine(scratch, "tenth.conllu");
        long once = CorpusFiles.Repeat(corpus.FullName, tenth, CorpusFiles.CountParsedWords(corpus.FullName));
        long copies = (long)Math.Ceiling(line.GetValue(_megabytes) * 1e6 / new FileInfo(tenth).Length);
        long words = CorpusFiles.Repeat(corpus.FullName, large, copies * once);
        CorpusFiles.Repeat(corpus.FullName, tenth, words / 10);
        table.Title =
            Invariant($"{new FileInfo(large).Length / 1e6:N0} MB, {words:N0} words of {corpus.Name}, whole process");

        (string Row, string Request, string[] Keys)[] searches =
        [
            ("subject-verb-object by two lemmas", $"pattern {{ {Clauses} }}", ["--key", "V.lemma", "--key", "O.lemma"]),
            ("a rare lemma", $"pattern {{ V [lemma=\"{line.GetValue(_lemma)}\"]; V -[obj]-> O }}", []),
        ];
        long[] expected =
            [.. searches.Select(each => copies * SearchRequest.Parse(each.Request).Count(corpus.FullName).Matches)];
        for (int run = 0; run < runs; run++)
        {
            ProcessCost count = ProcessRunner.Run(new FileInfo("/usr/bin/env"), ["LC_ALL=C", "wc", "-w", large]).Cost;
            table.Add("wc -w", count);
            double speed = 0;
            foreach ((int index, (string row, string request, string[] keys)) in searches.Index())
            {
                (ProcessCost cost, JsonNode result) = Search(espalier, [request, large, .. keys]);
                Require((long?)result["matches"] == expected[index] && (long?)result["words"] == words, row);
                table.Add(row, cost);
                table.Add(row, "x wc, wall", cost.WallSeconds / count.WallSeconds);
                table.Add(row, "x wc, CPU", cost.CpuSeconds / count.CpuSeconds);
                ProcessCost smaller = Search(espalier, [request, tenth, .. keys]).Cost;
                table.Add(row, "x memory of a tenth", cost.PeakMegabytes / smaller.PeakMegabytes);
                speed = index == 0 ? words / cost.WallSeconds : speed;
            }

            if (line.GetValue(_udapi) is { } udapi)
            {
                double ratio = speed / UdapiSpeed(udapi, corpus, scratch, table);
                table.Add(searches[0].Row, "x udapi's words/s", ratio, decimals: 0);
            }
        }

        MeasureMerging(espalier, line.GetValue(_keys), scratch, table);
    }

    private static (ProcessCost Cost, JsonNode Result) Search(FileInfo espalier, string[] arguments)
    {
        (ProcessCost cost, string json) =
            ProcessRunner.Run(espalier, ["search", .. arguments, "--threads", "1", "--json", "--quiet"]);
        return (cost, JsonNode.Parse(json)!);
    }

    private static void Require(bool isRight, string row)
    {
        if (!isRight)
        {
            throw new EspalierException($"{row}: the counts are wrong");
        }
    }

    private static double UdapiSpeed(FileInfo udapi, FileInfo corpus, string scratch, ResultTable table)
    {
        const string Row = "udapi, a million words";
        string input = Path.Combine(scratch, "small.conllu");
        long words = CorpusFiles.Repeat(corpus.FullName, input, 1_000_000);
        (ProcessCost cost, string output) =
            ProcessRunner.Run(udapi, ["-q", "read.Conllu", $"files={input}", "util.Eval", .. UdapiCount]);
        Require(
            output.Trim() == Invariant($"{SearchRequest.Parse($"pattern {{ {Clauses} }}").Count(input).Matches}"), Row);
        table.Add(Row, cost);
        return words / cost.WallSeconds;
    }

    /// <summary>
    /// Repeating a corpus adds no keys. So this one is made up: each sentence has 100 words of its own, and each of
    /// their 9,900 ordered pairs is a cluster. It runs once, at the given number of keys and at a tenth of it.
    /// </summary>
    private static void MeasureMerging(FileInfo espalier, int keys, string scratch, ResultTable table)
    {
        const int Words = 100, Pairs = Words * (Words - 1);
        string input = Path.Combine(scratch, "distinct.conllu");
        double? smaller = null;
        foreach (int sentences in new[] { (keys / Pairs / 10) + 1, (keys / Pairs) + 1 })
        {
            File.WriteAllLines(input, Enumerable.Range(0, sentences).Select(sentence => string.Concat(
                Enumerable.Range(1, Words).Select(word =>
                    Invariant($"{word}\tw\tw{(sentence * Words) + word}\tX\t_\t_\t{word - 1}\tdep\t_\t_\n")))));
            string row = Invariant($"{(long)sentences * Pairs:N0} distinct pairs");
            (ProcessCost cost, JsonNode result) = Search(
                espalier,
                ["pattern { A [upos]; B [upos] }", input, "--key", "A.lemma", "--key", "B.lemma", "--top", "1"]);
            Require((long?)result["cluster-count"] == (long)sentences * Pairs, row);
            table.Add(row, cost);
            if (smaller is { } megabytes)
            {
                table.Add(row, "x memory of a tenth", cost.PeakMegabytes / megabytes);
            }

            smaller = cost.PeakMegabytes;
        }
    }
}
