using System.Text;
using Espalier.Pipelines;
using Espalier.Training;

namespace Espalier.Tests.Api;

public class PipelineTests
{
    private static readonly byte[] Trained = Train(pipeline: true);
    private static readonly Pipeline Shared = Pipeline.Load(new MemoryStream(Trained));
    private static readonly string Test = File.ReadAllText(TestData.Sample("en_sample-test.conllu"));

    [Fact]
    public void ThreadsThatShareAPipelineGetWhatOneThreadGets()
    {
        string[] texts = [.. Shared.Parse(Test, new() { Format = InputFormat.ConllU }).Select(s => s.Text)];
        string Parsed(int call) => string.Concat(Shared.Parse(texts[call % texts.Length]));

        Assert.Equal(
            Enumerable.Range(0, 400).Select(Parsed),
            Enumerable.Range(0, 400).AsParallel().AsOrdered().WithDegreeOfParallelism(8).Select(Parsed));
    }

    [Fact]
    public void WordsHoldTheColumnsThatAreWritten()
    {
        ParsedSentence sentence = Assert.Single(Shared.Parse("The dog barked."));

        Assert.Equal("The dog barked.", sentence.Text);
        Assert.Empty(sentence.Notices);
        Assert.Equal(
            sentence.ToString().Split('\n').Where(line => line is [not '#', ..]),
            sentence.Words.Select(w => string.Join(
                '\t', w.Id, w.Form, w.Lemma, w.Upos, w.Xpos, w.Features, w.Head, w.Relation, w.Graph, w.Misc)));
    }

    [Fact]
    public void AStreamGivesWhatItsTextGives()
    {
        var options = new PipelineOptions { Format = InputFormat.ConllU, Retag = true };

        Assert.Equal(
            string.Concat(Shared.Parse(Test, options)),
            string.Concat(Shared.Parse(new MemoryStream(Encoding.UTF8.GetBytes(Test)), options)));
    }

    [Theory]
    [InlineData(InputFormat.Lines, "Dogs bark")]
    [InlineData(InputFormat.Horizontal, "Dogs bark")]
    [InlineData(InputFormat.Vertical, "Dogs\nbark\n")]
    [InlineData(InputFormat.MaltTab, "Dogs\tNNS\nbark\tVBP\n")]
    [InlineData(InputFormat.ConllUPlus, "# global.columns = ID FORM\n1\tDogs\n2\tbark\n")]
    public void OtherFormatsGiveTheirWordsATree(InputFormat format, string text)
    {
        IReadOnlyList<ParsedWord> words = Assert.Single(Shared.Parse(text, new() { Format = format })).Words;

        Assert.Equal(["Dogs", "bark"], words.Select(word => word.Form));
        Assert.Single(words, word => word.Head == 0);
    }

    [Fact]
    public void WhatCannotBeParsedIsRefusedInOurOwnWords()
    {
        Assert.Empty(Shared.Parse(""));
        Assert.Equal(
            "<text>:2: the text holds half of a surrogate pair",
            Assert.Throws<InputException>(() => Shared.Parse("One.\nTwo \uD83D.")).Message);
        Assert.Throws<EspalierException>(() => Pipeline.Load(new MemoryStream(Trained[..100])));
        Assert.Contains(
            "tokeniser",
            Assert.ThrowsAny<EspalierException>(() => Pipeline.Load(new MemoryStream(Train(false))).Parse("A")).Message,
            StringComparison.Ordinal);
    }

    [Fact]
    public void ASummaryNamesThePartsAndTheirTraining()
    {
        var summary = ModelSummary.Of(Model.Load(Trained, "model"));

        Assert.Equal(["tokeniser", "tagger", "lemmatiser"], summary.Parts[..^1].Select(part => part.Kind));
        Assert.Contains(("sentences", "110"), summary.Training);
        Assert.Contains("nsubj", summary.Parts[^1].Relations);
        Assert.All(summary.Parts, part => Assert.InRange(part.UsedWeights, 1, part.Weights - 1));
    }

    private static byte[] Train(bool pipeline) => LocalTrainer.Train(
        new TrainingOptions { Pipeline = pipeline, Epochs = 3 },
        [TestData.Sample("en_sample-train.conllu")],
        TestData.Sample("en_sample-dev.conllu"));
}
