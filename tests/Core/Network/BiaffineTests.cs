using System.Buffers;
using System.Text;
using Espalier.Classes;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Learning.Vectors;
using Espalier.Parsers.Biaffine;
using Espalier.Pipelines;
using Espalier.Tests.Parsers;
using Espalier.Tests.Reference;
using Espalier.Training;

namespace Espalier.Tests.Network;

/// <summary>What the two parsers with a network do beyond <see cref="TreeParserTests"/>.</summary>
public sealed class BiaffineTests
{
    private static readonly string Test = TestData.Sample("en_sample-test.conllu");

    [Theory, InlineData("biaffine"), InlineData("hybrid")]
    public void UntaggedWordsAreTaggedAndGivenTagsStay(string parser)
    {
        (List<Sentence> gold, List<Sentence> parsed) = (Corpus.Load(Test), Corpus.Load(Test, Annotation.None));
        foreach (Sentence sentence in parsed)
        {
            for (int word = 1; word <= sentence.WordCount; word++)
            {
                sentence.SetWord(word, Column.Upos, word == 1 ? "SYM"u8 : "_"u8);
                sentence.SetWord(word, Column.Xpos, "_"u8);
                sentence.SetWord(word, Column.Feats, "_"u8);
            }
        }

        parsed.ForEach(Trained.OnSamples(parser).CreateProcessor().Annotate);

        double Share(Column column) => gold.Zip(parsed)
            .SelectMany(pair => Enumerable.Range(2, pair.First.WordCount - 1), (pair, word) =>
                pair.First.Word(word, column).SequenceEqual(pair.Second.Word(word, column)))
            .Average(right => right ? 1.0 : 0.0);
        Assert.All(parsed, sentence => Assert.Equal("SYM"u8, sentence.Word(1, Column.Upos)));
        Assert.InRange(Share(Column.Upos), 0.75, 1);
        Assert.InRange(Share(Column.Deprel), 0.6, 1);
    }

    [Fact]
    public void TheModelIsTheSameOnAnyThreadsAndDiffersWithTheSeed()
    {
        static byte[] Train(int seed, int threads) => LocalTrainer.Train(
            new() { Parser = "biaffine", Epochs = 2, Shards = 3, Seed = seed }, [Trained.TrainingFile],
            threads: threads);

        Assert.Equal(Train(seed: 1, threads: 1), Train(seed: 1, threads: 3));
        Assert.NotEqual(Weights(Train(seed: 1, threads: 1)), Weights(Train(seed: 2, threads: 1)));

        static short[] Weights(byte[] model) =>
            ((WeightTable)Model.Load(model, "m").Parts[0].Parameters).Values.ToArray();
    }

    /// <summary>A network that has barely learned prefers trees of any shape.</summary>
    [Theory, InlineData("mst", false), InlineData("projective", true)]
    public void TheDecoderDecidesTheClassOfTheTrees(string decoder, bool projective) => Assert.Equal(
        projective,
        Barely(decoder).Parse(Test).All(s => new NaiveTree([.. s.Heads]).Classes().HasFlag(TreeClasses.Projective)));

    [Theory, InlineData("wn2-hs"), InlineData("wn2-hs-1i")]
    public void TheHeadSplitDecodersGiveHeadSplitTrees(string decoder) => Assert.All(
        Barely(decoder).Parse(Test),
        sentence => Assert.True(new NaiveTree([.. sentence.Heads]).Classes().HasFlag(TreeClasses.Wn2HeadSplit)));

    [Fact]
    public void WrongOptionsAreRefused()
    {
        Assert.Contains("must be one of mst, ", Assert.Throws<EspalierException>(() => Barely("eisner")).Message);
        var options = new TrainingOptions { Parser = "hybrid", Settings = new() { ["network-width"] = 100 } };
        Assert.Equal(
            "--network-width must be a multiple of 32",
            Assert.Throws<EspalierException>(() => LocalTrainer.Train(options, [Trained.TrainingFile])).Message);
    }

    [Theory, InlineData("biaffine"), InlineData("hybrid")]
    public void TrainingGoesOnFromAModelWithMoreLabelsThanItHadRoomFor(string parser)
    {
        using var folder = new TemporaryFolder();
        IEnumerable<string> words = Enumerable.Range(2, 20).Select(i => $"{i}\tw{i}\t_\tX\t_\t_\t1\tnew{i}\t_\t_\n");
        File.WriteAllText(
            folder["more"],
            $"{File.ReadAllText(Trained.TrainingFile)}1\tw\t_\tX\t_\t_\t0\troot\t_\t_\n{string.Concat(words)}\n");

        byte[] bytes = LocalTrainer.Train(
            new() { Epochs = 1 }, [folder["more"]], from: ModelFile.Write(Trained.OnSamples(parser)));

        var model = Model.Load(bytes, "model");
        Assert.Contains("new21", model.Parts[0].Component.Spec.List("labels"));
        Assert.InRange(model.LabelledScore(Trained.TrainingFile), 85, 100);
    }

    [Fact]
    public void AThirdOrderModelStillGoesOnAsAccurate() => Assert.Equal(
        "third-order",
        new TrainingOptions { Preset = "accurate" }.Continuing(Trained.OnSamples("third-order"), "m").Parser);

    [Fact]
    public void AWordsVectorReachesTheNetwork()
    {
        var spelling = new Spelling();
        spelling.Read("zebra"u8);
        var resource = new ArrayBufferWriter<byte>();
        new WordVectors([7, spelling.Whole], 2, [1, 2, 3, 4]).Write(resource);
        ComponentSpec spec = Trained.OnSamples("biaffine").Parts[0].Component.Spec.Copy();
        spec.Resources[WordResources.Vectors] = resource.WrittenSpan.ToArray();
        var builder = new BatchBuilder(new BiaffineModel(spec));

        string text = "1\tZebra\t_\tX\t_\t_\t0\troot\t_\t_\n2\tgnu\t_\tX\t_\t_\t1\tdep\t_\t_\n\n";
        builder.Add(Corpus.Read(Encoding.UTF8.GetBytes(text))[0], ShownTags.None);

        Assert.Equal([-1, 1, -1], Enumerable.Range(0, 3).Select(builder.Batch.VectorOf));
    }

    private static Model Barely(string decoder) => Model.Load(
        LocalTrainer.Train(new() { Parser = "biaffine", Epochs = 1, Texts = new() { ["decoder"] = decoder } }, [Test]),
        "model");
}
