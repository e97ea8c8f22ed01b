using System.Buffers;
using System.Text;
using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Formats.Detection;

namespace Espalier.Tests.Formats;

public sealed class RecordTests
{
    private const string Table = "id,url,text\nd1,u1,\"Boats sail, \"\"far\"\".\n\nYes.\"\nd2,,Café opens.\n";

    private static readonly string[] Documents = ["id = d1|# url = u1|Boatssail,\"far\".Yes.", "id = d2|Caféopens."];

    private static InputOptions KeepUrl => new() { KeepFields = ["url"] };

    [Theory]
    [InlineData("a.csv", Table)]
    [InlineData("-", Table)]
    [InlineData("a.tsv", "Doc ID\tURL\tText\nd1\tu1\t\"Boats sail, \"\"far\"\".\n\nYes.\"\nd2\t\tCafé opens.")]
    [InlineData("a.jsonl", """
        {"id": "d1", "url": "u1", "text": "Boats sail, \"far\".\n\nYes."}
        {"ID": "d2", "url": NaN, "x": [-Infinity, "NaN"], "Text": "Café opens."}
        """)]
    [InlineData("-", """
        [{"id": "d1", "url": "u1", "x": [{"]": "\\"}], "text": "Boats sail, \"far\".\n\nYes."},
         {"id": "d2", "TEXT": 1, "text": "Café opens."}]
        """)]
    [InlineData("a.json", """
        {
          "id": "d1", "url": "u1", "text": "Boats sail, \"far\".\n\nYes."
        }
        {"id": "d2", "text": "Café opens."}
        """)]
    [InlineData("wiki_00", """
        <doc id="d1" url="u1" title="The "Big" Boat">
        Boats sail, &quot;far&quot;.

        Yes.
        </doc>
        <doc id="d2" title="Café">
        Café opens.
        </doc>
        """)]
    public void EachFormatGivesTheSameDocumentsWholeOrInStretches(string name, string text)
    {
        Read whole = Read.Of(text, name, KeepUrl);
        Assert.Equal(Documents, whole.Documents);
        Assert.Equal(whole.ConllU, Read.Of(Encoding.UTF8.GetBytes(text), name, KeepUrl, stretchBytes: 1).ConllU);
    }

    [Theory]
    [InlineData("semicolons")]
    [InlineData("tabs")]
    [InlineData("crlf")]
    [InlineData("cr")]
    [InlineData("cr between rows")]
    [InlineData("bom")]
    [InlineData("utf-16")]
    [InlineData("latin-1")]
    [InlineData("all quoted")]
    [InlineData("empty rows")]
    [InlineData("title")]
    [InlineData("index column")]
    [InlineData("joined")]
    public void HoweverATableIsSavedItGivesTheSameBytes(string saving)
    {
        string[][] rows =
            [["id", "url", "text"], ["d1", "u1", "\"Boats sail, \"\"far\"\".\n\nYes.\""], ["d2", "", "Café opens."]];
        string Join(string separator, string end, Func<string[], IEnumerable<string>>? change = null) =>
            string.Concat(rows.Select(row => string.Join(separator, change?.Invoke(row) ?? row) + end));
        string text = saving switch
        {
            "semicolons" => "sep=;\n" + Join(";", "\n"),
            "tabs" => Join("\t", "\t\n"),
            "crlf" => Table.ReplaceLineEndings("\r\n"),
            "cr" => Table.ReplaceLineEndings("\r"),
            "cr between rows" => Join(",", "\r"),
            "bom" or "utf-16" => "\uFEFF" + Table,
            "all quoted" => Join(",", "\n", row => row.Select(cell => cell.StartsWith('"') ? cell : $"\"{cell}\"")),
            "empty rows" => "\n,,\n" + Join(",", "\n,,\n\n"),
            "title" => "Our text, exported,,\n\n" + Table,
            "index column" => Join(",", "\n", row => row.Prepend(row == rows[0] ? "" : "0")),
            "joined" => Table.Replace("d2,", "\uFEFFid,url,text\nd2,", StringComparison.Ordinal),
            _ => Table,
        };
        Encoding encoding =
            saving switch { "utf-16" => Encoding.Unicode, "latin-1" => Encoding.Latin1, _ => Encoding.UTF8 };

        Assert.Equal(
            Read.Of(Table, "a.csv", KeepUrl).ConllU, Read.Of(encoding.GetBytes(text), "a.csv", KeepUrl).ConllU);
    }

    [Fact]
    public void QuotesInTsvWithoutQuotingAreText() => Assert.Equal(
        ["id = 1|\"Go,\"hesaid.", "id = 2|\"Nobodycame.", "id = 3|A5\"disk."],
        Read.Of("id\ttext\n1\t\"Go,\" he said.\n2\t\"Nobody came.\n3\tA 5\" disk.\n", "a.tsv").Documents);

    [Fact]
    public void FieldsMayBeDottedPathsInAnyLetterCase() => Assert.Equal(
        ["id = a1|# meta.n = 2.50|# meta.tags = [1, 2]|# a.b = x\\ny|Itrains."],
        Read.Of(
            """
            {"Content": "It rains.", "warc": {"Record-ID": "a1"}, "meta": {"n": 2.50, "tags": [1, 2]}, "a.b": "x\ny"}
            """,
            "a.jsonl",
            new() { TextField = "content", IdField = "warc.record-id", KeepFields = ["meta.n", "meta.tags", "a.b"] })
            .Documents);

    [Fact]
    public void TheNumbersOfNumberedLinesAreSentenceIds()
    {
        string conllu = Read.Of("7\tIt rains. It pours.\r\n\r\n12\tNobody came.", "leipzig.txt").ConllU;
        Assert.Equal(
            "# newdoc|# newpar|# sent_id = 7|# text = It rains. It pours.|# sent_id = 12|# text = Nobody came.",
            string.Join('|', conllu.Split('\n').Where(line => line.StartsWith('#'))));
    }

    [Theory]
    [InlineData("a.jsonl", "{\"text\":\"One.\"}\n", "{\"text\":null}\n", "{\"text\":\"Two.\"}", "is not a string")]
    [InlineData("a.jsonl", "{\"text\":\"One.\"}\n", "{\"text\":\"\\ud83d\"}\n", "{\"text\":\"Two.\"}", "surrogate")]
    [InlineData("a.jsonl", "{\"text\":\"One.\"}\n", "{\"text\":\"a\0\"}\n", "{\"text\":\"Two.\"}", "zero byte")]
    [InlineData("a.json", "[{\"text\":\"One.\"},\n", "{\"text\":x}", ",{\"text\":\"Two.\"}]", "JSON is broken")]
    [InlineData("a.json", "[{\"text\":\"One.\"},\n", "null", ",{\"text\":\"Two.\"}]", "not a JSON object")]
    [InlineData("a.csv", "n,text\n1,One.\n", "2,\"Open\n", "3,\"Two.\"\n", "quote is not closed")]
    [InlineData("a.csv", "n,text\n1,One.\n", "2,Well, no\n", "3,Two.\n", "3 cell(s)")]
    [InlineData("a.txt", "1\tOne .\n", "Stray line\n", "3\tTwo .\n", "number and a tab")]
    [InlineData(
        "a", "<doc id=\"\">\nOne.\n</doc>\n", "<doc id=\"\">\nCut\n", "<doc id=\"\">\nTwo.\n</doc>", "no </doc>")]
    [InlineData("a.txt", "One.\n\n", "Ba\0d.\n", "\nTwo.", "zero byte")]
    [InlineData("a.txt", "", "Ba\0d.\n", "\nOne.\n\nTwo.", "zero byte")]
    public void DirtCostsItsRecordAndNoOther(string name, string before, string bad, string after, string cause)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(before + bad + after);
        int line = before.Count('\n'.Equals) + 1;
        InputException stop = Assert.Throws<InputException>(() => Read.Of(bytes, name));
        Assert.Equal(line, stop.Line);
        Assert.Contains("--on-error skip", stop.Cause, StringComparison.Ordinal);

        foreach (int stretchBytes in (int[])[0, 1])
        {
            Read read = Read.Of(bytes, name, null, OnError.Skip, stretchBytes);
            Finding finding = Assert.Single(read.Findings);
            Assert.Equal("One.Two.", string.Concat(read.Documents).Replace("|", "", StringComparison.Ordinal));
            Assert.Equal(line, finding.Line);
            Assert.Contains(cause, finding.Cause, StringComparison.Ordinal);
            Assert.Equal(
                bad.TrimEnd().Replace("\0", @"\u0000", StringComparison.Ordinal) + "\n",
                Encoding.UTF8.GetString(finding.Text));
        }
    }

    [Fact]
    public void AZeroCharacterInJsonIsASpaceAndIsCounted()
    {
        Read read = Read.Of("""{"text":"It\u0000rains."}""", "a.jsonl");
        Assert.Contains("# text = It rains.\n", read.ConllU, StringComparison.Ordinal);
        Assert.DoesNotContain('\0', read.ConllU);
        Assert.Equal(1, read.Tally[CorpusReader.ZeroCharacters]);
    }

    [Theory]
    [InlineData(
        "a.csv", "n,body\n1,It rains.\n", "a.csv:1: the table has no column 'text' (its first row is 'n,body')")]
    [InlineData("a.tsv", "d1\tIt rains now.\n", "a.tsv:1: the table has no column 'text'")]
    [InlineData("a.json", "[{\"text\":\"a\"},\n{\"text\":\"b\"}", "a.json:2: the JSON is cut short")]
    [InlineData("a.json", "[{\"text\":\"a\"},\n{\"text\":\"b}\n]", "a.json:2: a JSON string is not closed")]
    [InlineData("a.jsonl", "{\"body\":\"a\"}", "no record has the field 'text'")]
    [InlineData("a.jsonl", "{\"text\":\"a\"}", "no record has the field 'url'; --keep-field")]
    [InlineData("a.csv", "n,text\n1,It rains.\n", "no record has the field 'url'; --keep-field")]
    public void SkippingHidesNoFaultOfTheWholeInput(string name, string text, string message) => Assert.StartsWith(
        message,
        Assert.ThrowsAny<EspalierException>(() => Read.Of(text, name, KeepUrl, OnError.Skip)).Message,
        StringComparison.Ordinal);

    [Theory]
    [InlineData("heading.md", "# The harbour\n\nThe ferry leaves.", "text")]
    [InlineData("-", "#rain falls today.\n", "text")]
    [InlineData("a.txt", "Chapter 1\tThe harbour\nThe ferry leaves at noon.\n", "text")]
    [InlineData("a.txt", "\tIt was late.\n\tNobody came.\n", "text")]
    [InlineData("a.txt", "Ann:\tYes.\nBob:\tNo, it is not.\n", "text")]
    [InlineData("a.txt", "Text, sound, film\nand more, much more, follow.\n", "text")]
    [InlineData("a.txt", "[1] It rains.\n", "text")]
    [InlineData("a.txt", "1\t雨が降っている。\n", "numbered")]
    [InlineData("a.tsv", "1\tIt rains.\n", "numbered")]
    [InlineData("a.txt", "id\ttext\n1\tIt rains.\n", "tsv")]
    [InlineData("-", "Doc ID, url, text\n1, u, It rains.\n", "csv")]
    [InlineData("-", " id \t text \n1\tIt rains.\n", "tsv")]
    [InlineData("a.json", "// exported\n[{\"text\": \"a\"}]", "json")]
    [InlineData("a.tsv", "A\tDT\ntext\tNN\n", "malttab")]
    [InlineData("a.csv.xz", "x,y\n", "csv")]
    [InlineData("a.tsv", "Text\tNN\t0\troot\n", "malttab")]
    [InlineData("a.tsv", "Cats\tNNS\nnap\tVBP\n", "malttab")]
    [InlineData("a.tsv", "# text = text\n1\ttext\t_\t_\t_\t_\t0\troot\t_\t_\n", "conllu")]
    [InlineData("a.json", "{\"text\": \"a\"}\n", "jsonl")]
    public void TheFormatIsDetected(string name, string head, string format) =>
        Assert.Equal(format, CorpusFormats.Detect(Encoding.UTF8.GetBytes(head), name).Name);

    [Theory]
    [InlineData("1\tA\ta\tN\tN\t_\t0\tROOT\t_\t_\n2\tB\tb\tN\tN\t_\t1\tX\t_\t_\0\n\n", 2)]
    [InlineData("1\tA\ta\tN\tN\t_\t0\tROOT\t_\t_\n2\tB\tb\tN\tN\t_\t1\0\tX\t_\t_\n\n", 2)]
    [InlineData("# a\0\n# b\n1\tA\ta\tN\tN\t_\t0\troot\t_\t_\n\n", 1)]
    [InlineData("#SDP 2015\n#1\n1\tA\ta\tN\t+\t+\t_\t_\n2\tB\tb\tN\t-\t-\t_\tARG1\0\n\n", 4)]
    public void AZeroByteInATreebankIsNamedWithItsLine(string text, int line) => Assert.Equal(
        $"test:{line}: {Finding.ZeroByte}",
        Assert.Throws<InputException>(() => Corpus.Parse(text, Annotation.Native)).Message);

    [Fact]
    public void AByteOrderMarkInsideATreebankIsWarnedOfWithItsLine()
    {
        string text = "# sent_id = a\n# text = \uFEFFA\n1\t\uFEFFA\ta\tX\t_\t_\t0\troot\t_\t_\n\n";
        Assert.Equal(
            [new(2, false, "the comment holds a byte-order mark"), new(3, false, "FORM holds a byte-order mark")],
            Read.Of(text, "a.conllu", null, OnError.List).Findings);
    }

    [Theory]
    [InlineData("text", "It rains. Café opens. ", "\n\n")]
    [InlineData("lines", "It rains. ", "\r\n")]
    [InlineData("conllu", "1\tA\ta\tX\t_\t_\t0\troot\t_\t_\n\n", "1\tbad\r\n \r\n")]
    public void StretchesGiveWhatTheWholeInputGives(string format, string unit, string rare)
    {
        var random = new Random(1);
        byte[] bytes = Encoding.UTF8.GetBytes(
            string.Concat(Enumerable.Range(0, 6000).Select(at => at is < 300 && random.Next(20) == 0 ? rare : unit)));
        var options = new InputOptions { Format = CorpusFormats.Parse(format), TokenRanges = true };
        Read whole = Read.Of(bytes, "a", options, OnError.Skip);
        Read cut = Read.Of(bytes, "a", options, OnError.Skip, stretchBytes: 700);

        Assert.Equal(whole.ConllU, cut.ConllU);
        Assert.Equal(whole.Findings.Select(each => each.Line), cut.Findings.Select(each => each.Line));
    }

    [Fact]
    public void TheFilterReportsWhatItSkipsInOrder()
    {
        string text = string.Concat(Enumerable.Range(1, 900).Select(
            line => $"{{\"text\": {(line % 7 == 0 ? "null" : line % 11 == 0 ? "\"Unfit\"" : "\"Fine\"")}}}\n"));
        using var input = CorpusInput.Open(new MemoryStream(Encoding.UTF8.GetBytes(text)), "-");
        CorpusReader reader = input.Read(new("-", Annotation.None));
        var lines = new List<long>();
        (reader.OnError, reader.Report) = (OnError.Skip, finding => lines.Add(finding.Line));
        using var output = new MemoryStream();

        SentenceFilter.Run(reader, () => new Picky(), output, threads: 3);

        Assert.Equal(
            Enumerable.Range(1, 900).Where(line => line % 7 == 0 || line % 11 == 0), lines.Select(line => (int)line));
        Assert.Equal(900 - lines.Count, output.Length);
    }

    /// <summary>Writes a byte for each sentence, and refuses those that begin with U.</summary>
    private sealed class Picky : ISentenceProcessor
    {
        private readonly ITokeniser _tokeniser = Read.Tokeniser();

        public ITokeniser Tokeniser() => _tokeniser;

        public void Process(Sentence sentence, IBufferWriter<byte> output) => output.Write(
            sentence.Word(1, Column.Form)[0] == 'U' ? throw new SentenceException(sentence, 0, "unfit") : "."u8);

        public void Summarise(Tally tally)
        {
        }
    }
}
