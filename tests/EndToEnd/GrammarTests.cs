using System.Text.Json.Nodes;

namespace Espalier.Tests;

public sealed class GrammarTests : IDisposable
{
    private const string Crossing =
        "1\ta\t_\tX\t_\t_\t3\tdep\t_\t_\n2\tb\t_\tX\t_\t_\t0\troot\t_\t_\n3\tc\t_\tX\t_\t_\t2\tdep\t_\t_\n"
        + "4\td\t_\tX\t_\t_\t2\tdep\t_\t_\n\n";

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task AGrammarIsExtractedBinarisedAndExported()
    {
        File.WriteAllText(_folder["in.conllu"], string.Concat(Enumerable.Repeat(Crossing, 1000)));

        JsonNode tables = await Json("extract", _folder["in.conllu"], "-o", _folder["g"], "--quiet");
        JsonNode binary = await Json("binarize", _folder["g"], "-o", _folder["b"], "--disco-dop", _folder["d"]);

        Assert.Equal((4000, 1000), ((int)tables["rules"]!, (int)tables["trees"]!));
        Assert.Equal(
            """{"fan-out-1":{"rules":1000,"trees":1000},"fan-out-2":{"rules":0,"trees":0},"wn2":"""
            + """{"rules":0,"trees":0}}""",
            tables["lost"]!.ToJsonString());
        Assert.Contains("dep/2\tx1.1 , \"c\"\tdep/1\t1000", File.ReadAllLines(_folder["g"]));
        Assert.Equal((4, 3), ((int)binary["before"]!["exponent"]!, (int)binary["after"]!["exponent"]!));
        Assert.Equal("#rules 6", File.ReadAllLines(_folder["b"])[1]);
        Assert.Equal(6, File.ReadAllLines(_folder["d.rules"]).Length);
        Assert.Equal(4, File.ReadAllLines(_folder["d.lex"]).Length);
    }

    [Fact]
    public async Task AGrammarThatIsNotCanonicalParsesAloneAndInAModel()
    {
        string[] rules =
        [
            "@start/1|x1.1|root/1|1", "root/1|x2.2 \"b\" x2.1 x1.1|dep/1 dep/2|1", "dep/2|\"c\" , x1.1|dep/1|1",
            "dep/1|\"a\"||1", "dep/1|\"d\"||1",
        ];
        File.WriteAllLines(
            _folder["g"], ["#espalier-grammar 1", "#rules 5", .. rules.Select(rule => rule.Replace('|', '\t'))]);
        File.WriteAllText(_folder["gold.conllu"], Crossing);
        string unparsed = Samples.WithColumns(Crossing, "_", 6, 7);

        Outcome[] outcomes = await Task.WhenAll(
            Cli.Pipe(unparsed, "grammar", "parse", _folder["g"], "-", "--quiet"),
            Cli.Run(
                "train", _folder["gold.conllu"], "--parser", "lcfrs", "--grammar", _folder["g"], "-m", _folder["m"]));
        outcomes[1].Success();
        File.Delete(_folder["g"]);

        Assert.Equal(Crossing, outcomes[0].Success());
        Assert.Contains("1 rule(s) were converted to canonical form", outcomes[0].Error, StringComparison.Ordinal);
        Assert.Equal(Crossing, (await Cli.Pipe(unparsed, "parse", "-m", _folder["m"], "--no-pruning")).Success());
        (await Cli.Run("parse", _folder["gold.conllu"], "-m", _folder["m"], "--beam", "2"))
            .Failure(1, "--beam does not apply to the parser 'lcfrs'");
    }

    private static async Task<JsonNode> Json(params string[] arguments) =>
        JsonNode.Parse((await Cli.Run(["grammar", .. arguments, "--json"])).Success())!;
}
