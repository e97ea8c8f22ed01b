using System.Net.Sockets;
using System.Text;
using static Espalier.Tests.Http.ServingSilo;

namespace Espalier.Tests.Http;

[Collection(Collection)]
public sealed class ProcessTests(ServingSilo silo)
{
    private const string Tree = "# newpar\n1-2\tdel\t_\t_\t_\t_\t_\t_\t_\tSpacesAfter=\\s\\t\n"
        + "1\tde\tde\tADP\t_\t_\t3\tcase\t_\t_\n2\tel\tel\tDET\t_\tA=B\t3\tdet\t_\t_\n"
        + "3\ta <\tb\tNOUN\t_\t_\t0\troot\t_\tSpaceAfter=No\n\n";

    [Fact]
    public async Task ModelsListsTheStepsOfEach() => Assert.Equal(
        """{"models":{"en-sample-1":["tokenizer","tagger","parser"],"plain":["parser"]},"""
            + """ "default_model":"en-sample-1"}""".Trim(),
        (await silo.Send("POST", "/models")).Text);

    [Fact]
    public async Task EveryWayOfSendingGivesWhatParseGives()
    {
        const string Data = "The dog sleeps.  A café & a bar opened + closed.\n\nShe reads.\n";
        string expected = (await Cli.Pipe(Data, "parse", "--model", silo.Pipeline, "--format", "text")).Success();
        string query = $"tokenizer&tagger=&parser=&model=en-sample&data={Uri.EscapeDataString(Data)}";
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder["in.txt"], Data);
        Reply[] replies =
        [
            await silo.Send("GET", "/process?" + query),
            await silo.Send("POST", "/process", new StringContent(query, null, "application/x-www-form-urlencoded")),
            await silo.Send("POST", "/process", Form("tokenizer=", "tagger=", "parser=", "data=" + Data)),
            await silo.Send("POST", "/process?tokenizer&tagger&parser&model=en", Form("data=@" + folder["in.txt"])),
        ];
        Assert.All(replies, reply => Assert.Equal("en-sample-1", reply.Field("model")));
        Assert.All(replies, reply => Assert.Equal(WithoutIds(expected), WithoutIds(reply.Field("result"))));

        static string[] WithoutIds(string text) =>
            [.. text.Split('\n').Where(line => !line.StartsWith("# sent_id", StringComparison.Ordinal))];
    }

    [Fact]
    public async Task ConfidencesAndFurtherTreesAreThoseOfTheLibrary()
    {
        const string Data = "The dog sleeps. She reads.";
        string[] fields = ["data=" + Data, "tokenizer=", "tagger=", "parser=", "confidence=true", "k-best=2"];

        Assert.Equal(
            string.Concat(Pipeline.Load(silo.Pipeline).Parse(Data, new() { Confidence = true, KBest = 2 })),
            await Result(fields));
        (await silo.Send("POST", "/process", Form([.. fields, "output=vertical"]))).Refusal(400, "only the output");
        (await silo.Send("POST", "/process", Form([.. fields[..^1], "k-best=0"]))).Refusal(400, "from 1 to 100");
    }

    [Fact]
    public async Task TheTokeniserTakesItsOptionsAndComposedText()
    {
        const string Data = "data=cafe\u0301  dogs\nbark";
        Assert.Equal("caf\u00E9  dogs\nbark", await Result(Data, "tokenizer=", "output=plaintext"));
        string lines = await Result(Data, "tokenizer=presegmented;ranges;normalized_spaces", "tagger=none");
        Assert.Contains("= 2\n# text = bark\n1\tbark\t_\t_\t_\t_\t_\t_\t_\t", lines, StringComparison.Ordinal);
        Assert.Contains("TokenRange=11:15", lines, StringComparison.Ordinal);
        Assert.DoesNotContain("Spaces", lines, StringComparison.Ordinal);
    }

    [Fact]
    public async Task ALongAnswerIsWholeAcrossItsPieces()
    {
        string data = string.Concat(Enumerable.Repeat("é😀字 \"\n", 4000));
        Assert.Equal(data, await Result("data=" + data, "input=horizontal", "output=horizontal"));
    }

    [Theory]
    [InlineData("conllu", Tree + Tree)]
    [InlineData("horizontal=paragraphs", "de el a\u00A0<\n\nde el a\u00A0<\n")]
    [InlineData("vertical", "de\nel\na <\n\nde\nel\na <\n\n")]
    [InlineData("plaintext", "del \ta <del \ta <")]
    [InlineData("plaintext=normalized_spaces", "del a <\n\ndel a <\n")]
    public async Task OutputFormats(string format, string expected) =>
        Assert.Equal(expected, await Result("data=" + Tree + Tree, "output=" + format));

    [Fact]
    public async Task TreeFormatsListTheDependents()
    {
        var xml = System.Xml.Linq.XElement.Parse(await Result("data=" + Tree, "output=matxin"));
        Assert.Equal(["de", "el"], xml.Descendants("NODE").First().Elements().Select(n => n.Attribute("form")!.Value));
        Assert.EndsWith(
            """ "edges":[{"label":"case","target":1},{"label":"det","target":2}]}]}""".Trim() + "\n",
            await Result("data=" + Tree, "output=epe"),
            StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("tokenizer", 400, "'data' is missing")]
    [InlineData("data=&model=en-sam", 400, "'en-sam' does not exist")]
    [InlineData("data=&input=xml", 400, "Unknown input format")]
    [InlineData("data=&output=xml", 400, "Unknown output format")]
    [InlineData("data=&model=plain&tagger", 400, "does not contain a tagger")]
    [InlineData("data=word", 400, "Cannot read input data: data:1:")]
    [InlineData("data=%FF&tokenizer", 415, "not valid UTF-8")]
    public async Task ABadRequestIsRefusedInPlainText(string query, int status, string message) =>
        (await silo.Send("GET", "/process?" + query)).Refusal(status, message);

    [Fact]
    public async Task ABodyPastTheLimitIsRefusedWhetherOrNotItSaysSo()
    {
        string data = "data=" + new string('a', 65 << 10);
        (await silo.Send("POST", "/process", Form(data))).Refusal(413, "too large");
        (await silo.Send("POST", "/process", Form(data), ("Transfer-Encoding", "chunked"))).Refusal(413, "too large");
    }

    [Fact]
    public async Task SlowClientsHoldPlacesButNoWorker()
    {
        using (await Stall())
        using (await Stall())
        {
            Assert.Equal(Tree, await Result("data=" + Tree));
            using (await Stall())
            {
                (await silo.Send("GET", "/process?data=")).Refusal(429, "The limit is 3");
                Assert.Equal("ok\n", (await silo.Send("GET", "/healthz")).Text);
            }
        }

        Assert.Equal(Tree, await Result("data=" + Tree));
    }

    /// <summary>A place is given back just after its answer, so a client may find it still taken.</summary>
    private async Task<string> Result(params string[] fields)
    {
        for (int attempt = 0; ; attempt++, await Task.Delay(50))
        {
            Reply reply = await silo.Send("POST", "/process", Form(fields));
            if (reply.Response.Headers.RetryAfter is null || attempt == 200)
            {
                return reply.Field("result");
            }
        }
    }

    /// <summary>A client that has been let in, and has not sent its body.</summary>
    private async Task<IDisposable> Stall()
    {
        for (int attempt = 0; ; attempt++, await Task.Delay(50))
        {
            var client = new TcpClient(silo.Http.BaseAddress!.Host, silo.Http.BaseAddress.Port);
            await client.GetStream().WriteAsync(Encoding.ASCII.GetBytes(
                "POST /process HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\nContent-Length: 9\r\n"
                + "Content-Type: application/x-www-form-urlencoded\r\n\r\n"));
            if (await new StreamReader(client.GetStream()).ReadLineAsync() == "HTTP/1.1 100 Continue")
            {
                return client;
            }

            client.Dispose();
            Assert.True(attempt < 200, "no place came free");
        }
    }
}
