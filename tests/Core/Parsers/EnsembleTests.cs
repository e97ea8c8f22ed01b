using Espalier.Pipelines;
using Espalier.Training;

namespace Espalier.Tests.Parsers;

public sealed class EnsembleTests
{
    /// <summary>With one member, the heads are all its own.</summary>
    [Theory]
    [InlineData("greedy")]
    [InlineData("third-order")]
    [InlineData("lcfrs")]
    public void AnyTreeParserLearnsInAnEnsemble(string member)
    {
        var options = new TrainingOptions { Parser = "ensemble", Epochs = 2, Texts = { ["members"] = member } };
        string file = TestData.Sample("en_sample-dev.conllu");
        var epochs = new List<EpochReport>();
        Model model = Model.Load(LocalTrainer.Train(options, [file], dev: file, epochs.Add), "model");

        Assert.Equal(member, model.Parts[0].Component.Spec.Text("members"));
        Assert.InRange(epochs[^1].Scores[0], 75, 100);
    }
}
