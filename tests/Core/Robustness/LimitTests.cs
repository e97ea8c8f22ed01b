using System.Buffers.Binary;
using System.Text;
using Espalier.Formats.Detection;
using Espalier.Formats.Records;
using Espalier.Learning;
using Espalier.Pipelines;
using Espalier.Text.Tagging;
using Espalier.Training;

namespace Espalier.Tests.Robustness;

/// <summary>Past a limit the refusal comes before much more is read, even of an input without end.</summary>
public sealed class LimitTests
{
    private const int Slack = 2 << 20;

    [Theory]
    [InlineData("conllu", "1\t", "w", Limits.LineBytes)]
    [InlineData("conllu", "", "# a comment, and never a word after it\n", Limits.SentenceBytes)]
    [InlineData("horizontal", "", "w ", Limits.LineBytes)]
    [InlineData("vertical", "", "w\n", Limits.LineBytes)]
    [InlineData("text", "w", " ", Limits.LineBytes)]
    [InlineData("jsonl", "{\"text\": \"", "w", Limits.SentenceBytes)]
    [InlineData("json", "[{\"text\": \"", "w", Limits.SentenceBytes)]
    [InlineData("wikiextractor", "<doc id=\"1\">\n", "and never the end of the document\n", Limits.SentenceBytes)]
    [InlineData("csv", "id,text\n1,\"", "w", DelimitedRow.MostBytes)]
    [InlineData("csv", "", "no,header\n", 0)]
    [InlineData("numbered", "1\t", "w ", Limits.LineBytes)]
    public void AnEndlessInputIsRefused(string format, string start, string repeated, int limit)
    {
        var pipeline = new TextPipeline(Tiny.ModelOf(Tiny.Pipeline));
        var input = new Endless(Encoding.UTF8.GetBytes(start), Encoding.UTF8.GetBytes(repeated), (2L * limit) + Slack);

        long allocated = SmallStack.Run(format, () => Assert.Throws<InputException>(
            () => pipeline.Run(input, "input", new() { Format = CorpusFormats.Parse(format) }, new()).Count()));

        Assert.InRange(allocated, 0, 8L * (limit + Slack));
    }

    [Fact]
    public void ASentenceMayHaveTheLimitOfWordsAndNoMore()
    {
        Assert.Equal(Limits.SentenceWords, Corpus.Parse(Words(Limits.SentenceWords)).Single().WordCount);
        Assert.StartsWith(
            $"test:{Limits.SentenceWords + 1}: the sentence is longer",
            Assert.Throws<InputException>(() => Corpus.Parse(Words(Limits.SentenceWords + 1))).Message);
    }

    [Fact]
    public void TrainingRefusesTooManyLabels()
    {
        string treebank = string.Concat(
            Enumerable.Range(0, Limits.Labels + 1).Select(label => $"1\tw\tw\tX\t_\t_\t0\tl{label}\t_\t_\n\n"));

        Assert.Contains(
            $"the limit is {Limits.Labels}",
            Assert.Throws<EspalierException>(() => Tiny.Train("mst", Encoding.UTF8.GetBytes(treebank))).Message);
    }

    [Fact]
    public void TrainingRefusesTooManyTags()
    {
        var spec = new ComponentSpec("tagger");
        spec.Set("tags", Enumerable.Range(0, Limits.Tags + 1).Select(tag => $"X\t{tag}\t_"));

        Assert.Contains(
            $"the limit is {Limits.Tags}", Assert.Throws<EspalierException>(() => TagInventory.Add(spec, [])).Message);
    }

    [Fact]
    public void TrainingRefusesTooManyMembers()
    {
        var options = new TrainingOptions { Parser = "ensemble" };
        options.Texts["members"] = string.Join(',', Enumerable.Repeat("mst", Limits.EnsembleMembers + 1));

        Assert.Contains(
            $"at most {Limits.EnsembleMembers} members",
            Assert.Throws<EspalierException>(
                () => LocalTrainer.Train(options, [TestData.Sample("en_sample-dev.conllu")])).Message);
    }

    [Fact]
    public void AModelWithTooManyTemplatesIsRefused()
    {
        Model model = Tiny.ModelOf("mst");
        model.Parts[0].Component.Spec.Set("arc-templates", Enumerable.Repeat("h.pos", Limits.Templates + 1));

        Assert.Contains($"more than {Limits.Templates}", ModelFault(new MemoryStream(ModelFile.Write(model))));
    }

    [Fact]
    public void AnEndlessModelIsRefusedWithoutReadingOn()
    {
        byte[] file = Tiny.FileOf("mst");
        Assert.Contains("not an Espalier model", ModelFault(new Endless([], [(byte)'w'], 4096)));
        Assert.Contains("damaged", ModelFault(new Endless(file, [0], file.Length + 1)));
        Assert.Contains("the limit is", ModelFault(new Endless(Claiming(10L << 30), [0], 64)));
    }

    [Fact]
    public void TheSizeThatAModelClaimsIsNotAllocated() => Assert.InRange(
        SmallStack.Run(
            "a model", () => Assert.Contains("cut short", ModelFault(new MemoryStream(Claiming(Limits.ModelBytes))))),
        0,
        Slack);

    private static byte[] Claiming(long length)
    {
        byte[] header = new byte[28];
        ModelFile.Seal(header);
        BinaryPrimitives.WriteInt64LittleEndian(header.AsSpan(12), length);
        return header;
    }

    private static string ModelFault(Stream stream) =>
        Assert.Throws<EspalierException>(() => Model.Load(stream, "model")).Message;

    private static string Words(int count) =>
        string.Concat(Enumerable.Range(1, count).Select(word => $"{word}\tw\tw\tX\t_\t_\t{word - 1}\tdep\t_\t_\n"));

    /// <summary>Fails the test once more than <paramref name="most"/> bytes have been read.</summary>
    private sealed class Endless(byte[] start, byte[] repeated, long most) : MemoryStream
    {
        private long _read;
        private int _place;

        public override bool CanSeek => false;

        public override int ReadByte() => _read < start.Length ? start[_read++] : Next();

        public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

        public override int Read(Span<byte> buffer)
        {
            foreach (ref byte next in buffer)
            {
                next = (byte)ReadByte();
            }

            Assert.InRange(_read, 0, most);
            return buffer.Length;
        }

        private byte Next()
        {
            byte next = repeated[_place];
            (_read, _place) = (_read + 1, _place + 1 == repeated.Length ? 0 : _place + 1);
            return next;
        }
    }
}
