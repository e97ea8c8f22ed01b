using System.Collections.Concurrent;
using Espalier.Formats;
using Espalier.Pipelines;
using Espalier.Tests.Formats;
using Espalier.Training;

namespace Espalier.Tests.Robustness;

/// <summary>Models of a few sentences, which load in a moment. Together they have every kind of part.</summary>
internal static class Tiny
{
    public const string Pipeline = "pipeline";
    public const string Enhanced = "enhanced";

    private static readonly ConcurrentDictionary<string, Lazy<byte[]>> Files = new();

    public static string[] Names { get; } = [.. ParserRegistry.All.Select(kind => kind.Name), Pipeline, Enhanced];

    public static byte[] FileOf(string name) =>
        Files.GetOrAdd(name, _ => new(() => Train(name, Treebank(name)))).Value;

    public static Model ModelOf(string name) => Model.Load(FileOf(name), name);

    public static bool IsSemantic(string name) => ParserRegistry.Find(name) is { Annotation: not Annotation.Tree };

    public static byte[] Treebank(string name) =>
        name == Enhanced ? Corpus.Write(Corpus.Parse(Inline.ConllU)[..1])
        : IsSemantic(name) ? Head("graphs.sdp")
        : [.. Head("en_sample-train.conllu"), .. Inline.Bytes("conllu")];

    public static byte[] Train(string name, byte[] treebank, int epochs = 2)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllBytes(folder["train"], treebank);
        var options = new TrainingOptions
        {
            Parser = name is Pipeline or Enhanced ? null : name,
            Pipeline = name == Pipeline,
            Graph = name == Enhanced,
            Epochs = epochs,
        };
        return LocalTrainer.Train(options, [folder["train"]], dev: folder["train"]);
    }

    private static byte[] Head(string sample) =>
        Corpus.Write(Corpus.Load(TestData.Sample(sample), Annotation.Native)[..4]);
}
