using System.Buffers;
using System.Text;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Formats.Treebanks;

namespace Espalier.Tests.Formats;

public sealed class MappedFormatTests
{
    internal static string Plus { get; } = Inline.Tabbed("""
        # global.columns = FORM X:MWE ID DEPREL HEAD
        # sent_id = 1
        Don't * 1-2 _ _
        Do 1:V 1 root 0
        n't 1 2 advmod 1
        """) + "#\t_\t1\troot\t0\n1\t*\t2\tnummod\t1\n\n";

    internal static string Conll2009 { get; } = Inline.Tabbed("""
        1 Cats cat cats NNS NN _ n=p 2 0 SBJ ROOT _ _ A0
        2 nap nap nap VBP VBP _ _ 0 1 ROOT OBJ Y nap.01 _

        1 Oh oh _ UH _ _ _ 0 _ ROOT _ _ _
        """);

    internal static string Malt => "#\t#\t0\tROOT\n1\tCD\t1\tNMOD\n2\tCD\t1\tNMOD\n\nNew York\tNNP\t0\tROOT\n\n";

    private static string Named(string format) => format switch
    {
        "conllup" => Plus,
        "conll2009" => Conll2009,
        "malttab" => Malt,
        _ => Inline.Named(format),
    };

    [Theory]
    [InlineData("conllup")]
    [InlineData("conll2009")]
    [InlineData("malttab")]
    public void AnyCutOfAFileGivesItBackByteForByte(string name)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(Named(name));
        CorpusFormat format = CorpusFormats.Detect(bytes, "-");
        string? header = PlusColumns.HeaderIn(bytes);
        Assert.Equal(name, format.Name);
        for (int size = 1; size <= bytes.Length; size++)
        {
            var output = new ArrayBufferWriter<byte>();
            output.Write(format.Header(header is null ? null : new(header)));
            for (int start = 0; start < bytes.Length; start += size)
            {
                using var reader = SentenceReader.OpenRange(
                    new MemoryStream(bytes[start..]), "in", format, Annotation.Tree, start, start + size, header);
                for (var sentence = new Sentence(); reader.Read(sentence);)
                {
                    SentenceWriter.Write(sentence, output);
                }
            }

            Assert.Equal(Named(name), Encoding.UTF8.GetString(output.WrittenSpan));
        }
    }

    [Theory]
    [InlineData("conllup", "\t1:V", "", "4: expected 5 tab-separated columns, found 4")]
    [InlineData("conllup", "X:MWE", "ID", "1: global.columns names 'ID' twice")]
    [InlineData("conllup", "HEAD", "X:H", "3: global.columns has no HEAD")]
    [InlineData("conllup", "1\n\n#", "1\n\n# global.columns = ID\n#", "7: global.columns differs")]
    [InlineData("conll2009", "nap.01", "_", "1: the row has 1 APRED columns for 0 predicates")]
    [InlineData("conll2009", "nap.01\t_", "nap.01", "2: expected 15 tab-separated columns, found 14")]
    [InlineData("conll2009", "0\t1\tROOT", "3\t1\tROOT", "2: HEAD '3' is not a number from 0 to 2")]
    [InlineData("malttab", "2\tCD\t1\tNMOD", "2\tCD\t1", "3: expected 4 tab-separated columns, found 3")]
    [InlineData("malttab", "#\t0", "#\t2", "1: the heads form a cycle")]
    public void AFaultNamesItsLine(string format, string right, string wrong, string message) => Assert.StartsWith(
        "in:" + message,
        Assert.Throws<InputException>(
            () => Read(Named(format).Replace(right, wrong, StringComparison.Ordinal), Annotation.Tree)).Message,
        StringComparison.Ordinal);

    [Theory]
    [InlineData("")]
    [InlineData("# global.columns = FORM XPOS HEAD DEPREL\n")]
    public void NumbersAmongTheWordsAreNotTakenForIds(string header) => Assert.Equal(
        4, Read(header + "a\tN\t0\tr\n#\t#\t1\tx\n1\tCD\t1\tx\n2\tCD\t1\tx", Annotation.Tree).Single().WordCount);

    [Fact]
    public void ASystemsTreesAreInThePredictedColumns()
    {
        static int[] Heads(Annotation annotation) =>
            [.. Read(Conll2009, annotation).SelectMany(one => one.Heads[1..].ToArray())];
        Assert.Equal([2, 0, 0], Heads(Annotation.Tree));
        Assert.Equal([0, 1, 0], Heads(Annotation.Tree | Annotation.Predicted));
    }

    [Theory]
    [InlineData("1 Oh oh _ UH _ _ _ 5 _ X _ Y oh.1 A0", "1 Oh oh _ UH _ _ _ 5 0 X new Y oh.1 A0")]
    [InlineData("Oh UH", "Oh UH 0 new")]
    public void AParseChangesOnlyThePredictedColumns(string input, string expected)
    {
        Sentence sentence = Read(Inline.Tabbed(input), Annotation.None).Single();
        sentence.SetHead(1, 0);
        sentence.SetWord(1, Column.Deprel, "new"u8);
        var output = new ArrayBufferWriter<byte>();
        SentenceWriter.Write(sentence, output);
        Assert.Equal(Inline.Tabbed(expected), Encoding.UTF8.GetString(output.WrittenSpan));
    }

    [Theory]
    [InlineData("conllu")]
    [InlineData("conllx")]
    [InlineData("sdp2014")]
    [InlineData("sdp2015")]
    [InlineData("conllup")]
    [InlineData("conll2009")]
    [InlineData("malttab")]
    public void AnUntidyFileIsDetectedAsACleanOne(string format)
    {
        string text = Named(format).Replace("10 000", "10000", StringComparison.Ordinal);
        string EachRow(Func<string, string> change) =>
            string.Join('\n', text.Split('\n').Select(line => line.Contains('\t') ? change(line) : line));
        string[] untidy =
        [
            "\uFEFF" + text,
            "My treebank\n" + text,
            "My treebank\n\n" + text,
            .. format == "conllup" ? [] : new[] { "ID\tFORM\tLEMMA\tTAG\n" + text },
            text.Replace("\n", "\t\t\n", StringComparison.Ordinal),
            EachRow(row => '"' + row.Replace("\t", "\"\t\"", StringComparison.Ordinal) + '"'),
            EachRow(row => row.Replace("\t", "   ", StringComparison.Ordinal)),
        ];
        Assert.All(
            untidy, one => Assert.Equal(format, CorpusFormats.Detect(Encoding.UTF8.GetBytes(one), "a.txt").Name));
    }

    private static List<Sentence> Read(string text, Annotation annotation)
    {
        using var reader = CorpusFormats.OpenTreebank(new MemoryStream(Encoding.UTF8.GetBytes(text)), "in", annotation);
        var sentences = new List<Sentence>();
        for (var sentence = new Sentence(); reader.Read(sentence); sentence = new Sentence())
        {
            sentences.Add(sentence);
        }

        return sentences;
    }
}
