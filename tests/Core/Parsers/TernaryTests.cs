using Espalier.Decoders;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Parsers.ArcFactored;
using Espalier.Parsers.Ternary;
using Espalier.Parsers.Trees;
using Espalier.Pipelines;
using Espalier.Tests.Decoders;
using Espalier.Training;

namespace Espalier.Tests.Parsers;

public sealed class TernaryTests
{
    [Theory, InlineData(true), InlineData(false)]
    public void WithArcScoresAloneItFindsEisnersBestScore(bool singleRoot)
    {
        (Random random, TernaryChart chart, NoHistory none) = (new Random(3), new TernaryChart(), new NoHistory());
        for (int trial = 0; trial < 600; trial++)
        {
            ScoreMatrix scores = RandomScores.Of(random, 1 + (trial % 14));
            (int[] heads, int[] best) = (new int[scores.Size], new int[scores.Size]);
            double score = chart.Decode(scores, none, singleRoot, heads);
            Assert.Equal(new EisnerDecoder().Decode(scores, singleRoot, best), score != ScoreMatrix.Forbidden);
            if (score != ScoreMatrix.Forbidden)
            {
                Assert.Equal(Recompute(scores, none, best), score);
                Assert.Equal(Recompute(scores, none, heads), score);
                Assert.True(!singleRoot || heads.Count(head => head == 0) == 1);
            }
        }
    }

    [Fact]
    public void WithHistoryTheScoreIsThatOfTheTreesFeatures()
    {
        ModelPart part = Trained.OnSamples("ternary").Parts[0];
        ComponentSpec spec = part.Component.Spec;
        var layout = new WeightLayout(spec);
        _ = (new LabelModel(spec, layout), new ReattachmentModel(spec, layout));
        (TernaryModel model, Weights weights) = (new TernaryModel(spec, layout), new Weights(part.Weights));
        (ArcCascade arcs, HistoryFeatures history) = (new(model.Arcs, weights), new(model, weights));
        var words = new WordAtoms(new TagSet(spec));
        foreach (Sentence sentence in Corpus.Load(TestData.Sample("en_sample-dev.conllu")))
        {
            int[] heads = new int[sentence.WordCount + 1];
            words.Read(sentence);
            arcs.Score(words);
            history.Prepare(words);
            double score = new TernaryChart().Decode(arcs.Scores, history, singleRoot: true, heads);
            history.Prepare(words);
            Assert.Equal(Recompute(arcs.Scores, history, heads), score);
            Assert.NotEqual(Recompute(arcs.Scores, new NoHistory(), heads), score);
        }
    }

    [Theory, InlineData("ud/la_perseus-train.conllu", "CCONJ"), InlineData("conllx/basque-train.conll", "LOT")]
    public void FindsTheConjunctionsInEitherStyleOfCoordination(string file, string tag)
    {
        var tally = new Tally();
        Corpus.Load(TestData.Shared($"data/{file}")).ForEach(sentence => Conjunctions.Count(tally, sentence));
        Assert.Equal([tag], Conjunctions.Choose(tally));
    }

    [Fact]
    public void SystemTwoHasOnlyItsFamiliesAndWordsOnlyInItsArcs()
    {
        var options = new TrainingOptions
        {
            Parser = "ternary",
            Epochs = 1,
            Settings = new() { ["system-ii"] = 1, ["no-pruning"] = 1 },
            Texts = new() { ["conjunction-tags"] = "CCONJ,SCONJ" },
        };
        ComponentSpec spec =
            Model.Load(LocalTrainer.Train(options, [Trained.TrainingFile]), "m").Parts[0].Component.Spec;
        Assert.Empty(spec.List("inner-grandchild-templates"));
        Assert.NotEmpty(spec.List("coordination-templates"));
        Assert.Contains("h.form d.form side", spec.List("arc-templates"));
        Assert.DoesNotContain(spec.List("arc-templates"), template => template.Contains(".lefts"));
        Assert.All(
            spec.List("one-side-sibling-templates").Concat(spec.List("two-side-sibling-templates")),
            template => Assert.Matches(@"^([hdxy]\.(pos|tag) )+(side|distance)$", template));
        Assert.Equal(["CCONJ", "SCONJ"], spec.List("conjunctions"));

        options.Texts["conjunction-tags"] = "CC0NJ";
        Assert.Throws<EspalierException>(() => LocalTrainer.Train(options, [Trained.TrainingFile]));
    }

    [Fact]
    public void WithoutWordFeaturesNoFormOrLemmaChangesAParse()
    {
        var options = new TrainingOptions { Parser = "ternary", Epochs = 3, Settings = { ["no-word-features"] = 1 } };
        Model model = Model.Load(LocalTrainer.Train(options, [Trained.TrainingFile]), "m");

        // The training file has the crossing arcs, and the words, that the re-attacher has learned from.
        foreach (Sentence sentence in model.Parse(Trained.TrainingFile))
        {
            int[] words = [.. Enumerable.Range(1, sentence.WordCount)];
            string[] Arcs() =>
                [.. words.Select(at => $"{sentence.Heads[at]} {Symbols.Decode(sentence.Word(at, Column.Deprel))}")];
            string[] before = Arcs();
            foreach (int word in words)
            {
                bool isMark = Punctuation.IsPunctuation(sentence.Word(word, Column.Form));
                sentence.SetWord(word, Column.Form, isMark ? "!"u8 : "X1"u8);
                sentence.SetWord(word, Column.Lemma, "y"u8);
            }

            model.CreateProcessor().Annotate(sentence);
            Assert.Equal(before, Arcs());
        }

        Assert.DoesNotContain(model.Parts[0].Component.Spec.Values.Values.SelectMany(list => list), IsLexical);
        static bool IsLexical(string template) => template.Contains(".lemma") || template.Contains(".form");
    }

    /// <summary>Finds each arc's history from the definition.</summary>
    private static double Recompute(ScoreMatrix scores, IHistoryScorer history, int[] heads) =>
        Enumerable.Range(1, heads.Length - 1).Sum(word =>
        {
            int head = heads[word];
            int Farthest(int of, Func<int, bool> where) => Enumerable.Range(1, heads.Length - 1)
                .Where(child => heads[child] == of && where(child))
                .OrderBy(child => Math.Abs(child - of)).LastOrDefault();
            return scores[head, word] + history.Score(
                head,
                word,
                Farthest(head, child => (child - head) * (word - child) > 0),
                Farthest(word, child => (child < word) == (head < word)),
                Farthest(word, child => (child < word) != (head < word)));
        });

    private sealed class NoHistory : IHistoryScorer
    {
        public int Score(int head, int dependent, int sibling, int inner, int outer) => 0;
    }
}
