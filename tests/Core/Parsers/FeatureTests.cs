using System.Text;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;

namespace Espalier.Tests.Parsers;

public sealed class FeatureTests
{
    [Theory, InlineData("Ἀθῆναι", "ἀθῆναι"), InlineData("B-52", "b-17"), InlineData("٣", "7")]
    public void CaseAndDigitsAreFolded(string one, string other) => Assert.Equal(Read(one).Whole, Read(other).Whole);

    [Fact]
    public void AffixesCountCharactersNotBytes()
    {
        Assert.Equal(Read("γος").Whole, Read("λόγος").Suffix(3));
        Assert.Equal(Read("λό").Whole, Read("λόγος").Prefix(2));
    }

    [Fact]
    public void AgreementSaysWhichAttributesAreSharedAndWhichOfThoseDiffer()
    {
        byte[] values = [0, 1, 128, 255];
        for (int choice = 0; choice < 1 << 16; choice++)
        {
            (uint first, uint second, uint expected) = (0, 0, 0);
            for (int i = 0; i < 4; i++)
            {
                (uint a, uint b) = (values[(choice >> (4 * i)) & 3], values[(choice >> ((4 * i) + 2)) & 3]);
                (first, second) = (first | (a << (8 * i)), second | (b << (8 * i)));
                expected |= a == 0 || b == 0 ? 0 : (a == b ? 0x01u : 0x11u) << i;
            }

            Assert.Equal(expected, ArcContext.Agreement(first, second));
        }
    }

    [Fact]
    public void ADistanceFallsInTheLastBucketThatStartsAtOrBeforeIt()
    {
        int[] starts = [2, 3, 4, 5, 6, 8, 12, 20, 36];
        for (int distance = 0; distance <= Limits.SentenceWords; distance++)
        {
            Assert.Equal(starts.Count(start => start <= distance), (int)ArcContext.Bucket(distance));
        }
    }

    [Theory, InlineData(false), InlineData(true)]
    public void APairScoresTheSumOfItsWeightsWhichMayBeRoundedToBytes(bool isQuantised)
    {
        ComponentSpec spec = Trained.OnSamples("sibling").Parts[0].Component.Spec;
        (var layout, var random) = (new WeightLayout(spec), new SeededRandom(1));
        TemplateSet templates = new(spec, "arc-templates", "h d", ArcContext.Names, layout.Reserve("arc"));
        var table = new WeightTable(layout.Length);
        foreach (ref short weight in table.Values[templates.Region.Start..])
        {
            weight = (short)((short)random.Next() >> random.Below(8));
        }

        int Read(int index) => isQuantised
            ? ByteWeights.Step * (int)Math.Clamp(Math.Floor((table.Values[index] / 32.0) + 0.5), -128, 127)
            : table.Values[index];
        var scorer = new FeatureScorer(templates, new Weights(table) { IsQuantised = isQuantised });
        var words = new WordAtoms(new TagSet(spec));
        foreach (Sentence sentence in Corpus.Load(TestData.Sample("en_sample-dev.conllu")))
        {
            words.Read(sentence);
            scorer.Prepare(words);
            for (int word = 0; word <= words.None; word++)
            {
                // These indexes come straight from the atoms, not from the shares that Prepare has found.
                int other = random.Below(words.None + 1);
                int[] indexes = [.. scorer.Indexes(words, [other, word], default)];
                Assert.Equal(indexes.Sum(Read), scorer.Score(other, word, default));
            }
        }
    }

    [Fact]
    public void BareFeaturesThatExcludeEachOtherFormAnAttribute()
    {
        var census = new TreebankCensus();
        string[] features = ["ABS|SG", "ABS|SG", "ABS|PL", "ERG|SG"];
        foreach (Sentence sentence in Corpus.Parse(
            string.Concat(features.Select(f => $"1\ta\t_\tN\tN\t{f}\t0\tr\t_\t_\n\n"))))
        {
            census.Process(sentence, new System.Buffers.ArrayBufferWriter<byte>());
        }

        (Tally tally, ComponentSpec spec) = (new Tally(), new ComponentSpec("test"));
        census.Summarise(tally);
        TagSetBuilder.Configure(spec, tally);
        Assert.Equal(["ABS|ERG", "PL|SG"], spec.List(TagSet.AttributesKey));
    }

    [Theory, InlineData("x.pos"), InlineData("h.colour"), InlineData("h+9.pos"), InlineData("h.pos height")]
    public void AMalformedTemplateMeansADamagedModel(string template)
    {
        var spec = new ComponentSpec("test");
        spec.Set("templates", template);
        Assert.Throws<InvalidDataException>(() => new TemplateSet(spec, "templates", "h d", "side", new(0, 14)));
    }

    private static Spelling Read(string word)
    {
        var spelling = new Spelling();
        spelling.Read(Encoding.UTF8.GetBytes(word));
        return spelling;
    }
}
