using Espalier.Formats;
using Espalier.Learning;
using Espalier.Parsers;
using Espalier.Pipelines;
using Espalier.Training;

namespace Espalier.Tests.Parsers;

public sealed class SearchOverrideTests
{
    private static readonly string TestFile = TestData.Sample("en_sample-test.conllu");

    /// <summary>With the pruner made as strict as it can be, the parses change, unless it is switched off.</summary>
    [Theory]
    [InlineData("projective"), InlineData("mst"), InlineData("wn2-hs"), InlineData("wn2-hs-1i"), InlineData("sibling")]
    [InlineData("top-down"), InlineData("ternary"), InlineData("third-order"), InlineData("hybrid")]
    [InlineData("lcfrs"), InlineData("ensemble")]
    public void WithoutPruningThePrunersSettingsHaveNoEffect(string parser)
    {
        Model model = Trained.OnSamples(parser);
        Model strict = Edited(model, spec =>
        {
            foreach (string key in spec.Values.Keys.Where(key => key.EndsWith("-beam", StringComparison.Ordinal)
                && key != "relation-beam").ToList())
            {
                spec.Set(key, 0);
            }
        });
        var unpruned = new SearchOverrides { NoPruning = true };

        Assert.NotEqual(Parse(model, null), Parse(strict, null));
        Assert.Equal(Parse(model, unpruned), Parse(strict, unpruned));
    }

    [Theory]
    [InlineData("top-down", "beam"), InlineData("shift-reduce", "beam")]
    [InlineData("top-down", "prediction-size"), InlineData("top-down", "no-lookahead")]
    public void AnOverrideActsAsTheStoredSettingDoes(string parser, string setting)
    {
        // A narrow search makes every setting matter.
        Model model = Edited(Trained.OnSamples(parser), spec => spec.Set("beam", setting == "no-lookahead" ? 1 : 8));
        SearchOverrides overrides = setting switch
        {
            "beam" => new() { Beam = 1 },
            "prediction-size" => new() { PredictionSize = 1 },
            _ => new() { NoLookahead = true },
        };

        Assert.NotEqual(Parse(model, null), Parse(model, overrides));
        Assert.Equal(Parse(Edited(model, spec => spec.Set(setting, 1)), null), Parse(model, overrides));
    }

    [Theory]
    [InlineData("mst", 2, "--beam does not apply to the parser 'mst'")]
    [InlineData("shift-reduce", 257, "--beam must be from 1 to 256 for the parser 'shift-reduce'")]
    public void AnOverrideThatDoesNotFitIsRefused(string parser, int beam, string message) => Assert.Equal(
        message,
        Assert.Throws<EspalierException>(() => Parse(Trained.OnSamples(parser), new() { Beam = beam })).Message);

    [Fact]
    public void AGraphParserCanBeKeptToOneArcBetweenTwoWords()
    {
        const string Cycle = "1\ta\t_\tX\t_\t_\t0\troot\t0:root|2:back\t_\n2\tb\t_\tY\t_\t_\t1\tdep\t1:dep\t_\n\n";
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder["train.conllu"], string.Concat(Enumerable.Repeat(Cycle, 12)));
        Model Train(Dictionary<string, int> settings) => Model.Load(
            LocalTrainer.Train(new() { Graph = true, Epochs = 3, Settings = settings }, [folder["train.conllu"]]), "m");
        int Arcs(Model model, SearchOverrides? overrides)
        {
            Sentence sentence = Corpus.Parse(Cycle, Annotation.None)[0];
            model.CreateProcessor(new ParseOptions { Overrides = overrides }).Annotate(sentence);
            return sentence.Arcs.Count(arc => arc.Head > 0);
        }

        Model free = Train([]);
        Assert.Equal(2, Arcs(free, null));
        Assert.Equal(1, Arcs(free, new() { OneArcPerPair = true, NoPruning = true }));
        Assert.Equal(1, Arcs(Train(new() { ["one-arc-per-pair"] = 1 }), null));
    }

    private static Model Edited(Model model, Action<ComponentSpec> edit)
    {
        ComponentSpec spec = model.Parts[^1].Component.Spec.Copy();
        edit(spec);
        return model with
        {
            Parts = [.. model.Parts.SkipLast(1), model.Parts[^1] with { Component = ParserRegistry.Open(spec) }],
        };
    }

    private static byte[] Parse(Model model, SearchOverrides? overrides)
    {
        List<Sentence> sentences = Corpus.Load(TestFile, Annotation.None);
        sentences.ForEach(model.CreateProcessor(new ParseOptions { Overrides = overrides }).Annotate);
        return Corpus.Write(sentences);
    }
}
