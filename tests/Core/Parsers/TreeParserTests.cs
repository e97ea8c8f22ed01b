using Espalier.Classes;
using Espalier.Formats;
using Espalier.Parsers.Trees;
using Espalier.Pipelines;
using Espalier.Tests.Reference;

namespace Espalier.Tests.Parsers;

/// <summary>What every tree parser in the registry must do.</summary>
public sealed class TreeParserTests
{
    private static readonly string Test = TestData.Sample("en_sample-test.conllu");

    public static TheoryData<string> Parsers { get; } =
        [.. ParserRegistry.All.OfType<TreeKind>().Select(k => k.Name)];

    [Theory, MemberData(nameof(Parsers))]
    public void LearnsTheSamplesAndWritesTreesWithOneRoot(string parser)
    {
        Model model = Trained.OnSamples(parser);
        Assert.InRange(model.LabelledScore(Trained.TrainingFile), 93, 100);
        Assert.InRange(model.LabelledScore(Test), 75, 100);
        foreach (Sentence sentence in Corpus.Read(Corpus.Write(model.Parse(Test))))
        {
            Assert.Equal(1, sentence.Heads.Count(0));
            Assert.Equal("root"u8, sentence.Word(sentence.Heads.IndexOf(0), Column.Deprel));
        }
    }

    [Theory, MemberData(nameof(Parsers))]
    public void AllocatesNothingOnceItsBuffersHaveGrown(string parser)
    {
        ParseProcessor processor = Trained.OnSamples(parser).CreateProcessor();
        (List<Sentence> sentences, Sentence copy) = (Corpus.Load(Test, Annotation.None), new Sentence());
        long Allocated()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            foreach (Sentence sentence in sentences)
            {
                copy.CopyFrom(sentence);
                processor.Annotate(copy);
            }

            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.True(Allocated() > 0);
        Assert.Equal(0, Math.Min(Allocated(), Allocated()));
    }

    [Theory, MemberData(nameof(Parsers))]
    public void ASentencesParseDoesNotDependOnThoseBeforeIt(string parser)
    {
        Model model = Trained.OnSamples(parser);
        List<Sentence> reversed = Corpus.Load(Test, Annotation.None);
        Enumerable.Reverse(reversed).ToList().ForEach(model.CreateProcessor().Annotate);
        Assert.Equal(Corpus.Write(model.Parse(Test)), Corpus.Write(reversed));
    }

    [Theory, InlineData("projective", false), InlineData("mst", true), InlineData("sibling", true)]
    [InlineData("third-order", true)]
    [InlineData("greedy", true)]
    public void OnlyTheNonProjectiveParsersCrossArcs(string parser, bool crosses) => Assert.Equal(
        crosses,
        Trained.OnSamples(parser).Parse(Trained.TrainingFile)
            .Any(sentence => !new NaiveTree([.. sentence.Heads]).Classes().HasFlag(TreeClasses.Projective)));

    [Fact]
    public void TreesHaveSeveralRootsIfTheTrainingDataHas()
    {
        using var folder = new TemporaryFolder();
        string file = Path.Combine(folder.Path, "two-roots.conll");
        File.WriteAllText(file, string.Concat(Enumerable.Repeat(
            "1\tcome\t_\tV\tV\t_\t0\tROOT\t_\t_\n2\tgo\t_\tV\tV\t_\t0\tROOT\t_\t_\n"
            + "3\tnow\t_\tA\tA\t_\t2\tmod\t_\t_\n\n",
                4)));
        Assert.All(Trained.On(file).Parse(file), sentence => Assert.Equal([-1, 0, 0, 2], sentence.Heads.ToArray()));
    }

    [Fact]
    public void TheDefaultParserLearnsLatin()
    {
        Model model = Trained.On(TestData.Shared("data/ud/la_perseus-train.conllu"), epochs: 3);
        Assert.InRange(model.LabelledScore(TestData.Shared("data/ud/la_perseus-test.conllu")), 67, 100);
    }
}
