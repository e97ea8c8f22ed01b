using System.Buffers;
using System.Text;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Grains.Contracts;
using Espalier.Grains.Inputs;
using Espalier.Grains.Storage;

namespace Espalier.Tests.Storage;

[Collection<SharedAzurite>]
public sealed class BlobShardTests(Azurite azurite)
{
    private const string Trees = "# é\n1\t語\t_\t_\t_\t_\t0\tr\t_\t_\n\n# b\n1\t🌳\t_\t_\t_\t_\t0\tr\t_\t_\n\n";
    private const string Graphs = "#SDP 2015\n#1\n1\t語\tl\tN\t+\t-\t_\n\n#2\n1\té\tl\tN\t+\t-\t_\n\n";

    [Theory]
    [InlineData("conllu", Trees)]
    [InlineData("sdp2015", Graphs)]
    public void ACutAtAnyByteKeepsEachSentenceOnceAndFaultsAtTheirLine(string format, string text)
    {
        BlobStore store = SharedAzurite.NewStore(azurite);
        CorpusFile good = Upload(store, "good", format, text.ReplaceLineEndings("\r\n"));
        CorpusFile bad = Upload(store, "bad", format, (text + "#3\n1\tshort\n\n").ReplaceLineEndings("\r\n"));
        for (long cut = 1; cut < bad.File.Length; cut++)
        {
            if (cut < good.File.Length)
            {
                Assert.Equal(text, ReadInTwo(store, good, cut));
            }

            InputException fault = Assert.Throws<InputException>(() => ReadInTwo(store, bad, cut));
            Assert.Equal((bad.Name, text.Count('\n') + 2), (fault.File, fault.Line));
        }
    }

    [Fact]
    public void AShardIsOneRequestThatEndsSoonAfterIt()
    {
        using var network = new Network();
        BlobStore store = SharedAzurite.NewStore(azurite, network);
        CorpusFile input = Upload(store, "large", "conllu", string.Concat(Enumerable.Repeat(Trees, 40_000)));
        network.Requests.Clear();
        Assert.NotEmpty(ReadRange(store, input, 100_000, 600_000, out _));
        Assert.Single(network.Requests);
        Assert.InRange(network.DownloadedBytes, 500_000, 500_000 + BlobReadStream.MarginBytes);
    }

    [Fact]
    public void ABlobReplacedInMidReadIsAnErrorEvenAtTheSameLength()
    {
        BlobStore store = SharedAzurite.NewStore(azurite);
        string text = string.Concat(Enumerable.Repeat(Trees, 4_000));
        CorpusFile input = Upload(store, "input", "conllu", text);
        using Stream stream = store.Open(input.File);
        stream.ReadExactly(new byte[100]);
        Upload(store, "input", "conllu", text.Replace('b', 'c'));
        Assert.Equal(
            $"{input.Name}: the file changed while the job was running",
            Assert.Throws<EspalierException>(() => stream.CopyTo(Stream.Null)).Message);
    }

    private static CorpusFile Upload(BlobStore store, string name, string format, string text)
    {
        string location = $"{store.Root}/{name}";
        store.Write(location, Encoding.UTF8.GetBytes(text));
        return new CorpusFile(location, store.Pin(location), CorpusFormats.Parse(format));
    }

    /// <summary>
    /// The sentences of both shards as written back. A fault gets its line as a coordinator gives it.
    /// </summary>
    private static string ReadInTwo(BlobStore store, CorpusFile input, long cut)
    {
        string first = ReadRange(store, input, 0, cut, out long lines);
        try
        {
            string second = ReadRange(store, input, cut, input.File.Length, out _);
            return Encoding.UTF8.GetString(input.Format!.Header()) + first + second;
        }
        catch (InputException fault)
        {
            throw new InputException(fault.File, lines + fault.Line, fault.Cause);
        }
    }

    private static string ReadRange(BlobStore store, CorpusFile input, long start, long end, out long lines)
    {
        using var corpus = new ShardedCorpus(JobFolder.Create(store), new CorpusCut(1, input.File.Length, end - start));
        var range = new ShardPiece(0, input) { Start = start, Length = end - start };
        using CorpusReader reader = corpus.Open(corpus.Fetch(new Shard([range]))!, range, _ => Annotation.Native)!;
        var output = new ArrayBufferWriter<byte>();
        for (var sentence = new Sentence(); reader.Read(sentence);)
        {
            SentenceWriter.Write(sentence, output);
        }

        lines = reader.Lines;
        return Encoding.UTF8.GetString(output.WrittenSpan);
    }
}
