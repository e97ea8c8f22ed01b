using System.Buffers;
using System.Text;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Grains.Contracts;
using Espalier.Grains.Inputs;
using Espalier.Grains.Storage;
using Espalier.Grains.Workers;

namespace Espalier.Tests.Storage;

[Collection<SharedAzurite>]
public sealed class BlobShardTests(Azurite azurite)
{
    private const string Trees = "# é\n1\t語\t_\t_\t_\t_\t0\tr\t_\t_\n\n# b\n1\t🌳\t_\t_\t_\t_\t0\tr\t_\t_\n\n";
    private const string Graphs = "#SDP 2015\n#1\n1\t語\tl\tN\t+\t-\t_\n\n#2\n1\té\tl\tN\t+\t-\t_\n\n";

    [Theory]
    [InlineData("conllu", Trees)]
    [InlineData("sdp2015", Graphs)]
    public async Task ACutAtAnyByteKeepsEachSentenceOnceAndFaultsAtTheirLine(string format, string text)
    {
        BlobStore store = SharedAzurite.NewStore(azurite);
        CorpusFile good = Upload(store, "good", format, text.ReplaceLineEndings("\r\n"));
        CorpusFile bad = Upload(store, "bad", format, (text + "#3\n1\tshort\n\n").ReplaceLineEndings("\r\n"));
        for (long cut = 1; cut < bad.File.Length; cut++)
        {
            if (cut < good.File.Length)
            {
                Assert.Equal(text, await ReadInTwo(store, good, cut));
            }

            InputException fault = await Assert.ThrowsAsync<InputException>(() => ReadInTwo(store, bad, cut));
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
        var corpus = new ShardedCorpus([input], [new Shard(0, 100_000, 600_000)]);
        using CorpusReader reader = corpus.Open(corpus.Fetch(store, 0), 0, _ => Annotation.Tree);
        Assert.True(corpus.Read(reader, 0, new ShardMeter(default), _ => { }).Sentences > 0);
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

    /// <summary>The sentences of both shards as written back, checked as a coordinator checks them.</summary>
    private static async Task<string> ReadInTwo(BlobStore store, CorpusFile input, long cut)
    {
        var corpus = new ShardedCorpus([input], [new Shard(0, 0, cut), new Shard(0, cut, input.File.Length)]);
        var output = new ArrayBufferWriter<byte>();
        output.Write(input.Format.Header());
        await corpus.Check(store, AsyncEnumerable.Range(0, 2).Select(Read)).CountAsync();
        return Encoding.UTF8.GetString(output.WrittenSpan);

        ShardResult Read(int shard)
        {
            try
            {
                using CorpusReader reader = corpus.Open(corpus.Fetch(store, shard), shard, _ => Annotation.Native);
                return corpus.Read(reader, shard, new ShardMeter(default), Write);
            }
            catch (InputException fault)
            {
                return new ShardResult { Fault = new(fault.Line, fault.Cause) };
            }
        }

        void Write(Sentence sentence) => SentenceWriter.Write(sentence, output);
    }
}
