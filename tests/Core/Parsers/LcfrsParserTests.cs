using System.Text;
using Espalier.Corpora;
using Espalier.Decoders;
using Espalier.Formats;
using Espalier.Formats.Treebanks;
using Espalier.Grammar;
using Espalier.Grammar.Chart;
using Espalier.Learning;
using Espalier.Parsers.Lcfrs;
using Espalier.Parsers.Trees;
using Espalier.Pipelines;
using Espalier.Tests.Grammar;
using Espalier.Tests.Reference;
using Espalier.Training;

namespace Espalier.Tests.Parsers;

public sealed class LcfrsParserTests
{
    /// <summary>"A hearing is scheduled on the issue today", whose block-degree is 2.</summary>
    private static readonly int[] Hearing = [-1, 2, 3, 0, 3, 2, 7, 5, 4];

    [Fact]
    public void TheGrammarOfATreeDerivesItOnlyWithinTheFanOut()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 60; trial++)
        {
            int[] tree = AllTrees.Random(random, random.Next(1, 8), 3);
            (var kind, var tally) = (new LcfrsKind(), new Tally());
            (ComponentSpec spec, ISentenceProcessor census) = (kind.NewSpec(), kind.CreateCensus());
            census.Process(Corpus.Read(Text(tree))[0], null!);
            census.Summarise(tally);
            kind.Configure(spec, tally);
            var scores = new ScoreMatrix();
            scores.Reset(tree.Length);
            for (int word = 1; word < tree.Length; word++)
            {
                scores[tree[word], word] = 0;
            }

            int[] leaves = [.. tree.Select(head => MarkovGrammar.Leaf(head < 0 ? MarkovGrammar.Root : 0))];
            int[] heads = new int[tree.Length];
            ChartOutcome Parse(int fanOut) =>
                new LcfrsChart(MarkovGrammar.Open(spec, fanOut)).Parse(leaves, scores, 10_000, heads);
            Assert.Equal(ChartOutcome.Derived, Parse(Cover.MostBlocks));
            Assert.Equal(tree, heads);
            if (new NaiveTree(tree).BlockDegree is > 1 and int degree)
            {
                Assert.Equal(ChartOutcome.NoDerivation, Parse(degree - 1));
            }
        }
    }

    [Fact]
    public void TheSameWeightsCrossArcsOnlyIfTheGrammarDoes()
    {
        Model model = Train(Hearing);
        Assert.Equal(Hearing, Parse(model, Text(Hearing)).Sentence.Heads.ToArray());

        (Sentence parsed, _) = Parse(With(model, "max-fan-out", 1), Text(Hearing));
        Assert.True(parsed.Comments.IsEmpty);
        Assert.Equal(1, new NaiveTree([.. parsed.Heads]).BlockDegree);
    }

    [Fact]
    public void ASentenceOutsideTheLanguageGetsAMarkedAndCountedTree()
    {
        // No word of this grammar has a dependent.
        Model model = Train([-1, 0]);
        (Sentence parsed, Tally tally) = Parse(model, Text(Hearing));
        AssertFallback(parsed, tally, LcfrsSearch.Underivable);

        (parsed, tally) = Parse(model, Text(Hearing), ConllXFormat.Instance);
        Assert.True(parsed.Comments.IsEmpty);
        Assert.Equal(1, tally[$"{Notice.Group}/{LcfrsSearch.Underivable}"]);
    }

    [Fact]
    public void ASentencePastTheBudgetIsMarkedOnceAndUntilItIsDerived()
    {
        Model model = Train(Hearing);
        Model hurried = With(model, "chart-items", 10);
        (Sentence parsed, Tally tally) = Parse(hurried, Corpus.Write([Parse(hurried, Text(Hearing)).Sentence]));
        AssertFallback(parsed, tally, LcfrsSearch.OverBudget);
        Assert.Throws<SentenceException>(() => hurried.CreateProcessor(exact: true).Annotate(parsed));

        parsed.AddComment("# note"u8);
        Assert.Equal("# note\n"u8, Parse(model, Corpus.Write([parsed])).Sentence.Comments);
    }

    [Theory, InlineData("Form"), InlineData("Upos")]
    public void AGrammarFileDecidesWhichTreesThereAre(string anchor)
    {
        // The weights learn one tree, and the grammar has only a chain.
        int[] chain = [-1, .. Enumerable.Range(0, Hearing.Length - 1)];
        var options = new ExtractionOptions(Enum.Parse<Column>(anchor));
        string grammar = Extracted.Text(Extracted.From(Corpus.Read(Text(chain)), options: options).Grammar.Rules);
        Model model = Train(Hearing, new() { ["grammar"] = grammar });

        (Sentence parsed, Tally tally) = Parse(model, Text(Hearing));

        Assert.Equal(chain, parsed.Heads.ToArray());
        Assert.Empty(tally.Group(Notice.Group));
    }

    private static void AssertFallback(Sentence parsed, Tally tally, string notice)
    {
        Assert.Equal([.. TreeParser.FallbackMark, (byte)'\n'], parsed.Comments.ToArray());
        Assert.Equal([KeyValuePair.Create(notice, 1L)], tally.Group(Notice.Group));
        Assert.Equal(1, Corpus.Read(Corpus.Write([parsed]))[0].Heads.Count(0));
    }

    private static byte[] Text(int[] heads) => Encoding.UTF8.GetBytes(
        string.Concat(heads.Index().Skip(1).Select(word => FormattableString.Invariant(
            $"{word.Index}\t{(char)('a' + word.Index)}\t_\tX\t_\t_\t{word.Item}\tdep\t_\t_\n"))) + "\n");

    private static Model Train(int[] heads, Dictionary<string, string>? texts = null)
    {
        using var folder = new TemporaryFolder();
        string file = Path.Combine(folder.Path, "train.conllu");
        File.WriteAllBytes(file, [.. Enumerable.Repeat(Text(heads), 8).SelectMany(bytes => bytes)]);
        var options = new TrainingOptions { Parser = "lcfrs", Epochs = 4, Texts = texts ?? [] };
        return Model.Load(LocalTrainer.Train(options, [file], dev: null), "model");
    }

    private static Model With(Model model, string setting, int value)
    {
        ComponentSpec spec = model.Parts[0].Component.Spec.Copy();
        spec.Set(setting, value);
        return new Model(model.Training, [new ModelPart(new LcfrsKind().Open(spec), model.Parts[0].Weights)]);
    }

    private static (Sentence Sentence, Tally Tally) Parse(
        Model model, byte[] text, CorpusFormat? format = null)
    {
        (Sentence sentence, ParseProcessor processor) = (Corpus.Read(text)[0], model.CreateProcessor());
        var tally = new Tally();
        sentence.Format = format ?? ConllUFormat.Instance;
        processor.Annotate(sentence);
        processor.Summarise(tally);
        return (sentence, tally);
    }
}
