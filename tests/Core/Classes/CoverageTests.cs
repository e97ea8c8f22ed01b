using System.Buffers;
using System.Text;
using System.Text.Json.Nodes;
using Espalier.Classes;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Tests.Reference;

namespace Espalier.Tests.Classes;

public sealed class CoverageTests
{
    private const string CrossingSdp =
        "#SDP 2015\n#20000001\n1\ta\ta\tX\t+\t+\t_\t_\t_\n2\tb\tb\tX\t-\t+\t_\t_\t_\n"
        + "3\tc\tc\tX\t-\t-\t_\tA\t_\n4\t!\t!\t.\t-\t-\t_\t_\tB\n\n";

    [Theory]
    [InlineData("conllx/basque-test.conll")]
    [InlineData("conllx/basque-train.conll")]
    [InlineData("sdp/dm-gold.sdp")]
    [InlineData("sdp/dm-silver-test.sdp")]
    [InlineData("sdp/dm-silver-train.sdp")]
    [InlineData("sdp/psd-gold.sdp")]
    [InlineData("ud/en_ewt-dev.conllu")]
    [InlineData("ud/en_ewt-test.conllu")]
    [InlineData("ud/en_ewt-test.conllu", true)]
    [InlineData("ud/en_ewt-train.conllu")]
    [InlineData("ud/grc_perseus-test.conllu")]
    [InlineData("ud/la_perseus-test.conllu")]
    [InlineData("ud/la_perseus-train.conllu")]
    [InlineData("ud/nl_alpino-dev.conllu")]
    public void GivesTheCountsOfASeparateProgram(string file, bool graph = false)
    {
        string name = $"{Path.GetFileNameWithoutExtension(file)}{(graph ? ".enhanced" : "")}.coverage.json";
        JsonNode expected = JsonNode.Parse(File.ReadAllText(TestData.Shared($"expected/{name}")))!;
        CoverageReport report = Run(File.ReadAllBytes(TestData.Shared($"data/{file}")), new(graph)).Report;

        Assert.Equal((long)expected["sentences"]!, report.Sentences);
        Assert.Equal(
            expected["classes"]!.AsObject().Select(pair => (pair.Key, (long)pair.Value!)),
            report.Classes.Where(row => row.Name != "1ec-p2-beltless").Select(row => (row.Name, row.Count)));
    }

    [Fact]
    public void ReportsBlockDegreesAndCrossingsWhateverTheSharding()
    {
        // Projective; one gap; a chain of three blocks; three arcs that all cross each other.
        string corpus = Tree("0 1") + Tree("3 0 2") + Tree("0 0 1 2 3") + Tree("0 0 0 1 2 3");
        CoverageReport report = Run(corpus, new()).Report;

        Assert.Equal([new(1, 1), new(2, 2), new(3, 1)], report.BlockDegrees);
        Assert.Equal(new CrossingTable(3, 0, 0, 1), report.Crossings);
        Assert.Null(report.HeadSplit);
        Assert.Equivalent(report, Run(Encoding.UTF8.GetBytes(corpus), new(), shardSize: 1).Report, strict: true);
    }

    [Fact]
    public void CountsHeadSplitViolationsWithAndWithoutPunctuation()
    {
        // The gap of word 1 holds its head 2. The gap of that head is word 4.
        const string Heads = "2 4 1 0 2";
        string corpus = Tree(Heads) + Tree(Heads, punctuation: 5) + Tree("0", punctuation: 1);
        CoverageReport report = Run(corpus, new(NoPunctuation: true)).Report;

        Assert.Equal(new HeadSplitViolations(2, 1), report.HeadSplit);
        Assert.Contains(new ClassCount("wn2-hs", 2, 3), report.Classes);
    }

    [Fact]
    public void PunctuationHandsItsDependentsToItsHeadAndCommentsKeepTheOriginalIds()
    {
        string tree = Tree("4 1 0 3", punctuation: 1);
        Assert.Equal(
            "# outside projective = the arcs (0,3) and (2,4) cross\n" + tree,
            Run(tree, new(NoPunctuation: true, Outside: "projective")).Output);
    }

    [Fact]
    public void RemovingPunctuationKeepsWhoDominatesWhomAmongTheOtherWords()
    {
        var random = new Random(3);
        var remover = new PunctuationRemover();
        for (int round = 0; round < 500; round++)
        {
            int[] heads = AllTrees.Random(random, random.Next(1, 12), window: 3);
            int[] marks = [.. Enumerable.Range(1, heads.Length - 1).Where(_ => random.Next(3) == 0)];
            int[] kept = [.. Enumerable.Range(0, heads.Length).Except(marks)];
            int[] result = [.. remover.Remove(Corpus.Parse(Tree(string.Join(' ', heads[1..]), marks))[0])];
            NaiveTree before = new(heads), after = new(result);

            Assert.Equal(kept, result.Select((_, word) => remover.Original(word)));
            Assert.Equal(
                kept.SelectMany(node => kept.Select(word => before.Dominates(node, word))),
                kept.SelectMany((_, node) => kept.Select((_, word) => after.Dominates(node, word))));
        }
    }

    [Theory]
    [InlineData("en_sample-train.conllu", "projective", 110, 13)]
    [InlineData("en_sample-dev.conllu", "projective", 20, 2)]
    [InlineData("en_sample-test.conllu", "projective", 20, 2)]
    [InlineData("graphs.sdp", "noncrossing", 8, 2)]
    public void EverySampleHasCrossingArcs(string file, string name, int sentences, int outside)
    {
        (CoverageReport report, string output) = Run(File.ReadAllBytes(TestData.Sample(file)), new(Outside: name));

        Assert.Equal(sentences, report.Sentences);
        Assert.Equal(outside, output.AsSpan().Count($"# outside {name} = "));
    }

    [Fact]
    public void WritesOnlyTheSentencesOutsideTheClass()
    {
        string tree = Tree("0 0 1 2");
        Assert.Equal(
            "# sent_id = 2\n# outside wn2 = the subtrees of words 1 and 2 interleave\n" + tree,
            Run(Tree("3 0 2") + "# sent_id = 2\n" + tree, new(Outside: "wn2")).Output);
    }

    [Fact]
    public void AnSdpGraphKeepsToOneCommentLine()
    {
        string output = Run(CrossingSdp, new(Outside: "noncrossing")).Output;

        Assert.StartsWith("#20000001 # outside noncrossing = the arcs (1,3) and (2,4) cross\n1\ta\t", output);
        Assert.Equal(3, Assert.Single(Corpus.Parse("#SDP 2015\n" + output, Annotation.Graph)).Arcs.Count);
        Assert.Empty(Run(CrossingSdp, new(NoPunctuation: true, Outside: "noncrossing")).Output);
    }

    [Fact]
    public void EmptyNodesStandInTheirPlace()
    {
        const string Graph = "1\ta\t_\t_\t_\t_\t0\troot\t0:root\t_\n1.1\t_\t_\t_\t_\t_\t_\t_\t1:conj\t_\n"
            + "2\tb\t_\t_\t_\t_\t1\tobj\t1:obj\t_\n3\tc\t_\t_\t_\t_\t1\tconj\t1.1:obj\t_\n\n";
        Assert.Contains(
            "the arcs (1,2) and (1.1,3) cross",
            Run(Graph, new(Graph: true, NoPunctuation: true, Outside: "noncrossing")).Output);
    }

    [Fact]
    public void RefusesWhatItCannotMeasure()
    {
        string Refusal(string corpus, CoverageOptions options) =>
            Assert.ThrowsAny<EspalierException>(() => Run(corpus, options)).Message;

        Assert.Contains("no class 'planar'", Refusal(Tree("0"), new(Outside: "planar")));
        Assert.Contains("not a class of trees", Refusal(Tree("0"), new(Outside: "noncrossing")));
        Assert.Contains("not a class of graphs", Refusal(CrossingSdp, new(Outside: "wn2")));
        Assert.Contains("no DEPS", Refusal(Tree("0"), new(Graph: true)));
    }

    [Fact]
    public void PunctuationIsUnicodeCategoryP()
    {
        static bool Is(string form) => Punctuation.IsPunctuation(Encoding.UTF8.GetBytes(form));

        Assert.All("... % & # _ « — 。 ?!".Split(' '), form => Assert.True(Is(form)));
        Assert.All("$ + < = `` .5 a. é «a".Split(' '), form => Assert.False(Is(form)));
        Assert.True(Punctuation.IsPunctuation(Encoding.Latin1.GetBytes("¿")));
        Assert.False(Punctuation.IsPunctuation(Encoding.Latin1.GetBytes("ñ")));
    }

    private static string Tree(string heads, params int[] punctuation) =>
        string.Concat(heads.Split(' ').Select((head, index) =>
            $"{index + 1}\t{(punctuation.Contains(index + 1) ? "," : "w")}\t_\t_\t_\t_\t{head}\t_\t_\t_\n")) + "\n";

    private static (CoverageReport Report, string Output) Run(string corpus, CoverageOptions options) =>
        Run(Encoding.UTF8.GetBytes(corpus), options);

    private static (CoverageReport Report, string Output) Run(
        byte[] corpus, CoverageOptions options, int shardSize = 500)
    {
        var processor = new CoverageProcessor(options);
        var output = new ArrayBufferWriter<byte>();
        var tally = new Tally();
        Annotation annotation = options.AnnotationFor(CorpusFormats.Detect(corpus, "test"));
        foreach (Sentence[] shard in Corpus.Read(corpus, annotation).Chunk(shardSize))
        {
            Array.ForEach(shard, sentence => processor.Process(sentence, output));
            processor.Summarise(tally);
        }

        return (CoverageReport.From(tally), Encoding.UTF8.GetString(output.WrittenSpan));
    }
}
