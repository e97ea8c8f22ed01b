using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Pipelines;

namespace Espalier.Tests.Learning;

public sealed class ModelFileTests
{
    private const int HeaderLength = 28;

    private static readonly string[] Labels = ["nsubj", "", "živ 語"];

    private readonly byte[] _bytes = ModelFile.Write(new Model(new ComponentSpec("training"), [Part(70), Part(3)]));

    [Theory]
    [InlineData("", "an empty file")]
    [InlineData("\u0012morphodita_parsito", "a UDPipe model")]
    [InlineData("# sent_id = 1\n# text = A long way in\n1\ta\t_\t_\t_\t_\t0\troot\t_\t_\n", "a corpus")]
    public void AnotherKindOfFileIsNamed(string content, string kind)
    {
        using var stream = new MemoryStream(System.Text.Encoding.ASCII.GetBytes(content));
        var error = Assert.Throws<EspalierException>(() => Model.Load(stream, "m.bin"));
        Assert.StartsWith($"m.bin: this is not an Espalier model but {kind};", error.Message);
    }

    [Fact]
    public void ReadsWhatItWrote()
    {
        Model model = Read(_bytes);
        Assert.Equal(Labels, model.Parts[0].Component.Spec.List("labels"));
        Assert.Equal(Part(70).Weights.Values, model.Parts[0].Weights.Values);
        Assert.Equal(Part(3).Weights.Values, model.Parts[1].Weights.Values);
        Assert.Equal(_bytes, ModelFile.Write(model));
    }

    [Fact]
    public void TheBytesDoNotDependOnTheOrderOfSettings()
    {
        static byte[] Write(params string[] keys) =>
            ModelFile.Write(new Model(new("training", keys.ToDictionary(key => key, _ => Labels)), [Part(3)]));
        Assert.Equal(Write("a", "B"), Write("B", "a"));
    }

    [Fact]
    public void SaysWhenItIsCutShort() => Assert.All(
        Enumerable.Range(1, _bytes.Length - 1),
        length => Assert.StartsWith("m.bin: the model is cut short", Fault(_bytes[..length])));

    [Fact]
    public void NoticesAnyFlippedBit()
    {
        for (int bit = 0; bit < 8 * _bytes.Length; bit++)
        {
            byte[] bytes = [.. _bytes];
            bytes[bit / 8] ^= (byte)(1 << (bit % 8));
            Assert.StartsWith(bit / 8 < HeaderLength ? "m.bin: " : "m.bin: the model is damaged", Fault(bytes));
        }
    }

    [Fact]
    public void RefusesAMalformedBodyWhoseChecksumMatches()
    {
        foreach (int length in Enumerable.Range(HeaderLength, _bytes.Length).Where(length => length != _bytes.Length))
        {
            byte[] bytes = _bytes;
            Array.Resize(ref bytes, length);
            ModelFile.Seal(bytes);
            Assert.StartsWith("m.bin: the model is damaged", Fault(bytes));
        }
    }

    [Fact]
    public void RefusesAHugeTableThatTheFileDoesNotFill()
    {
        ModelPart part = Part(3);
        part.Component.Spec.Set("weights", int.MaxValue);
        Assert.Equal(
            "m.bin: the model is damaged: its weights do not fill their table",
            Fault(ModelFile.Write(new Model(new ComponentSpec("training"), [part]))));
    }

    [Fact]
    public void SaysWhenItIsTooNew()
    {
        Assert.Equal(
            "m.bin: the model is too new: this program has no 'inert'",
            Assert.Throws<EspalierException>(() => Model.Load(_bytes, "m.bin")).Message);
        _bytes["ESPALIER".Length] = ModelFile.Version + 1;
        Assert.StartsWith($"m.bin: the model is too new: its format is {ModelFile.Version + 1}", Fault(_bytes));
    }

    [Fact]
    public void SaysWhenItIsNotAModel() => Assert.All(
        [[], "1\tword\n"u8.ToArray()],
        (byte[] bytes) => Assert.StartsWith("m.bin: this is not an Espalier model", Fault(bytes)));

    private static Model Read(byte[] bytes) => ModelFile.Read(bytes, "m.bin", _ => new InertKind());

    private static string Fault(byte[] bytes) => Assert.Throws<EspalierException>(() => Read(bytes)).Message;

    [Fact]
    public void OnlyAModelWithResourcesNeedsTheSecondVersion()
    {
        ModelPart part = Part(3);
        part.Component.Spec.Resources["table"] = [1, 2, 3];
        byte[] bytes = ModelFile.Write(new Model(new("training"), [Part(5), part]));
        Model model = ModelFile.Read(bytes, "m.bin", _ => new InertKind());

        Assert.Equal((1, 2), (_bytes[8], bytes[8]));
        Assert.Empty(model.Parts[0].Component.Spec.Resources);
        Assert.Equal([1, 2, 3], model.Parts[1].Component.Spec.Resources["table"]);
    }

    private static ModelPart Part(int length)
    {
        var spec = new ComponentSpec("inert");
        spec.Set("weights", length);
        spec.Set("labels", Labels);
        var weights = new WeightTable(length);
        (weights.Values[1], weights.Values[^1]) = (-short.MaxValue, (short)length);
        return new ModelPart(new InertComponent(spec), weights);
    }

    /// <summary>A kind that can only be stored and opened.</summary>
    private sealed class InertKind : ComponentKind
    {
        public override string Name => "inert";

        public override string Summary => Name;

        public override ISentenceProcessor CreateCensus() => throw new NotSupportedException();

        public override void Configure(ComponentSpec spec, Tally census) => throw new NotSupportedException();

        public override Component Open(ComponentSpec spec) => new InertComponent(spec);
    }

    private sealed class InertComponent(ComponentSpec spec) : PerceptronComponent(spec)
    {
        public override int WeightCount => Spec.Number("weights");

        public override IReadOnlyList<string> Metrics => [];

        public override IAnnotator CreateAnnotator(WeightTable weights) => throw new NotSupportedException();

        public override ILearner CreateLearner(Perceptron perceptron) => throw new NotSupportedException();

        public override void Compare(Sentence gold, Sentence predicted, Span<Agreement> counts) =>
            throw new NotSupportedException();
    }
}
