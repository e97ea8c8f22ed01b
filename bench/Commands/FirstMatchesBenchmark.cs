using System.CommandLine;
using System.Text.Json;
using Espalier.Bench.Measuring;

namespace Espalier.Bench.Commands;

/// <summary>
/// Searches as the dashboard's Search page does. Both times count from just before the submission: one until the first
/// matches have arrived as drawings, and the other until the job has ended.
/// </summary>
internal sealed class FirstMatchesBenchmark : Benchmark
{
    private const string Input = "corpus.conllu";

    /// <summary>How often the page asks in the first seconds of a search.</summary>
    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(200);

    private static readonly (string Row, string[] Fields)[] Searches =
    [
        ("verbs and objects, by two lemmas", Keyed("pattern { V [upos=VERB]; V -[obj]-> O }", "V.lemma", "O.lemma")),
        ("word order", Keyed("pattern { V -[nsubj]-> S; V -[obj]-> O }", "S#V#O")),
        ("passives without an agent", ["request=pattern { V -[aux:pass]-> A } without { V -[obl:agent]-> * }"]),
    ];

    private readonly Argument<FileInfo> _espalier;
    private readonly Argument<FileInfo> _corpus;
    private readonly Option<int> _words;
    private readonly Option<int> _threads;

    public FirstMatchesBenchmark()
        : base("first-matches", "How soon a search in the dashboard shows matches, beside its whole time.", runs: 5)
    {
        _espalier = EspalierArgument();
        _corpus = FileArgument("CORPUS", "A CoNLL-U treebank, which is repeated to reach --words.");
        _words = CountOption("--words", "The least number of words to search.", 10_000_000);
        _threads = CountOption("--threads", "The threads of the silo.", Environment.ProcessorCount);
    }

    protected override void Measure(ParseResult line, int runs, string scratch, ResultTable table)
    {
        FileInfo corpus = line.GetRequiredValue(_corpus);
        long words = CorpusFiles.Repeat(corpus.FullName, Path.Combine(scratch, Input), line.GetValue(_words));
        table.Title = $"Searching {words:N0} words of {corpus.Name} in the dashboard";
        using var silo = SiloProcess.OnFolder(
            line.GetRequiredValue(_espalier), scratch, "--threads", Text(line.GetValue(_threads)));
        using var requests = new SiloRequests(silo);

        // The very first search also compiles the code, and so has a row of its own.
        Add("the silo's first search", Searches[0].Fields);
        for (int run = 0; run < runs; run++)
        {
            Array.ForEach(Searches, search => Add(search.Row, search.Fields));
        }

        void Add(string row, string[] fields)
        {
            (double first, double whole) = Search(requests, fields, words);
            table.Add(row, "first matches s", first, decimals: 3);
            table.Add(row, "whole s", whole);
            table.Add(row, "% of the whole", 100 * first / whole, decimals: 1);
        }
    }

    private static string[] Keyed(string request, params string[] keys) =>
        [$"request={request}", .. keys.Select(key => $"key={key}"), "counts=true", "write=csv"];

    private static (double First, double Whole) Search(SiloRequests requests, string[] fields, long words)
    {
        DateTimeOffset start = DateTimeOffset.UtcNow;
        string id = requests.Submit("search", [$"input={Input}", "show=20", .. fields]);
        TimeSpan? first = null;
        for (int drawn = 0; ; Thread.Sleep(Poll))
        {
            // The page asks for both at once, and draws when it has both.
            Task<JsonElement?> asking = Task.Run(() => requests.Finished(id));
            JsonElement matches = requests.Get($"/dashboard/jobs/{id}/search?page=0&width=1140&drawn={drawn}")
                .GetProperty("matches");
            JsonElement? job = asking.GetAwaiter().GetResult();
            drawn = matches.ValueKind == JsonValueKind.Null ? drawn : matches.GetArrayLength();
            if (first is null && drawn > 0)
            {
                first = matches[0].GetProperty("svg").GetString() is null
                    ? throw new EspalierException("the first match has no drawing")
                    : DateTimeOffset.UtcNow - start;
            }

            if (job is { } ended)
            {
                JsonElement totals = ended.GetProperty("search");
                if (totals.GetProperty("words").GetInt64() != words || totals.GetProperty("matches").GetInt64() == 0)
                {
                    throw new EspalierException("the search did not go through all words, or found no match");
                }

                if (first is { } shown)
                {
                    return (shown.TotalSeconds, (ended.GetProperty("ended").GetDateTimeOffset() - start).TotalSeconds);
                }
            }
        }
    }
}
