using System.Diagnostics;
using System.Text.Json.Nodes;
using System.Xml.Linq;

namespace Espalier.Tests.Search;

public sealed class SearchTests : IDisposable
{
    private const string Objects = "pattern { e: V -[obj]-> O }";

    /// <summary>Words that a spreadsheet, a browser or a terminal would obey.</summary>
    private const string Unruly = "# sent_id = @a\n# text = =1+1, \"<script>\"\n"
        + "1\t=1+1\t-x\tVERB\t_\t_\t0\troot\t_\t_\n2\t<script>\ta,\"b\tNOUN\t_\t_\t1\tobj\t_\t_\n\n";

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task TheGuidesCommandsPrintWhatItShows()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "needs a POSIX shell");
        Directory.CreateSymbolicLink(_folder["samples"], TestData.Sample(""));
        string guide = File.ReadAllText(Path.Join(TestData.Repository, "docs", "guides", "ask-a-corpus.md"));
        string[] blocks = [.. guide.Split("```console\n").Skip(1).Select(block => block.Split("```")[0])];
        Assert.InRange(blocks.Length, 10, 20);
        foreach (string block in blocks)
        {
            // A command begins with a dollar, and goes on past a line that ends in a backslash.
            string[] lines = block.Split('\n');
            bool IsCommand(int at) =>
                lines[at].StartsWith("$ ", StringComparison.Ordinal) || (at > 0 && lines[at - 1].EndsWith('\\'));
            ILookup<bool, string> parts = lines.Index().ToLookup(line => IsCommand(line.Index), line => line.Item);
            string script = string.Join('\n', parts[true].Select(line => line.TrimStart('$')));

            string output = await Programs.Run(
                new ProcessStartInfo("sh", ["-ec", $"espalier() {{ dotnet \"$PROGRAM\" \"$@\"; }}\n{script}"])
                {
                    WorkingDirectory = _folder.Path,
                    Environment = { ["PROGRAM"] = Cli.Program, ["ESPALIER_CACHE"] = "off" },
                });

            Assert.Equal(string.Join('\n', parts[false]), output);
        }
    }

    [Fact]
    public async Task CorpusTextStaysTextInEveryOutput()
    {
        File.WriteAllText(_folder["in.conllu"], Unruly);
        foreach (string name in new[] { "out.csv", "out.html" })
        {
            (await Cli.Run("search", Objects, _folder["in.conllu"], "-k", "delta(O,V)", "-o", _folder[name])).Success();
        }

        Assert.Equal(
            "file,sent_id,V.id,V.form,V.lemma,V.upos,O.id,O.form,O.lemma,O.upos,e.label,\"delta(O,V)\",text\r\n"
            + $"{_folder["in.conllu"]},'@a,1,'=1+1,'-x,VERB,2,<script>,\"a,\"\"b\",NOUN,"
            + "obj,-1,\"'=1+1, \"\"<script>\"\"\"\r\n",
            File.ReadAllText(_folder["out.csv"]));
        XElement[] page = [.. XDocument.Parse(File.ReadAllText(_folder["out.html"])).Descendants()];
        Assert.DoesNotContain(page, element => element.Name.LocalName == "script");
        Assert.Contains(page, element => element is { Name.LocalName: "text", Value: "<script>" });
        Assert.Contains(page, element => element is { Name.LocalName: "text", Value: "2 O: NOUN" });
    }

    [Fact]
    public async Task AnotherProgramReadsTheParquetRows()
    {
        ExternalProgram.Find("duckdb");
        File.WriteAllText(_folder["request"], $"% objects\n{Objects}\n");

        (await Cli.Pipe(Unruly, "search", _folder["request"], "-", "-o", _folder["out.parquet"])).Success();

        Assert.Equal(
            "@a|=1+1|a,\"b|obj",
            (await ExternalProgram.Run("duckdb", "-list", "-noheader", "-c",
                $"select sent_id, \"V.form\", \"O.lemma\", \"e.label\" from '{_folder["out.parquet"]}'")).Trim());
    }

    [Fact]
    public async Task WithAModelItFindsWhatIsInTheStoredParse()
    {
        File.WriteAllBytes(_folder["model"], Samples.Pipeline);
        File.WriteAllLines(_folder["in.jsonl"], File.ReadLines(Samples.Train)
            .Where(line => line.StartsWith("# text = ", StringComparison.Ordinal))
            .Chunk(10).Select((lines, index) => new JsonObject
            {
                ["text"] = string.Join(' ', lines.Select(line => line["# text = ".Length..])),
                ["meta"] = new JsonObject { ["source"] = $"s{index % 3}" },
            }.ToJsonString()));
        string[] parsing = [_folder["in.jsonl"], "-m", _folder["model"], "--keep-field", "meta.source"];
        string[] counting = ["-k", "meta.source", "-k", "O.lemma", "--json"];
        (await Cli.Run(["parse", .. parsing, "-o", _folder["words.parquet"]])).Success();

        string direct = (await Cli.Run(["search", Objects, .. parsing, .. counting])).Success();

        Assert.Equal((await Cli.Run(["search", Objects, _folder["words.parquet"], .. counting])).Success(), direct);
        Assert.Equal(
            ["s0", "s1", "s2"],
            JsonNode.Parse(direct)!["clusters"]!.AsArray().Select(each => (string)each!["values"]![0]!).Distinct()
                .Order());
    }

    [Theory]
    [InlineData(1, "request:1:19: expected ',' or ']', found '}'\npattern { X [upos }\n                  ^",
        "pattern { X [upos }")]
    [InlineData(1, "missing.req: no such file", "missing.req")]
    [InlineData(1, "as in X.lemma", "pattern { X [] }", "--key", "lemma")]
    [InlineData(2, "end the name in .csv", "pattern { X [] }", "--output", "out.xlsx")]
    [InlineData(2, "give only one of them", "pattern { X [] }", "--limit", "1", "--sample", "1")]
    public async Task AMistakeIsExplained(int exitCode, string message, params string[] arguments) =>
        (await Cli.Run(["search", arguments[0], Samples.Dev, .. arguments[1..]])).Failure(exitCode, message);
}
