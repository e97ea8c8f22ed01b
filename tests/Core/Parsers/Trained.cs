using System.Collections.Concurrent;
using Espalier.Formats;
using Espalier.Pipelines;
using Espalier.Training;

namespace Espalier.Tests.Parsers;

/// <summary>Models of the samples, each trained once for all tests.</summary>
internal static class Trained
{
    private static readonly ConcurrentDictionary<string, Lazy<Model>> Models = new();

    public static string TrainingFile { get; } = TestData.Sample("en_sample-train.conllu");

    /// <summary>A network needs more epochs than a perceptron.</summary>
    public static Model OnSamples(string parser) =>
        Models.GetOrAdd(
            parser, _ => new(() => On(TrainingFile, parser, parser is "biaffine" or "hybrid" ? 40 : 8))).Value;

    public static Model On(string file, string? parser = null, int epochs = 8) =>
        Model.Load(LocalTrainer.Train(new() { Parser = parser, Epochs = epochs }, [file], dev: file), "model");

    public static List<Sentence> Parse(this Model model, string file)
    {
        List<Sentence> sentences = Corpus.Load(file, Annotation.None);
        sentences.ForEach(model.CreateProcessor().Annotate);
        return sentences;
    }

    /// <summary>The share of words, in percent, whose head and whole label are those of the file.</summary>
    public static double LabelledScore(this Model model, string file) =>
        100 * Corpus.Load(file).Zip(model.Parse(file))
            .SelectMany(pair => Enumerable.Range(1, pair.First.WordCount), (pair, word) =>
                pair.First.Heads[word] == pair.Second.Heads[word]
                && pair.First.Word(word, Column.Deprel).SequenceEqual(pair.Second.Word(word, Column.Deprel)))
            .Average(right => right ? 1.0 : 0.0);
}
