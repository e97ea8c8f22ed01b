using static Espalier.Tests.Crawl.CrawlFiles;

namespace Espalier.Tests.Crawl;

public sealed class DirtyCrawlTests : IDisposable
{
    private readonly CrawlFiles _crawl = new();

    public void Dispose() => _crawl.Dispose();

    [Fact]
    public async Task DirtCostsTheRecordOrTheFileAndIsKeptWithItsPlace()
    {
        string packed = _crawl.Add("a.jsonl.gz", Records("a", 900, 2, 850));
        string plain = _crawl.Add("b.jsonl", Records("b", 900, 801));
        string binary = _crawl.Add("c.jsonl", "%PDF-1.7\n");
        string cut = _crawl.Add("d.jsonl.gz", "");
        File.WriteAllBytes(cut, [.. Gzip(Records("d", 900)), .. Gzip(Records("lost", 3))[..12]]);
        _crawl.Add("e.csv", "id,text\ne1,\"It rained.\nWe left.\"\n");

        (await _crawl.Parse()).Failure(1, $"{packed}:2: ");
        Outcome stopped = await Cli.Run("parse", cut, "-m", _crawl.Model, "-o", _crawl["never"]);
        stopped.Failure(1, "damaged or cut short; --on-error skip");
        Assert.False(File.Exists(_crawl["never"]));

        Outcome skipped = await _crawl.Parse("--on-error", "skip", "--max-errors", "5", "-o", _crawl["out"]);
        skipped.Failure(0, "5 bad ");
        Assert.Equal(
            [.. Ids("a").Except(["a2", "a850"]), .. Ids("b").Except(["b801"]), .. Ids("d"), "e1"],
            DocumentIds(File.ReadAllText(_crawl["out"])));
        string[] rejects = File.ReadAllLines(_crawl["out.rejects"]);
        Assert.Equal(
            [$"{packed}:2", $"{packed}:850", $"{plain}:801", $"{binary}:1", cut],
            rejects.Where(line => line.StartsWith('#')).Select(line => line["# rejected = ".Length..].Split(": ")[0]));
        Assert.Contains(File.ReadAllLines(plain)[800], rejects);

        static IEnumerable<string> Ids(string prefix) => Enumerable.Range(1, 900).Select(line => $"{prefix}{line}");
    }

    [Theory]
    [InlineData("1", false)]
    [InlineData("1.9%", false)]
    [InlineData("2%", true)]
    public async Task TooManyErrorsStopTheJobAndLeaveTheRejects(string limit, bool passes)
    {
        string input = _crawl.Add("a.jsonl", Records("a", 100, 1, 2));
        Outcome outcome = await _crawl.Parse("--on-error", "skip", "--max-errors", limit, "-o", _crawl["out"]);
        outcome.Failure(passes ? 0 : 1, passes ? "2 bad " : $"--max-errors {limit} allows. The first is {input}:1: ");
        Assert.Equal((passes, true), (File.Exists(_crawl["out"]), File.Exists(_crawl["out.rejects"])));
    }

    [Fact]
    public async Task ValidateListsTheFaultsOfRecordsAndOfFiles()
    {
        string records = _crawl.Add("a.jsonl.gz", Records("a", 900, 700));
        string binary = _crawl.Add("b.jsonl", "%PDF-1.7\n");
        Outcome outcome = await Cli.Run("validate", _crawl["crawl"]);
        outcome.Failure(1, "2 error(s)");
        Assert.Equal([$"{records}:700", $"{binary}:1", ""], outcome.Output.Split('\n').Select(l => l.Split(": ")[0]));
    }

    [Fact]
    public async Task ALinePastTheLimitIsSkippedButNotEveryInput()
    {
        const string Sentence = "1\tYes\t_\tINTJ\t_\t_\t0\troot\t_\t_\n\n";
        string input = _crawl.Add("a.conllu", $"{Sentence}# {new string('x', (1 << 20) + 1)}\n{Sentence}{Sentence}");
        Outcome outcome = await Cli.Run("coverage", input, "--json", "--on-error", "skip", "--rejects", _crawl["bad"]);
        Assert.Contains("\"sentences\": 2,", outcome.Success(), StringComparison.Ordinal);
        string rejects = File.ReadAllText(_crawl["bad"]);
        Assert.StartsWith($"# rejected = {input}:3: the line is", rejects, StringComparison.Ordinal);

        _crawl.Add("a.conllu", "%PDF-1.7\n");
        (await _crawl.Parse("--on-error", "skip", "-o", _crawl["out"])).Failure(1, "no input can be read");
    }

    [Fact]
    public async Task AFieldThatNoRecordHasIsAnErrorEvenWhenSkipping()
    {
        _crawl.Add("a.jsonl", Records("a", 3));
        Outcome outcome = await _crawl.Parse("--keep-field", "link", "--on-error", "skip", "-o", _crawl["out"]);
        outcome.Failure(1, "no record has the field 'link'");
        Assert.False(File.Exists(_crawl["out"]));
    }
}
