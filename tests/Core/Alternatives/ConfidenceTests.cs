using System.Collections.Concurrent;
using System.Text;
using System.Text.RegularExpressions;
using Espalier.Formats;
using Espalier.Pipelines;
using Espalier.Scoring;
using Espalier.Tests.Formats;
using Espalier.Tests.Scoring;
using Espalier.Training;

namespace Espalier.Tests.Alternatives;

/// <summary>Models of the sample treebank with the sample dev set, each trained once for all tests.</summary>
internal static class Calibrated
{
    private static readonly ConcurrentDictionary<string, Lazy<byte[]>> Models = new();

    public static string Training { get; } = TestData.Sample("en_sample-train.conllu");

    public static string Dev { get; } = TestData.Sample("en_sample-dev.conllu");

    public static string Test { get; } = File.ReadAllText(TestData.Sample("en_sample-test.conllu"));

    public static TheoryData<string> Parsers =>
        ["greedy", "sibling", "hybrid", "third-order", "biaffine", "mst", "projective"];

    public static Pipeline Of(string parser)
    {
        var options = new TrainingOptions { Parser = parser, Epochs = parser is "biaffine" or "hybrid" ? 8 : 3 };
        Lazy<byte[]> model = Models.GetOrAdd(parser, _ => new(() => LocalTrainer.Train(options, [Training], Dev)));
        return Pipeline.Load(new MemoryStream(model.Value));
    }

    public static string Text(this Pipeline model, string input, PipelineOptions options) =>
        string.Concat(model.Parse(input, options));
}

public sealed class ConfidenceTests
{
    private const string GivenTags = "calibration/given-tags", PredictedTags = "calibration/predicted-tags";

    private static readonly PipelineOptions Plain = new() { Format = InputFormat.ConllU };
    private static readonly PipelineOptions WithConfidence = Plain with { Confidence = true };

    [Theory, MemberData(nameof(Calibrated.Parsers), MemberType = typeof(Calibrated))]
    public void EveryWordGetsOneThatTellsRightFromWrongAndNothingElseChanges(string parser)
    {
        Pipeline model = Calibrated.Of(parser);

        string parsed = model.Text(Calibrated.Test, WithConfidence);

        EvaluationReport report = Scores.Of(Calibrated.Test, parsed);
        Assert.Equal(model.Text(Calibrated.Test, Plain), WithoutConfidences(parsed));
        Assert.Equal(report["LAS"].System, report.Confidence!.Words);
        Assert.InRange(report.Confidence.AreaUnderCurve!.Value, 0.65, 1);
    }

    [Fact]
    public void ASentencesConfidencesDependOnThatSentenceAlone()
    {
        Pipeline model = Calibrated.Of("sibling");
        string[] sentences = [.. Calibrated.Test.Split("\n\n")[..^1].Select(sentence => sentence + "\n\n")];

        IEnumerable<ParsedSentence> backwards = model.Parse(string.Concat(sentences.Reverse()), WithConfidence);

        Assert.Equal(model.Text(Calibrated.Test, WithConfidence), string.Concat(backwards.Reverse()));
    }

    [Fact]
    public void OnARealTreebankTheyAreCalibratedWithoutDevDataAndTenTreesGainMuch()
    {
        (string training, string dev) =
            (TestData.Shared("data/ud/fr_sequoia-train.conllu"), TestData.Shared("data/ud/fr_sequoia-dev.conllu"));
        var model = Pipeline.Train(
            [training], new() { Epochs = 2 }, threads: 2, cancellation: TestContext.Current.CancellationToken);

        string gold = File.ReadAllText(dev);
        EvaluationReport report = Scores.Of(gold, model.Text(gold, WithConfidence with { KBest = 10 }));

        Assert.InRange(report.Confidence!.AreaUnderCurve!.Value, 0.88, 1);
        Assert.InRange(report.Confidence.CalibrationError, 0, 0.03);
        Assert.InRange(report["OracleLAS"].F1 - report["LAS"].F1, 3, 10);
    }

    [Theory]
    [InlineData("fast")]
    [InlineData("balanced")]
    public void WithoutDevDataAPerceptronsWeightsOweNothingToTheCalibration(string preset)
    {
        var options = new TrainingOptions { Preset = preset, Epochs = 2, Runs = 2 };
        Model Train(TrainingOptions options) => Model.Load(LocalTrainer.Train(options, [Calibrated.Training]), "model");

        (Model with, Model without) = (Train(options), Train(options with { Calibrate = false }));

        Assert.Equal((true, false), (with.HasConfidence, without.HasConfidence));
        Assert.Equal(ModelFile.Write(without), ModelFile.Write(with with { Training = without.Training }));
    }

    [Fact]
    public void WithoutDevDataANetworkNeverSeesTheSentencesThatCalibrateIt()
    {
        (long Learned, Model Model) Train(bool calibrates, int threads = 1)
        {
            long words = 0;
            byte[] model = LocalTrainer.Train(
                new() { Parser = "biaffine", Epochs = 1, Calibrate = calibrates },
                [Calibrated.Training],
                onTask: (task, result, _) =>
                    Interlocked.Add(ref words, task.Step == TrainingStep.Pass ? result.Words : 0),
                threads: threads);
            return (words, Model.Load(model, "model"));
        }

        (long learned, Model model) = Train(calibrates: true);

        int heldOut = model.Training.Number(Calibration.WordsKey, least: 1);
        Assert.Equal(Train(calibrates: false).Learned, learned + heldOut);
        Assert.Equal(ModelFile.Write(model), ModelFile.Write(Train(calibrates: true, threads: 3).Model));
    }

    [Fact]
    public void APipelineIsCalibratedForPredictedTagsApart()
    {
        var model = Model.Load(
            LocalTrainer.Train(new() { Pipeline = true, Epochs = 2 }, [Calibrated.Training], Calibrated.Dev), "model");
        Pipeline Keeping(string key)
        {
            var training = model.Training.Copy();
            training.Values[GivenTags] = training.Values[PredictedTags] = training.List(key);
            return Pipeline.Load(new MemoryStream(ModelFile.Write(model with { Training = training })));
        }

        var both = Pipeline.Load(new MemoryStream(ModelFile.Write(model)));
        (Pipeline given, Pipeline predicted) = (Keeping(GivenTags), Keeping(PredictedTags));
        const string Raw = "The gardener trained a pear tree along the old wall.";
        var raw = new PipelineOptions { Confidence = true };

        Assert.Equal(given.Text(Calibrated.Test, WithConfidence), both.Text(Calibrated.Test, WithConfidence));
        Assert.Equal(predicted.Text(Raw, raw), both.Text(Raw, raw));
        Assert.NotEqual(given.Text(Raw, raw), both.Text(Raw, raw));
    }

    [Theory]
    [InlineData("sibling", false, "this model has no calibration")]
    [InlineData("shift-reduce", true, "'shift-reduce' gives neither confidences nor k-best trees")]
    public void AModelThatHasNoneSaysSo(string parser, bool calibrates, string message)
    {
        var options = new TrainingOptions { Parser = parser, Epochs = 1, Calibrate = calibrates };
        var model = Pipeline.Load(new MemoryStream(LocalTrainer.Train(options, [Calibrated.Dev], Calibrated.Dev)));

        Assert.False(model.HasConfidence);
        Assert.StartsWith(message, Refusal(model));
    }

    [Theory]
    [InlineData("2", "too new")]
    [InlineData("1", "damaged")]
    public void ACalibrationThatCannotBeReadIsRefused(string version, string message)
    {
        using var saved = new MemoryStream();
        Calibrated.Of("greedy").Save(saved);
        var model = Model.Load(saved.ToArray(), "model");
        model.Training.Set(GivenTags, [version, "7"]);
        var changed = Pipeline.Load(new MemoryStream(ModelFile.Write(model)));

        Assert.Contains(message, Refusal(changed));
    }

    [Theory]
    [InlineData(true, null, "no MISC column")]
    [InlineData(false, 2, "no place for the ranks")]
    public void AFormatWithNoPlaceForThemIsRefused(bool confidence, int? trees, string message)
    {
        var options = new PipelineOptions { Format = InputFormat.ConllX, Confidence = confidence, KBest = trees };

        Assert.Contains(
            message, Assert.Throws<InputException>(() => Calibrated.Of("greedy").Text(Inline.ConllX, options)).Message);
    }

    [Theory]
    [InlineData("_", 0.926f, "Confidence=0.93")]
    [InlineData("SpaceAfter=No", 0.996f, "SpaceAfter=No|Confidence=1.00")]
    [InlineData("Confidence=high|A=1|Confidence=0.5", 0.004f, "A=1|Confidence=0.00")]
    [InlineData("MyConfidence=0.1", 0.05f, "MyConfidence=0.1|Confidence=0.05")]
    [InlineData("Gloss=e\u0301", 0.5f, "Gloss=e\u0301|Confidence=0.50")]
    public void TheAttributeJoinsTheOthersInMisc(string misc, float probability, string expected)
    {
        const string Row = "1\tHi\thi\tINTJ\t_\t_\t0\troot\t_\t";
        List<Sentence> sentences = Corpus.Parse($"{Row}{misc}\n\n");

        Confidence.Set(sentences[0], 1, probability);

        Assert.Equal($"{Row}{expected}\n\n", Encoding.UTF8.GetString(Corpus.Write(sentences)));
        Assert.Equal(Math.Round(probability, 2), Confidence.Of(sentences[0], 1));
    }

    private static string Refusal(Pipeline model) =>
        Assert.Throws<EspalierException>(() => model.Text(Calibrated.Test, WithConfidence)).Message;

    private static string WithoutConfidences(string conllu) => Regex.Replace(
        conllu, @"([|\t])Confidence=[01]\.\d\d\n", match => match.Groups[1].Value == "|" ? "\n" : "\t_\n");
}
