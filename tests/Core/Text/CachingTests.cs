using System.Text;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Pipelines;
using Espalier.Tests.Parsers;
using Espalier.Text;
using Espalier.Text.Tagging;
using Espalier.Training;

namespace Espalier.Tests.Text;

/// <summary>What is kept from one sentence to the next must change no result.</summary>
public sealed class CachingTests
{
    private static readonly Lazy<Model> Pipeline = new(() => Train("fast"));

    [Fact]
    public void ACacheFindsOnlyTheSameFormAndVariantAndStaysBounded()
    {
        (var cache, var sentence, var random) = (new FormCache<int>(), new Sentence(), new SeededRandom(1));
        var expected = new Dictionary<(string, ulong), int>();
        int most = 0;
        for (int step = 1; step < 250_000; step++)
        {
            if (cache.Reserve(1))
            {
                expected.Clear();
            }

            // Forms that differ only in their length, or only near the end of the key.
            string form = new string('\0', random.Below(30)) + random.Below(4000);
            ulong variant = (ulong)random.Below(2);
            sentence.Clear(null!);
            Slice cell = sentence.Store(Encoding.UTF8.GetBytes(form));
            sentence.StoreNumber(step);
            ref int value = ref cache.Find(cache.Request(sentence, cell, variant), out bool isNew);

            Assert.Equal((!expected.TryGetValue((form, variant), out int known), known), (isNew, value));
            if (isNew && form.Length <= FormCache<int>.LongestForm)
            {
                most = Math.Max(most, expected.Count + 1);
                expected[(form, variant)] = value = step;
            }
        }

        Assert.InRange(most, FormCache<int>.MostEntries / 2, FormCache<int>.MostEntries);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(200)]
    public void CachedScoresChooseTheTagsThatPlainScoresDoEvenIfSumsSaturate(int scale)
    {
        ModelPart part = Pipeline.Value.Parts[1];
        ComponentSpec spec = part.Component.Spec.Copy();
        spec.Values.Remove(TaggerKind.BeamKey);
        var perceptron = new Perceptron(part.Weights.Length);
        for (int index = 0; index < part.Weights.Length; index++)
        {
            perceptron.Weights.Values[index] = WeightTable.Saturate(scale * part.Weights.Values[index]);
        }

        // A tagger that can learn keeps no sums.
        byte[] Tag(Weights weights)
        {
            List<Sentence> sentences = Text();
            sentences.ForEach(new Tagger(new TaggerModel(spec), weights).Annotate);
            return Corpus.Write(sentences);
        }

        Assert.Equal(Tag(new Weights(perceptron)), Tag(new Weights(perceptron.Weights)));
    }

    [Fact]
    public void ASentenceGetsTheSameAnalysisWhateverCameBefore()
    {
        (List<Sentence> together, List<Sentence> alone) = (Text(), Text()[^40..]);
        together.ForEach(Pipeline.Value.CreateProcessor(new ParseOptions { Retag = true }).Annotate);
        alone.ForEach(sentence => Pipeline.Value.CreateProcessor(new ParseOptions { Retag = true }).Annotate(sentence));

        Assert.Equal(Corpus.Write(alone), Corpus.Write(together[^40..]));
    }

    [Theory, InlineData("fast"), InlineData("balanced")]
    public void OnePartAtATimeGivesWhatOneSentenceAtATimeDoes(string preset)
    {
        static List<Sentence> Typed()
        {
            List<Sentence> sentences = Text();
            foreach (Sentence sentence in sentences.Where((_, index) => index % 3 == 0))
            {
                sentence.SetWord(1, Column.Form, "“"u8);
                sentence.SetWord(sentence.WordCount, Column.Form, "it’s"u8);
            }

            return sentences;
        }

        (List<Sentence> batch, List<Sentence> single) = (Typed(), Typed());
        (Tally ofBatch, Tally ofSingle) = (new(), new());
        ParseProcessor processor = Train(preset).CreateProcessor(new ParseOptions { Retag = true });
        Assert.All(batch, sentence => Assert.True(processor.CanWait(sentence)));
        processor.AnnotateAll([.. batch]);
        processor.Summarise(ofBatch);
        single.ForEach(processor.Annotate);
        processor.Summarise(ofSingle);

        Assert.Equal(Corpus.Write(single), Corpus.Write(batch));
        Assert.Equal(ofSingle.Counts, ofBatch.Counts);
        Assert.False(Pipeline.Value.CreateProcessor().CanWait(single[0]));
    }

    [Fact]
    public void AKeyTableAgreesWithADictionary()
    {
        (var table, var expected, var random) = (new KeyTable(500), new Dictionary<uint, int>(), new SeededRandom(2));
        for (int value = 1; value <= 500; value++)
        {
            uint key = (uint)random.Below(1000);
            table[key] = expected[key] = value;
        }

        for (uint key = 0; key < 1000; key++)
        {
            Assert.Equal(expected.GetValueOrDefault(key), table[key]);
        }
    }

    [Fact]
    public void NumbersAreStoredAsTheyAreWritten()
    {
        var sentence = new Sentence();
        int[] numbers = [.. Enumerable.Range(-1, 1200), int.MaxValue, int.MinValue];
        Slice[] stored = Array.ConvertAll(numbers, sentence.StoreNumber);

        Assert.Equal(
            numbers.Select(number => FormattableString.Invariant($"{number}")),
            stored.Select(cell => Symbols.Decode(sentence[cell])));
    }

    /// <summary>The samples, and between them enough made-up forms, some very long, to fill the first cache.</summary>
    private static Model Train(string preset) => Model.Load(
        LocalTrainer.Train(new() { Preset = preset, Pipeline = true, Epochs = 3 }, [Trained.TrainingFile]), "model");

    private static List<Sentence> Text()
    {
        (List<Sentence> madeUp, var random) = (Corpus.Load(Trained.TrainingFile), new SeededRandom(3));
        foreach (Sentence sentence in madeUp)
        {
            for (int word = 1; word <= sentence.WordCount; word += 1 + random.Below(2))
            {
                IEnumerable<byte> start = new byte[1 + random.Below(35)].Select(_ => (byte)('a' + random.Below(26)));
                sentence.SetWord(word, Column.Form, [.. start, .. sentence.Word(word, Column.Form)]);
            }
        }

        string dev = TestData.Sample("en_sample-dev.conllu");
        return [.. Corpus.Load(dev), .. Corpus.Load(Trained.TrainingFile), .. madeUp, .. Corpus.Load(dev)];
    }
}
