using System.Text;
using System.Text.Json.Nodes;
using static Espalier.Tests.Crawl.CrawlFiles;

namespace Espalier.Tests.Crawl;

public sealed class CrawlOutputTests : IDisposable
{
    private readonly CrawlFiles _crawl = new();

    public void Dispose() => _crawl.Dispose();

    [Fact]
    public async Task ASecondRunDoesOnlyWhatIsNewChangedOrUnfinished()
    {
        string longer = string.Concat(Enumerable.Repeat(new string(' ', 40_000) + Records("long", 1), 30));
        _crawl.Add("a.jsonl.gz", longer);
        _crawl.Add("b.jsonl", Records("b", 5));
        _crawl.Add("c.jsonl", Records("c", 5));
        _crawl.Add("more/b.jsonl", Records("other", 5));
        _crawl.Add("z.jsonl", Records("z", 900, 900));
        string[] options = ["--output", _crawl["crawl/out/"], "--part-size", "1"];

        // The job fails in its last input, and leaves the others done but no manifest.
        (await _crawl.Parse(options)).Failure(1, "z.jsonl:900: ");
        Assert.False(File.Exists(_crawl["crawl/out/_manifest.json"]));
        (await _crawl.Parse([.. options, "--on-error", "skip"])).Failure(0, "skipped 4 input(s)");
        string rejects = File.ReadAllText(_crawl["crawl/out/_rejects/z.rejects"]);
        Assert.Contains("z.jsonl:900: ", rejects, StringComparison.Ordinal);
        Assert.Equal(["a-00000.conllu", "a-00001.conllu"], _crawl.Parts("crawl/out").Keys.Take(2));
        DateTime written = File.GetLastWriteTimeUtc(_crawl["crawl/out/b-00000.conllu"]);

        // One input shrinks, one is corrected, one is new and sorts first, and one has lost its part.
        _crawl.Add("a.jsonl.gz", Records("short", 2));
        _crawl.Add("z.jsonl", Records("z", 900));
        _crawl.Add("0.txt", "It rained.\n");
        File.Delete(_crawl["crawl/out/c-00000.conllu"]);
        (await _crawl.Parse(options)).Failure(0, "skipped 2 input(s)");
        Assert.Equal(written, File.GetLastWriteTimeUtc(_crawl["crawl/out/b-00000.conllu"]));

        Directory.Move(_crawl["crawl/out"], _crawl["stepwise"]);
        (await _crawl.Parse([.. options, "--threads", "1"])).Success();
        Assert.Equal(Files("crawl/out"), Files("stepwise"));
        JsonNode manifest = JsonNode.Parse(File.ReadAllText(_crawl["stepwise/_manifest.json"]))!;
        string[] lines =
            [.. _crawl.Parts("stepwise").Values.SelectMany(part => Encoding.UTF8.GetString(part).Split('\n'))];
        string[] ids = [.. lines.Where(line => line.StartsWith("# sent_id", StringComparison.Ordinal)).Distinct()];
        Assert.Equal(_crawl.Model, (string?)manifest["model"]!["name"]);
        Assert.Equal((6, ids.Length), ((int)manifest["counts"]!["parts"]!, (int)manifest["counts"]!["sentences"]!));

        // Other options make every part stale, so they are refused unless all inputs are named.
        (await Cli.Run(["parse", _crawl["crawl/b.jsonl"], "-m", _crawl.Model, "--id-field", "url", .. options]))
            .Failure(1, "with another model or other options");

        IEnumerable<(string, string)> Files(string folder) => Directory
            .GetFiles(_crawl[folder], "*", SearchOption.AllDirectories).Order(StringComparer.Ordinal)
            .Select(file => (Path.GetRelativePath(_crawl[folder], file), File.ReadAllText(file)));
    }

    [Theory]
    [InlineData("--max-errors 10%", "more than --max-errors")]
    [InlineData("--keep-field absent", "'absent'")]
    public async Task AJobThatFailsOnItsWholeInputFailsAgain(string option, string message)
    {
        _crawl.Add("a.jsonl", Records("a", 6, 3));
        string[] options = ["--output", _crawl["out/"], "--on-error", "skip", .. option.Split(' ')];

        (await _crawl.Parse(options)).Failure(1, message);
        (await _crawl.Parse(options)).Failure(1, message);
        Assert.False(File.Exists(_crawl["out/_manifest.json"]));
    }

    [Fact]
    public async Task AFileIsPackedAsItsNameSays()
    {
        string input = _crawl.Add("a.jsonl", Records("a", 900));
        string plain = (await _crawl.Parse()).Success();
        (await _crawl.Parse("-o", _crawl["out.conllu.zst"])).Success();
        Assert.Equal(plain, await ExternalProgram.Run("zstd", "-dc", _crawl["out.conllu.zst"]));
        (await Cli.Pipe(File.ReadAllText(input), "parse", "-m", _crawl.Model, "-o", _crawl["piped.gz"])).Success();
        Assert.Equal(plain, await ExternalProgram.Run("gzip", "-dc", _crawl["piped.gz"]));
        (await _crawl.Parse("-o", _crawl["out.conllu"], "--to", "parquet")).Failure(2, "does not fit the name");
    }

    [Fact]
    public async Task TrainingOnTheWordTableGivesTheModelOfTheTreebank()
    {
        string table = _crawl["train.parquet"], model = _crawl["trained.model"];
        (await Cli.Run("convert", Samples.Train, "-o", table)).Success();
        (await Cli.Run("train", table, "--dev", Samples.Dev, "--epochs", "3", "-m", model)).Success();
        Assert.Equal(Samples.Model, File.ReadAllBytes(model));
    }

    [Fact]
    public async Task DuckDbWritesTheInputAndReadsTheOutput()
    {
        File.WriteAllText(_crawl["records.jsonl"], Records("a", 4_500));
        await ExternalProgram.Run("duckdb", "-c", $"""
            COPY (FROM '{_crawl["records.jsonl"]}') TO '{_crawl["crawl/a.parquet"]}' (ROW_GROUP_SIZE 2048)
            """);
        (await _crawl.Parse("--keep-field", "url", "-o", _crawl["words.parquet"])).Success();
        string conllu = (await Cli.Run("parse", _crawl["records.jsonl"], "-m", _crawl.Model)).Success();
        int words = conllu.Split('\n').Count(line => line.Split('\t') is [var id, _, ..] && id.All(char.IsDigit));

        string counts = await ExternalProgram.Run("duckdb", "-csv", "-noheader", "-c", $"""
            SELECT count(*), count(DISTINCT doc_id), count(DISTINCT sent_id) = count(*) FILTER (head = 0),
                bool_and(url = 'https://example.org/a/' || doc_id[2:])
            FROM '{_crawl["words.parquet"]}'
            """);
        Assert.Equal($"{words},4500,true,true", counts.Trim());
    }
}
