using Espalier.Classes;
using Espalier.Decoders;
using Espalier.Decoders.HeadSplit;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Training;

namespace Espalier.Tests.Decoders;

public sealed class HeadSplitCorpusTests(ITestOutputHelper output)
{
    /// <summary>With shortcuts a tree of the class never reaches the chart, so short sentences go without.</summary>
    [Theory]
    [InlineData("la_perseus-train", "wn2-hs")]
    [InlineData("la_perseus-train", "wn2-hs-1i")]
    [InlineData("la_perseus-test", "wn2-hs")]
    [InlineData("la_perseus-test", "wn2-hs-1i")]
    [InlineData("grc_perseus-test", "wn2-hs")]
    [InlineData("grc_perseus-test", "wn2-hs-1i")]
    public void ScoresThatFavourTheGoldTreeReturnItExactlyWhenItIsInTheClass(string file, string name)
    {
        TreeClasses wanted = ClassNames.Tree(name);
        var budget = new DecoderBudget(64 << 20, 3_000_000) { Shortcuts = false };
        var decoder = new HeadSplitDecoder(wanted == TreeClasses.Wn2HeadSplitOneInherit, budget);
        var analyser = new TreeAnalyser();
        using var reader = CorpusFormats.OpenTreebank(
            File.OpenRead(TestData.Shared($"data/ud/{file}.conllu")),
            file,
            new TrainingOptions { Parser = name }.Kind().Annotation);
        (int sentences, int outside, int inexact) = (0, 0, 0);
        for (var sentence = new Sentence(); reader.Read(sentence); sentences++)
        {
            int[] gold = [.. sentence.Heads];
            int[] heads = new int[gold.Length];
            ScoreMatrix scores = RandomScores.Of(sentence.WordCount, (head, word) => gold[word] == head ? 1 : 0);
            Assert.True(decoder.Decode(scores, singleRoot: true, heads));
            Assert.True(analyser.Analyse(heads).HasFlag(wanted));
            Assert.Equal(analyser.Analyse(gold).HasFlag(wanted), gold.SequenceEqual(heads));
            outside += gold.SequenceEqual(heads) ? 0 : 1;
            inexact += decoder.IsExact ? 0 : 1;
        }

        output.WriteLine($"{file} {name}: {sentences} sentences, {outside} outside, {inexact} of those inexact");
        Assert.InRange(outside, 1, sentences / 4);
    }
}
