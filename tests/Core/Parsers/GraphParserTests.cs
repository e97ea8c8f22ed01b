using Espalier.Formats;
using Espalier.Learning;
using Espalier.Parsers.Graphs;
using Espalier.Pipelines;
using Espalier.Training;

namespace Espalier.Tests.Parsers;

public sealed class GraphParserTests
{
    private const string Enhanced = """
        1 Ann Ann PROPN _ _ 2 nsubj 2:nsubj|6:nsubj _
        2 sat sit VERB _ _ 0 root 0:root _
        3 in in ADP _ _ 4 case 4:case _
        4 bed bed NOUN _ _ 2 obl 2:obl:in _
        5 and and CCONJ _ _ 6 cc 6:cc _
        6 read read VERB _ _ 2 conj 2:conj:and _

        1 Ann Ann PROPN _ _ 2 nsubj 2:nsubj _
        2 ate eat VERB _ _ 0 root 0:root _
        3 Bo Bo PROPN _ _ 2 conj 3.1:nsubj _
        3.1 ate eat VERB _ _ _ _ 2:conj _
        4 too too ADV _ _ 3 orphan 3.1:advmod _


        """;

    private static readonly string Graphs = TestData.Sample("graphs.sdp");
    private static readonly Lazy<Model> Semantic = new(() => Trained.On(Graphs, epochs: 3));
    private static readonly Lazy<Model> Enhancer = new(() => TrainOn(Enhanced));

    [Theory, InlineData("noncrossing"), InlineData("1ec-p2"), InlineData("1ec-p2-beltless")]
    public void LearnsTheSampleGraphs(string parser) =>
        Assert.InRange(Score(Trained.On(Graphs, parser), Graphs, metric: 1), 85, 100);

    [Fact]
    public void LearnsSilverGraphsThatItHasNotSeen()
    {
        using var folder = new TemporaryFolder();
        List<Sentence> all = Corpus.Load(TestData.Shared("data/sdp/dm-silver-train.sdp"), Annotation.Graph);
        File.WriteAllBytes(folder["train.sdp"], Corpus.Write(all[..200]));
        File.WriteAllBytes(folder["dev.sdp"], Corpus.Write(all[^50..]));
        Assert.InRange(Score(Trained.On(folder["train.sdp"], epochs: 2), folder["dev.sdp"], metric: 0), 65, 100);
    }

    [Fact]
    public void InputMayStopAfterTheTag()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllLines(
            folder["bare.sdp"], File.ReadLines(Graphs).Select(line => string.Join('\t', line.Split('\t').Take(4))));
        Model model = Semantic.Value;
        Assert.Equal(Corpus.Write(model.Parse(Graphs)), Corpus.Write(model.Parse(folder["bare.sdp"])));
    }

    [Fact]
    public void ThePseudoTreeFollowsArcsInEitherDirection()
    {
        Sentence sentence = Corpus.Load(Graphs, Annotation.Graph)[1];
        new TreeDeriver().Derive(sentence);
        Assert.Equal([-1, 2, 3, 0, 5, 3, 5, 3], sentence.Heads.ToArray());
        Assert.Equal(
            ["~poss", "ARG1", "top", "~", "ARG2", "ARG2", "~"],
            Enumerable.Range(1, 7).Select(word => Symbols.Decode(sentence.Word(word, Column.Deprel))));
    }

    [Theory, InlineData("Under", "2:obl:under"), InlineData("@", "2:obl")]
    public void CopiesAnUnseenMarkerIfALabelMayHoldIt(string lemma, string deps) => Assert.Equal(
        ["2:nsubj|6:nsubj", "0:root", "4:case", deps, "6:cc", "2:conj:and"],
        Deps(Enhance(Enhanced.Replace("in in", $"in {lemma}", StringComparison.Ordinal))[0]));

    [Fact]
    public void AttachesEmptyNodesAndTheWordsBelowThem()
    {
        string[] deps = Deps(Enhance(Enhanced)[1]);
        Assert.Equal(["2:nsubj", "0:root", "2:dep"], [deps[0], deps[1], deps[3]]);
        Assert.All([deps[2], deps[4]], cell => Assert.Matches(@"^\d:[a-z]+(\|\d:[a-z]+)*$", cell));
    }

    [Fact]
    public void ACycleThatTheRootMissesGetsOneBasicArc()
    {
        List<(int, int)> arcs = [(0, 2), (2, 1), (3, 4), (4, 3), (2, 6), (6, 5)];
        new EnhancedGraphWriter().Connect(Corpus.Parse(Tabs(Enhanced))[0], [0, 2, 1, 4, 6, 3, 5], arcs);
        Assert.Equal([(2, 4)], arcs[6..]);
    }

    [Fact]
    public void RefusesAFormatThatCannotHoldTheGraphs()
    {
        Assert.Contains(
            "only an SDP", Assert.Throws<SentenceException>(() => Semantic.Value.Parse(Trained.TrainingFile)).Message);
        Assert.Contains("only a CoNLL-U", Assert.Throws<SentenceException>(() => Enhancer.Value.Parse(Graphs)).Message);
    }

    [Fact]
    public void RefusesToLearnFromSentencesWithoutDeps() =>
        Assert.Contains("no DEPS", Assert.Throws<InputException>(() => TrainOn("1 a a X _ _ 0 root _ _\n\n")).Message);

    private static string Tabs(string text) => text.Replace(' ', '\t');

    private static Model TrainOn(string text)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder["train.conllu"], Tabs(string.Concat(Enumerable.Repeat(text, 9))));
        return Model.Load(LocalTrainer.Train(new() { Graph = true }, [folder["train.conllu"]]), "model");
    }

    private static List<Sentence> Enhance(string text)
    {
        List<Sentence> sentences = Corpus.Parse(Tabs(text), Annotation.None);
        sentences.ForEach(Enhancer.Value.CreateProcessor().Annotate);
        return sentences;
    }

    private static string[] Deps(Sentence sentence) =>
        [.. Enumerable.Range(0, sentence.RowCount).Select(row => Symbols.Decode(sentence.Cell(row, Column.Deps)))];

    /// <summary>The F1 of the output once it has been written and read again.</summary>
    private static double Score(Model model, string file, int metric)
    {
        var counts = new Agreement[2];
        List<Sentence> parsed = Corpus.Read(Corpus.Write(model.Parse(file)), Annotation.Graph);
        foreach ((Sentence gold, Sentence predicted) in Corpus.Load(file, Annotation.Graph).Zip(parsed))
        {
            model.Parts[^1].Component.Compare(gold, predicted, counts);
        }

        return 200.0 * counts[metric].Correct / (counts[metric].Gold + counts[metric].Predicted);
    }
}
