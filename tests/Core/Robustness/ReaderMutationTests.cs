using System.Buffers;
using System.IO.Compression;
using System.Text;
using Espalier.Classes;
using Espalier.Conversion;
using Espalier.Drawing;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Formats.Records;
using Espalier.Formats.Streams;
using Espalier.Formats.Treebanks;
using Espalier.Grammar;
using Espalier.Pipelines;
using Espalier.Tests.Formats;
using Espalier.Tests.Grammar;
using Espalier.Tests.Scoring;

namespace Espalier.Tests.Robustness;

public sealed class ReaderMutationTests
{
    public static TheoryData<string> Formats => [.. CorpusFormats.Names.Except([ParquetFormat.Instance.Name])];

    private static string[] Written => [.. CorpusFormats.Names.Where(name => CorpusFormats.Parse(name).CanWrite)];

    [Theory, MemberData(nameof(Formats))]
    public void ADamagedInputIsRefusedOrUsed(string name)
    {
        CorpusFormat format = CorpusFormats.Parse(name);
        byte[] whole = Sample(format);
        Model model = Tiny.ModelOf(format.IsSdp ? "1ec-p2" : Tiny.Pipeline);
        Assert.NotEqual(0, Parse(model, whole, format));

        Campaign.Run(200, random =>
        {
            byte[] bytes = random.Next(4) switch
            {
                0 => random.Mutate(Pack(whole, random)),
                1 => Pack(random.Mutate(whole), random),
                _ => random.Mutate(whole),
            };
            CorpusFormat? given = random.Next(2) == 0 ? format : null;
            switch (random.Next(format.IsText ? 2 : 6))
            {
                case 0:
                    Parse(model, bytes, given);
                    break;
                case 1:
                    Converted(bytes, given, CorpusFormats.Parse(random.Pick(Written)));
                    break;
                case 2:
                    Scores.Of(random.Pick([whole, bytes]), bytes).ToTable();
                    break;
                case 3:
                    GoOn(bytes, format, random.Pick([OnError.Skip, OnError.List]));
                    break;
                default:
                    OnError onError = random.Pick(Enum.GetValues<OnError>());
                    Measure(bytes, given, onError, graph: format.IsSdp || random.Next(2) == 0);
                    break;
            }
        });
    }

    [Fact]
    public void ABadFirstRowDoesNotInheritTheRangeOfTheSentenceBefore()
    {
        var findings = new List<Finding>();
        byte[] bytes = Encoding.UTF8.GetBytes(Inline.ConllU.Split("\n\n")[0] + "\n\n1\tshort\n\n");
        using var reader = CorpusFormats.OpenTreebank(new MemoryStream(bytes), "input", Annotation.Tree);
        (reader.OnError, reader.Report) = (OnError.List, findings.Add);

        Assert.True(reader.Read(new Sentence()));
        Assert.False(reader.Read(new Sentence()));
        Assert.Equal(11, Assert.Single(findings, finding => finding.IsError).Line);
    }

    [Fact]
    public void ADamagedGrammarIsRefusedOrBinarisedAndExported()
    {
        byte[] whole = Encoding.UTF8.GetBytes(Extracted.Text(Extracted.From([Extracted.Hearing]).Grammar.Rules));
        Campaign.Run(500, random =>
        {
            Dictionary<Rule, long> rules = GrammarFile.Read(new MemoryStream(random.Mutate(whole)), "g");
            Assert.NotNull(new DiscoDopExport(new BinarisedGrammar(rules, CancellationToken.None).Rules).Rules);
        });
    }

    private static byte[] Sample(CorpusFormat format) => Encoding.UTF8.GetBytes(format switch
    {
        JsonLinesFormat => """
            {"id": "a\u00e9", "meta": {"text": [1, 2.5, null]}, "text": "Don't go.\n\nIt\ud83d\ude00 barks."}
            {"text": "猫", "id": 7}

            """,
        JsonArrayFormat => """[{"id": NaN, "a": {"b": [1, "]"]}, "text": "Don't go.\n\n猫"}, {"text": "\"It\""}]""",
        DelimitedFormat => "Title\nid,text\na,\"Don't go,\r\n\"\"猫\"\".\"\r\n,\nb,It barks.\n",
        NumberedLinesFormat => "1\tDon't go.\n2\t猫 barks.\n",
        WikiExtractorFormat => "<doc id=\"1\" title=\"猫\">\nDon't go &amp; see.\n</doc>\n<doc id=\"2\">\n</doc>\n",
        WordsFormat { IsLineBased: false } => "Do\nn't\ngo\n\n10 000\n猫\n",
        _ when format.IsText => "Don't go, İlkay. See http://example.org/a?b=1\nCafe\u0301 猫!\n\nIt barks.\n",
        _ when format.IsSdp || format is ConllFormat => Inline.Named(format.Name),
        _ => Converted(Inline.Bytes("conllu"), ConllUFormat.Instance, format),
    });

    private static string Converted(byte[] bytes, CorpusFormat? format, CorpusFormat target)
    {
        using var output = new MemoryStream();
        using var input = InputStream.Open(new MemoryStream(bytes), "input", format);
        var converter = new Converter(new(target) { DropArcs = true }, output, new Losses());
        converter.Add(input, "input", format);
        converter.Finish();
        return Encoding.UTF8.GetString(output.ToArray());
    }

    private static byte[] Pack(byte[] bytes, Random random)
    {
        if (random.Next(3) == 0)
        {
            Encoding wide = random.Pick([Encoding.Unicode, Encoding.BigEndianUnicode]);
            return [.. wide.Preamble, .. Encoding.Convert(Encoding.UTF8, wide, bytes)];
        }

        if (random.Next(2) == 0)
        {
            using var compressor = new ZstdSharp.Compressor();
            return compressor.Wrap(bytes).ToArray();
        }

        using var packed = new MemoryStream();
        using (var packer = new GZipStream(packed, CompressionLevel.Fastest))
        {
            packer.Write(bytes);
        }

        return packed.ToArray();
    }

    private static int Parse(Model model, byte[] bytes, CorpusFormat? format) => new TextPipeline(model)
        .Run(new MemoryStream(bytes), "input", new() { Format = format, TokenRanges = true }, new())
        .Sum(sentence => Corpus.Write([sentence]).Length);

    private static void GoOn(byte[] bytes, CorpusFormat format, OnError onError)
    {
        using var reader =
            CorpusFormats.OpenTreebank(new MemoryStream(bytes), "input", Annotation.Native | Annotation.Graph, format);
        (reader.OnError, reader.Report) = (onError, finding => Assert.True(finding.Line > 0));
        for (var sentence = new Sentence(); reader.Read(sentence);)
        {
            Assert.NotEmpty(Corpus.Write([sentence]));
        }
    }

    private static void Measure(byte[] bytes, CorpusFormat? format, OnError onError, bool graph)
    {
        using var reader =
            CorpusFormats.OpenTreebank(
                new MemoryStream(bytes), "input", graph ? Annotation.Graph : Annotation.Tree, format);
        (reader.OnError, reader.Report) = (onError, finding => Assert.InRange(finding.Line, 1, int.MaxValue));
        var coverage = new CoverageProcessor(new(Graph: graph));
        var output = new ArrayBufferWriter<byte>();
        for (var sentence = new Sentence(); reader.Read(sentence);)
        {
            coverage.Process(sentence, output);
            SentenceWriter.Write(sentence, output);
            ArcDiagram.ToSvg(sentence, graph: graph);
        }
    }
}
