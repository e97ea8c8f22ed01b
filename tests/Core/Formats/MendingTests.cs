using System.Buffers;
using System.Text;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Formats.Treebanks;

namespace Espalier.Tests.Formats;

public class MendingTests
{
    private const string Row = "\ta\ta\tX\t_\t_\t0\troot\t_\t_\n";

    private static readonly string Quotes = Inline.Tabbed("""
        # text = "Hi", 😀
        1 " " PUNCT _ _ 2 punct _ _
        2 "Hi" hi X _ Case=Acc,Dat 0 root _ _
        3 😀 a~b X _ _ 2 dep 2:obl:in:loc _

        1 , , PUNCT _ _ 2 punct _ _
        2 " " X _ _ 0 root _ _
        """).Replace("a b", "a\u2028\u0085b", StringComparison.Ordinal);

    public static MatrixTheoryData<string, string> Layouts => new(
        ["conllu", "conllx", "sdp2014", "sdp2015", "quotes"],
        ["joined", "marks", "sheet", "quoted sheet", "trailing", "title", "title apart", "names", "aligned"]);

    [Theory]
    [MemberData(nameof(Layouts))]
    public void AnOrdinaryFileReadsAsTheCleanOneAtEveryCut(string sample, string layout)
    {
        string clean = sample == "quotes" ? Quotes : Inline.Named(sample);
        clean = sample == "conllx" ? clean[..(clean.IndexOf("\n\n", StringComparison.Ordinal) + 2)] : clean;
        string twice = clean + clean.Replace("#SDP 2015\n", "", StringComparison.Ordinal);
        byte[] bytes = Encoding.UTF8.GetBytes(layout switch
        {
            "joined" => clean[..^1] + clean[..^1],
            "marks" => "\uFEFF" + clean[..^1] + "\uFEFF" + clean,
            "sheet" => Sheet(twice, cell => cell.AsSpan().ContainsAny('"', ',')),
            "quoted sheet" => Sheet(twice, cell => !cell.All(char.IsAsciiDigit)),
            "trailing" => twice.Replace("\n", "\t\t\n", StringComparison.Ordinal),
            "title" => "My treebank, second draft\n" + twice,
            "title apart" => "My treebank\n\nID\tFORM\tLEMMA\tPOS\n" + twice,
            "names" => "id\tform\tlemma\tupos\txpos\tfeats\thead\tdeprel\tdeps\tmisc\n" + twice,
            _ => string.Join('\n', twice.Split('\n').Select(line =>
                line.Contains(' ') || line.Contains('"') ? line : line.Replace("\t", "   ", StringComparison.Ordinal))),
        });

        List<Sentence> sentences = Corpus.Read(bytes, Annotation.Native);
        Assert.Equal(twice, Encoding.UTF8.GetString(Corpus.Write(sentences)));
        (string text, List<string> findings) = SameAtEveryCut(bytes, sentences[0].Format, OnError.List);
        Assert.EndsWith(text, twice, StringComparison.Ordinal);
        Assert.NotEmpty(findings);
        Assert.DoesNotContain(findings, finding => finding.Contains("error", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("a\ta\tX\t_\t_\t0\troot\t_\t_\n\n", 1)]
    [InlineData("x" + Row + "1" + Row + "\n", 1)]
    [InlineData("Hello\n2" + Row + "\n", 1)]
    [InlineData("a a X _ _ 0 root _ _\n\n1" + Row, 1)]
    [InlineData("1" + Row + "\nA title\n1" + Row, 3)]
    [InlineData("1 10 000 NUM _ _ _ 0 root _\n\n", 1)]
    [InlineData("1" + Row + "2" + Row + "1" + Row + "4" + Row, 3)]
    [InlineData("1\ta\ta\tX\t_\t_\t0\troot\t_\t_# sent_id = 2\n# text = a\n1" + Row, 2)]
    public void WhatHasNoSingleReadingIsRefusedByLine(string text, int line) => Assert.Equal(
        line,
        Assert.Throws<InputException>(() => Corpus.Read(Encoding.UTF8.GetBytes(text), name: "a.conllu")).Line);

    [Fact]
    public void SkippingKeepsTheRestAndReportsEachBadSentenceOnceWithItsLines()
    {
        const string Good = "1" + Row + "\n", Short = "# a\n1\tb\n2" + Row, Gap = "1" + Row + "3" + Row;
        byte[] bytes = Encoding.UTF8.GetBytes($"{Good}{Short}\n\n{Good}{Gap}# next\n{Good}");

        (string text, List<string> findings) = SameAtEveryCut(bytes, ConllUFormat.Instance, OnError.Skip);

        Assert.Equal($"{Good}{Good}# next\n{Good}", text);
        Assert.Equal(
            [
                "4 error expected 10 tab-separated columns, found 2" + Short,
                "11 error expected word id 2, found '3'" + Gap,
            ],
            findings);
    }

    [Fact]
    public void EveryFaultOfOneSentenceIsListedAtItsLine()
    {
        byte[] bytes = Encoding.UTF8.GetBytes(Inline.Tabbed("""
            1 a a X _ _ 9 dep _ _
            2 b b
            # late
            3 c c X _ _ 4 dep 7:dep _
            4 d d X _ _ 3 dep dep _
            """));
        Assert.Equal(
            ["1 error HEAD", "2 error expected", "3 error a", "4 error the", "4 error the", "5 error the"],
            SameAtEveryCut(bytes, ConllUFormat.Instance, OnError.List).Findings
                .Select(finding => string.Join(' ', finding.Split(' ')[..3])));
    }

    [Theory]
    [InlineData("warning LEMMA begins or ends with a space", "columns-format-minimal")]
    [InlineData("error expected 10", "columns-format extra-field")]
    [InlineData("error expected word id", "duplicate-id id-starting-from-2 id-with-extra-0 invalid-line nan-id")]
    [InlineData("error expected word id", "invalid-word-id invalid-word-interval nonsequential-id")]
    [InlineData("error expected word id", "word-id-sequence word-id-sequence-2 tanl-broken")]
    [InlineData("is empty", "empty-field empty-head")]
    [InlineData("error the comment is not followed", "empty-sentence misplaced-comment-end")]
    [InlineData("error a comment stands inside", "misplaced-comment misplaced-comment-mid")]
    [InlineData("warning an extra blank line", "extra-empty-line")]
    [InlineData("error the DEPS", "invalid-deps-id invalid-deps-syntax")]
    [InlineData("error HEAD '3'", "invalid-head")]
    [InlineData("ends before it starts", "invalid-range reversed-word-interval")]
    [InlineData("is out of order", "misindexed-empty-node nonsequential-empty-node-id")]
    [InlineData("must stand on the line before", "misordered-multiword misplaced-range misplaced-word-interval")]
    [InlineData("must stand on the line before", "out-of-bounds-range")]
    [InlineData("empty node", "misplaced-empty-node misplaced-empty-node-2")]
    [InlineData("overlaps", "overlapping-multiword overlapping-range overlapping-word-interval")]
    [InlineData("warning the final blank line", "missing-final-line")]
    [InlineData("warning the sentence has several roots", "multiple-roots")]
    [InlineData("warning UPOS of a multiword token", "mwt-nonempty-field")]
    [InlineData("warning lines end in CRLF", "non-unix-newline")]
    [InlineData("warning the blank line holds", "pseudo-empty-line seemingly-empty-line")]
    [InlineData("error the heads form a cycle", "self-cycle-head")]
    [InlineData("warning XPOS holds a space", "space-in-field")]
    [InlineData("warning the line ends in a tab", "trailing-tab")]
    [InlineData("warning LEMMA is not in Unicode's form NFC", "unicode-normalization")]
    public void TheFaultOfEachInvalidCaseIsNamed(string fault, string cases)
    {
        string folder = TestData.Shared("data/conllu-cases/invalid");
        Assert.All(cases.Split(' '), name =>
        {
            byte[] bytes = File.ReadAllBytes(Path.Join(folder, name + ".conllu"));
            List<string> findings = Read(bytes, ConllUFormat.Instance, OnError.List, 0).Findings;
            Assert.Contains(findings, finding => finding.Contains(fault, StringComparison.Ordinal));
            Assert.Equal(
                findings.Exists(finding => finding.Contains(" error ", StringComparison.Ordinal)),
                Record.Exception(() => Corpus.Read(bytes, Annotation.Tree | Annotation.Graph)) is InputException);
        });
    }

    [Fact]
    public void ValidCasesComeBackAsTheyWereWithNoFinding() =>
        Assert.All(Directory.GetFiles(TestData.Shared("data/conllu-cases/valid")), file =>
        {
            (string text, List<string> findings) =
                Read(File.ReadAllBytes(file), ConllUFormat.Instance, OnError.List, 0);
            Assert.Equal(File.ReadAllText(file), text);
            Assert.Empty(findings);
        });

    [Theory]
    [InlineData("ud")]
    [InlineData("conllx")]
    [InlineData("sdp")]
    public void RealTreebanksHaveNoErrors(string folder) =>
        Assert.All(Directory.GetFiles(TestData.Shared("data/" + folder)), file =>
        {
            using var reader =
                CorpusFormats.OpenTreebank(File.OpenRead(file), file, Annotation.Native | Annotation.Graph);
            var sentence = new Sentence();
            (reader.OnError, reader.Report) = (OnError.Skip, finding => Assert.Fail(finding.ToString()));
            Assert.NotEmpty(Enumerable.Range(0, int.MaxValue).TakeWhile(_ => reader.Read(sentence)).ToList());
        });

    /// <summary>Every row is filled up to one width, and empty rows at the end are not saved.</summary>
    private static string Sheet(string text, Func<string, bool> quotes) =>
        string.Concat(text.TrimEnd('\n').Split('\n').Select(line => line.Split('\t')).Select(cells => string.Join(
            '\t',
            cells.Select(cell => quotes(cell) ? $"\"{cell.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : cell)
                .Concat(Enumerable.Repeat("", 10 - cells.Length))) + "\r\n"));

    private static (string Text, List<string> Findings) SameAtEveryCut(byte[] bytes, CorpusFormat format, OnError mode)
    {
        (string text, List<string> findings) = Read(bytes, format, mode, 0);

        // A cut acts through the line that it falls in, so those within a byte of a line's end stand for all.
        foreach (int cut in Enumerable.Range(1, bytes.Length - 1)
            .Where(cut => cut == 1 || bytes.AsSpan((cut - 1)..Math.Min(cut + 2, bytes.Length)).Contains((byte)'\n')))
        {
            (string cutText, List<string> cutFindings) = Read(bytes, format, mode, cut);
            Assert.Equal(text, cutText);
            Assert.Equal(findings, cutFindings);
        }

        return (text, findings);
    }

    private static (string Text, List<string> Findings) Read(byte[] bytes, CorpusFormat format, OnError mode, int cut)
    {
        var output = new ArrayBufferWriter<byte>();
        var findings = new List<Finding>();
        var sentence = new Sentence();
        long lines = 0;
        foreach ((int start, int end) in new[] { (0, cut), (cut, bytes.Length) })
        {
            var stream = new MemoryStream(bytes) { Position = start };
            using var reader = SentenceReader.OpenRange(
                stream, "test", format, Annotation.Native | Annotation.Graph, start, end);
            (reader.OnError, reader.Report) = (mode, each => findings.Add(each with { Line = each.Line + lines }));
            while (reader.Read(sentence))
            {
                SentenceWriter.Write(sentence, output);
            }

            lines += reader.Lines;
        }

        return (Encoding.UTF8.GetString(output.WrittenSpan), [.. findings.OrderBy(each => each.Line).Select(each =>
            $"{each.Line} {(each.IsError ? "error" : "warning")} {each.Cause}{Encoding.UTF8.GetString(each.Text)}")]);
    }
}
