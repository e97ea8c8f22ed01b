using System.Text;
using Espalier.Formats;
using Espalier.Formats.Records;
using Espalier.Learning;
using Espalier.Pipelines;

namespace Espalier.Tests.Robustness;

/// <summary>The checksum is made to match, so that the damage reaches the parts, and what loads is then used.</summary>
public sealed class ModelMutationTests
{
    public static TheoryData<string> Models => [.. Tiny.Names];

    [Fact]
    public void TheModelsHaveEveryKindOfPart() => Assert.Empty(
        ParserRegistry.All.SelectMany(kind => kind.Earlier.Append(kind)).Concat(ParserRegistry.Pipeline)
            .Select(kind => kind.Name)
            .Except(Tiny.Names.SelectMany(name => Tiny.ModelOf(name).Parts, (_, part) => part.Component.Spec.Kind)));

    [Theory, MemberData(nameof(Models))]
    public void ADamagedModelIsRefusedOrParses(string name)
    {
        (byte[] file, byte[] input) = (Tiny.FileOf(name), Tiny.Treebank(name));
        Campaign.Run(name == Tiny.Pipeline ? 60 : 25, random =>
        {
            byte[] bytes = random.Next(5) == 0 ? Sealed(random.Mutate(file)) : Reshaped(name, random);
            Use(Model.Load(new MemoryStream(bytes), name), input);
        });
    }

    /// <summary>Both were once read only after loading, where nothing turned their faults into a message.</summary>
    [Fact]
    public void SettingsAreCheckedOnLoadingOrNotAtAll()
    {
        static Model Without(string name, string key)
        {
            Model model = Tiny.ModelOf(name);
            model.Parts[0].Component.Spec.Set(key, []);
            return Model.Load(ModelFile.Write(model), name);
        }

        Assert.Throws<EspalierException>(() => Without("ensemble", "single-root"));
        Assert.Contains(("system-i", ""), ModelSummary.Of(Without("ternary", "system-i")).Parts[0].Options);
    }

    private static void Use(Model model, byte[] input)
    {
        ModelSummary.Of(model);
        var pipeline = new TextPipeline(model);
        foreach (Sentence sentence in pipeline.Run(input, "input", new(), new() { Retag = model.HasTagger }))
        {
            Corpus.Write([sentence]);
        }

        if (model.HasTokeniser)
        {
            byte[] text = Encoding.UTF8.GetBytes("Don't go, İlkay. The 10 000 dogs didn't bark!\n\n猫");
            Assert.NotEmpty(pipeline.Run(text, "text", new() { Format = RawTextFormat.Paragraphs }, new()).ToList());
        }

        pipeline.Summarise(new Tally());
    }

    private static byte[] Sealed(byte[] bytes)
    {
        Array.Resize(ref bytes, Math.Max(bytes.Length, 28));
        ModelFile.Seal(bytes);
        return bytes;
    }

    /// <summary>A well-formed file with other settings, other weights or other parts.</summary>
    private static byte[] Reshaped(string name, Random random)
    {
        Model model = Tiny.ModelOf(name);
        List<ModelPart> parts = [.. model.Parts];
        int place = random.Next(parts.Count);
        ModelPart part = parts[place];
        switch (random.Next(12))
        {
            case 0:
                random.GetItems<short>([short.MinValue, short.MaxValue, 0], part.Weights.Values);
                break;
            case 1:
                parts.RemoveAt(place);
                parts.Insert(random.Next(parts.Count + 1), random.Pick(Tiny.ModelOf(random.Pick(Tiny.Names)).Parts));
                break;
            default:
                Damage(part.Component.Spec, random);
                parts[place] = part with { Parameters = Refitted(part) };
                break;
        }

        return ModelFile.Write(model with { Parts = parts });
    }

    private static void Damage(ComponentSpec spec, Random random)
    {
        string[] keys = [.. spec.Values.Keys];
        string key = random.Pick(keys);
        string[] list = spec.List(key);
        int at = random.Next(list.Length);
        spec.Values[key] = random.Next(10) switch
        {
            0 => list[..random.Next(at + 1)],
            1 => [.. list, .. list],
            2 => spec.List(random.Pick(keys)),
            3 => list[at..],
            _ => [.. list[..at], random.Mutate(list.ElementAtOrDefault(at) ?? ""), .. list.Skip(at + 1)],
        };
    }

    /// <summary>A table of the size that the damaged spec asks for, which the loader would otherwise miss.</summary>
    private static WeightTable Refitted(ModelPart part)
    {
        int length = part.Weights.Length;
        Record.Exception(() => length = ((PerceptronComponent)ParserRegistry.Open(part.Component.Spec)).WeightCount);
        var table = new WeightTable(Math.Min(length, 2 << 20));
        part.Weights.Values[..Math.Min(part.Weights.Length, table.Length)].CopyTo(table.Values);
        return table;
    }
}
