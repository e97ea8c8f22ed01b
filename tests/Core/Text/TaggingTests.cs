using System.Text;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Learning;
using Espalier.Pipelines;
using Espalier.Tests.Parsers;
using Espalier.Text.Lemmatising;
using Espalier.Text.Tokenising;
using Espalier.Training;

namespace Espalier.Tests.Text;

public sealed class TaggingTests
{
    private static readonly Column[] Layers = [Column.Lemma, Column.Upos, Column.Xpos, Column.Feats];
    private static readonly Lazy<byte[]> Bytes = new(() => Train(Corpus.Load(Trained.TrainingFile), epochs: 4));
    private static readonly Lazy<Model> Pipeline = new(() => Model.Load(Bytes.Value, "model"));

    [Fact]
    public void BareWordsGetEveryLayerAndRetaggingGivesTheSame()
    {
        List<Sentence> bare = Run(Pipeline.Value, Without(Dev(), Layers));
        Assert.All(Layers, column => Assert.InRange(Agreement(Dev(), bare, column), 0.7, 1));
        Assert.Equal(Corpus.Write(bare), Corpus.Write(Run(Pipeline.Value, Dev(), new() { Retag = true })));

        List<Sentence> backwards = Without(Dev(), Layers);
        Run(Pipeline.Value, [.. Enumerable.Reverse(backwards)]);
        Assert.Equal(Corpus.Write(bare), Corpus.Write(backwards));
    }

    [Theory]
    [InlineData("saw _ NOUN _ _", "saw saw NOUN NN Number=Sing")]
    [InlineData("roses _ _ NNS _", "roses rose NOUN NNS Number=Plur")]
    [InlineData("the mine NEW new A=B", "the mine NEW new A=B")]
    [InlineData("roses _ NOUN _ _;roses x NOUN x A=B", "roses _ NOUN _ _;roses x NOUN x A=B")]
    [InlineData("the _ _ _ _;roses x NOUN x A=B", "the the DET DT Definite=Def|PronType=Art;roses x NOUN x A=B")]
    public void GivenValuesStayAndDecideTheMissingOnes(string given, string expected)
    {
        Sentence sentence = Run(Pipeline.Value, Words(given))[0];
        IEnumerable<string> words = Enumerable.Range(1, sentence.WordCount).Select(word =>
            string.Join(' ', Layers.Prepend(Column.Form).Select(each => Symbols.Decode(sentence.Word(word, each)))));
        Assert.Equal(expected, string.Join(';', words));
    }

    [Theory]
    [InlineData(new[] { 2, 4 })]
    [InlineData(new[] { 3, 5 })]
    [InlineData(new[] { 2, 3, 4, 5 })]
    public void ColumnsThatTheTreebankLacksAreLeftAlone(int[] numbers)
    {
        Column[] lacking = [.. numbers.Select(number => (Column)number)];
        var model = Model.Load(Train(Without(Few(), lacking)), "model");
        List<Sentence> bare = Run(model, Without(Few(), Layers)), retagged = Run(model, Few(), new() { Retag = true });
        Assert.All(lacking, column => Assert.Equal(1, Agreement(Without(Few(), lacking), bare, column)));
        Assert.All(lacking, column => Assert.Equal(1, Agreement(Few(), retagged, column)));
        Assert.All(Layers.Except(lacking), column => Assert.InRange(Agreement(Few(), bare, column), 0.7, 1));
    }

    [Fact]
    public void GoingOnKeepsThePipelineAndLearnsNewTagsWithSortedFeatures()
    {
        List<Sentence> more = Words(string.Join("\n", Enumerable.Repeat("zorks zork NEW NW b=X|A=Y", 6)));
        var model = Model.Load(Train(more, epochs: 4, from: Bytes.Value), "model");
        Assert.Equal([Layer.Tokens, Layer.Tags, Layer.Lemmas, Layer.Syntax], model.Parts.Select(part => part.Layer));
        Assert.Contains(
            "zorks\tzork\tNEW\tNW\tA=Y|b=X", Encoding.UTF8.GetString(Corpus.Write(Run(model, Words("zorks _ _ _ _")))));
        Assert.InRange(Agreement(Dev(), Run(model, Without(Dev(), Layers)), Column.Upos), 0.6, 1);
    }

    [Fact]
    public void UntaggedWordsAreRefusedUnlessTheParserLearnedWithoutTags()
    {
        var plain = new Model(Pipeline.Value.Training, [Pipeline.Value.Parts[^1]]);
        const string Half = "the _ DET _ _;roses _ _ _ _";
        SentenceException fault = Assert.Throws<SentenceException>(() => Run(plain, Words(Half)));
        Assert.StartsWith("in:2: the word 'roses' has no tag", fault.In("in").Message);
        Assert.Throws<SentenceException>(() => Run(Pipeline.Value, Words(Half), new() { Tag = false }));
        Assert.Throws<EspalierException>(() => plain.CreateProcessor(new ParseOptions { Retag = true }));

        var untagged = Model.Load(Train(Without(Few(), Layers), pipeline: false), "model");
        Assert.Equal(1, Run(untagged, Words(Half))[0].Heads.Count(0));
    }

    [Fact]
    public void AnEditScriptLeadsFromItsFormToItsLemma()
    {
        var random = new SeededRandom(1);
        var forms = new CasedForms();
        byte[] buffer = [];
        byte[] Word() => Symbols.Encode(string.Concat(
            Enumerable.Range(0, 1 + random.Below(random.Below(9) == 0 ? 70 : 7))
                .Select(_ => "aabAéèÉȺß語\uF7E9"[random.Below(11)])));
        for (int i = 0; i < 1000; i++)
        {
            byte[] lemma = Word();
            forms.Read(Word());
            var script = EditScript.Parse(EditScript.Between(forms, lemma).Name);
            Assert.Equal(lemma, script.Apply(forms, ref buffer).ToArray());
        }

        forms.Read("Gekauft"u8);
        var participle = EditScript.Between(forms, "kaufen"u8);
        forms.Read("gehört"u8);
        Assert.Equal("hören"u8, participle.Apply(forms, ref buffer));
        forms.Read("hört"u8);
        Assert.True(participle.Apply(forms, ref buffer).IsEmpty);
    }

    [Fact]
    public void RawTextKeepsSpacingAndParagraphsButNotSentenceEnds()
    {
        static string Row(string id, string form, string misc = "_") => $"{id}\t{form}\t_\t_\t_\t_\t_\t_\t_\t{misc}\n";
        string treebank = "# newdoc\n" + Row("1-2", "del", "SpaceAfter=No") + Row("1", "de") + Row("2", "el") + "\n"
            + Row("1", "!") + "\n" + Row("1", "a") + Row("2", "b") + "\n# newpar\n" + Row("1", "c") + "\n";
        using var reader =
            CorpusFormats.OpenTreebank(new MemoryStream(Symbols.Encode(treebank)), "in", Annotation.None);
        using var text = new MemoryStream();
        PlainText.Write(reader, text);
        Assert.Equal("del! a b\n\nc\n", Symbols.Decode(text.ToArray()));
    }

    private static List<Sentence> Dev() => Corpus.Load(TestData.Sample("en_sample-dev.conllu"));

    private static List<Sentence> Few() => Corpus.Load(Trained.TrainingFile)[..9];

    /// <summary>A sentence for each line, in which a word is its columns from FORM to FEATS.</summary>
    private static List<Sentence> Words(string text) => Corpus.Parse(string.Concat(text.Split('\n').Select(line =>
        string.Concat(line.Split(';').Select((word, i) => $"{i + 1}\t{word.Replace(' ', '\t')}\t{i}\tdep\t_\t_\n"))
        + "\n")));

    private static List<Sentence> Without(List<Sentence> sentences, Column[] columns)
    {
        foreach (Sentence sentence in sentences)
        {
            for (int word = 1; word <= sentence.WordCount; word++)
            {
                Array.ForEach(columns, column => sentence.SetWord(word, column, "_"u8));
            }
        }

        return sentences;
    }

    private static List<Sentence> Run(Model model, List<Sentence> sentences, ParseOptions? options = null)
    {
        sentences.ForEach(model.CreateProcessor(options ?? new()).Annotate);
        return sentences;
    }

    private static double Agreement(List<Sentence> gold, List<Sentence> system, Column column) => gold.Zip(system)
        .SelectMany(pair => Enumerable.Range(1, pair.First.WordCount), (pair, word) =>
            pair.First.Word(word, column).SequenceEqual(pair.Second.Word(word, column)))
        .Average(same => same ? 1.0 : 0.0);

    private static byte[] Train(List<Sentence> sentences, int epochs = 1, bool pipeline = true, byte[]? from = null)
    {
        string file = Path.GetTempFileName();
        try
        {
            File.WriteAllBytes(file, Corpus.Write(sentences));
            var options = new TrainingOptions { Pipeline = pipeline && from is null, Parser = "mst", Epochs = epochs };
            return LocalTrainer.Train(options, [file], file, from: from);
        }
        finally
        {
            File.Delete(file);
        }
    }
}
