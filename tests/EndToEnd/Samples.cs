using Espalier.Training;

namespace Espalier.Tests;

/// <summary>The sample treebank, and a model of it that all tests share.</summary>
internal static class Samples
{
    private static readonly Lazy<byte[]> Trained =
        new(() => LocalTrainer.Train(new TrainingOptions { Epochs = 3 }, [Train], Dev));

    private static readonly Lazy<byte[]> TrainedPipeline = new(() =>
        LocalTrainer.Train(new() { Pipeline = true, Parser = "projective", Epochs = 2 }, [Train], null));

    public static string Train => TestData.Sample("en_sample-train.conllu");

    public static string Dev => TestData.Sample("en_sample-dev.conllu");

    public static string Test => TestData.Sample("en_sample-test.conllu");

    public static string Graphs => TestData.Sample("graphs.sdp");

    /// <summary>What three epochs give, with the dev set and otherwise default options.</summary>
    public static byte[] Model => Trained.Value;

    /// <summary>A quick model that takes raw text.</summary>
    public static byte[] Pipeline => TrainedPipeline.Value;

    /// <summary>The text with some columns of every word, counted from 0, set to one value.</summary>
    public static string WithColumns(string text, string value, params int[] columns) => string.Join('\n',
        text.Split('\n').Select(line => line.Split('\t')).Select(cells => string.Join('\t',
            cells.Select((cell, column) => cells[0].All(char.IsDigit) && columns.Contains(column) ? value : cell))));
}
