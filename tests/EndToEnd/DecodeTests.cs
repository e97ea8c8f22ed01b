using System.Text.Json;

namespace Espalier.Tests;

public sealed class DecodeTests
{
    private const string TwoWords = """{"id": [7], "scores": [[null, 2, 1.5], [null, null, 0.25], [null, -1, null]]}""";

    [Theory]
    [InlineData("projective", """{"heads": [0, 1], "score": 2.25, "exact": true}""")]
    [InlineData("wn2-hs --multi-root", """{"heads": [0, 0], "score": 3.5, "exact": true}""")]
    [InlineData("1ec-p2 --exact", """{"arcs": [[0, 1], [0, 2], [1, 2]], "score": 3.75, "exact": true}""")]
    [InlineData("mst --k-best 3", """{"heads": [0, 1], "score": 2.25, "exact": true, "trees": ["""
        + """{"heads": [0, 1], "score": 2.25, "exact": true}, {"heads": [2, 0], "score": 0.5, "exact": true}]}""")]
    public async Task AnswersEachLineBeforeTheNextArrives(string options, string answer)
    {
        using var cli = new Cli(["decode", "--decoder", .. options.Split(' ')]);
        for (int line = 0; line < 2; line++)
        {
            await cli.Input.WriteLineAsync(TwoWords);
            Assert.Equal(answer, await cli.ReadLine());
        }

        cli.Input.Close();
        Assert.Empty((await cli.Finish()).Success());
    }

    [Fact]
    public async Task MarginalsFollowTheBestTree()
    {
        using var cli = new Cli(["decode", "--decoder", "projective", "--marginals"]);
        await cli.Input.WriteLineAsync(TwoWords);
        JsonElement answer = JsonDocument.Parse((await cli.ReadLine())!).RootElement;

        // The two trees score 2.25 and 0.5.
        double total = Math.Exp(2.25) + Math.Exp(0.5);
        Assert.Equal(Math.Log(total), answer.GetProperty("log-partition").GetDouble(), 1e-12);
        Assert.Equal(Math.Exp(0.5) / total, answer.GetProperty("marginals")[2][1].GetDouble(), 1e-12);
    }

    [Theory]
    [InlineData("""{"scores": [[0, NaN], [0, 0]]}""", "a score cannot be NaN")]
    [InlineData("""{"scores": [[0, -Infinity], [0, 0]]}""", "null forbids an arc")]
    [InlineData("""{"scores": [[0, -1e999], [0, 0]]}""", "scores[0][1] is too large")]
    [InlineData("""{"scores": [[0, 1], ["2", 0]]}""", "scores[1][0] is neither a number nor null")]
    [InlineData("""{"scores": [[0, 1, 2], [0]]}""", "row 0 has 3 score")]
    [InlineData("""{"scores": [[0, null], [0, 0]]}""", "the matrix allows no tree")]
    [InlineData("""{"scores": []}""", "the matrix is empty")]
    [InlineData("""{"scores": [[0, 1], [0, 0]]} x""", "invalid JSON")]
    [InlineData("{}", "expected {")]
    public async Task AFaultNamesItsLine(string line, string message)
    {
        Outcome outcome = await Cli.Pipe($"{TwoWords}\r\n\n{line}", "decode", "--decoder", "mst");

        outcome.Failure(1, message);
        Assert.StartsWith("<stdin>:3: ", outcome.Error, StringComparison.Ordinal);
        Assert.Equal(1, outcome.Output.Count('\n'));
    }

    [Fact]
    public async Task ALineOfMegabytesPastTheBudgetIsMarkedOrRefused()
    {
        var random = new Random(1);
        double[] Row(int head) => [.. Enumerable.Range(0, 350).Select(_ => random.NextDouble())];
        string line = JsonSerializer.Serialize(new { scores = Enumerable.Range(0, 350).Select(Row) });
        string[] command = ["decode", "--decoder", "noncrossing", "--max-steps"];

        Assert.EndsWith("false}\n", (await Cli.Pipe(line, [.. command, "1"])).Success(), StringComparison.Ordinal);
        (await Cli.Pipe(line, [.. command, "1", "--exact"])).Failure(1, "past the budget; raise --max-steps");
        Assert.EndsWith("true}\n", (await Cli.Pipe(line, [.. command, "10"])).Success(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task GraphsHaveNoRoot() =>
        (await Cli.Run("decode", "--decoder", "1ec-p2", "--multi-root")).Failure(2, "--multi-root is for trees");
}
