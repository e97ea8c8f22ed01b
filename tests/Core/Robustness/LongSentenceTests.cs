using System.Buffers;
using System.Text;
using Espalier.Classes;
using Espalier.Corpora;
using Espalier.Drawing;
using Espalier.Formats;
using Espalier.Parsers.Ternary;
using Espalier.Pipelines;
using Espalier.Tests.Grammar;
using Espalier.Tests.Scoring;

namespace Espalier.Tests.Robustness;

public sealed class LongSentenceTests
{
    private const long Gigabyte = 1_000_000_000;

    public static TheoryData<string> Models => [.. Tiny.Names];

    /// <summary>All that is allocated counts, freed or not, which is more than the peak.</summary>
    [Theory, MemberData(nameof(Models))]
    public void EveryParserGivesAValidStructureAndSaysIfItApproximated(string name)
    {
        Model model = Tiny.ModelOf(name);
        ParseProcessor processor = model.CreateProcessor();
        Annotation structure = name == Tiny.Enhanced ? Annotation.Tree | Annotation.Graph : Annotation.Native;
        long allocated = 0;
        foreach ((int words, bool equal) in new[] { (1, false), (1200, false), (1000, true) })
        {
            Sentence sentence = Corpus.Read(Unparsed(name, words, equal), Annotation.None).Single();
            allocated += SmallStack.Run(name, () => processor.Annotate(sentence));

            // The reader refuses a missing head, a head out of range and a cycle.
            Sentence parsed = Corpus.Read(Corpus.Write([sentence]), structure).Single();
            Assert.Equal(words, parsed.WordCount);
            Assert.True(Tiny.IsSemantic(name) || parsed.Heads.Count(0) == 1);

            var tally = new Tally();
            processor.Summarise(tally);
            long notices = tally.Group(Notice.Group).Sum(notice => notice.Value);
            Assert.True(words > 1 || notices == 0);
            Assert.True(notices > 0 || words == 1 || name is not ("ternary" or "third-order" or "ensemble" or "lcfrs"));
        }

        Assert.InRange(allocated, 0, Gigabyte);
    }

    [Fact]
    public void TernaryIsExactUpToItsBudget()
    {
        ParseProcessor processor = Tiny.ModelOf("ternary").CreateProcessor(exact: true);
        void Parse(int words) => processor.Annotate(Corpus.Read(Unparsed("ternary", words, false), Annotation.None)[0]);

        Assert.Throws<SentenceException>(() => Parse(TernaryKind.MostWords + 1));
        Parse(TernaryKind.MostWords);
    }

    /// <summary>A word's head is <paramref name="step"/> words back: a chain, two that cross, and a star.</summary>
    [Theory, InlineData(1, Limits.SentenceWords), InlineData(2, 1200), InlineData(1200, 1200)]
    public void ExtremeTreesAreMeasuredScoredDrawnAndBinarisedOnASmallStack(int step, int words)
    {
        string text = string.Concat(Enumerable.Range(1, words)
            .Select(word => $"{word}\tw\tw\tX\t_\t_\t{(word == 1 ? 0 : Math.Max(1, word - step))}\tdep\t_\t_\n"));
        long allocated = SmallStack.Run("a chain", () =>
        {
            Sentence sentence = Corpus.Parse(text).Single();
            var tally = new Tally();
            var coverage = new CoverageProcessor(new());
            coverage.Process(sentence, new ArrayBufferWriter<byte>());
            coverage.Summarise(tally);

            Assert.Equal(1, CoverageReport.From(tally).Sentences);
            Assert.Equal(words, Scores.Of(text, text)["LAS"].Correct);
            Assert.EndsWith("</svg>", ArcDiagram.ToSvg(sentence).TrimEnd(), StringComparison.Ordinal);
            Assert.NotEmpty(Extracted.Binarise(Extracted.From([sentence]).Grammar.Rules).Rules);
        });
        Assert.InRange(allocated, 0, Gigabyte);
    }

    /// <summary>The words of the model's treebank over and over, or its first word alone.</summary>
    private static byte[] Unparsed(string name, int words, bool equal)
    {
        string[][] rows =
        [
            .. Encoding.UTF8.GetString(Tiny.Treebank(name)).Split('\n').Select(line => line.Split('\t'))
                .Where(cells => cells.Length > 1 && cells[0].All(char.IsAsciiDigit)),
        ];
        (string header, string rest) = Tiny.IsSemantic(name) ? ("#SDP 2015\n#1\n", "") : ("", "\t_\t_\t_\t_\t_\t_");
        return Encoding.UTF8.GetBytes(header + string.Concat(Enumerable.Range(0, words).Select(
            word => $"{word + 1}\t{string.Join('\t', rows[equal ? 0 : word % rows.Length][1..4])}{rest}\n")));
    }
}
