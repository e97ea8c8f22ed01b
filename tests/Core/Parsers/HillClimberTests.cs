using Espalier.Decoders;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Parsers.ArcFactored;
using Espalier.Parsers.Sibling;
using Espalier.Parsers.Trees;

namespace Espalier.Tests.Parsers;

public sealed class HillClimberTests
{
    /// <summary>With crossings free, no shortcut applies, so the climber must stop only where no move helps.</summary>
    [Fact]
    public void StopsWhereNoMoveRaisesTheScoreOfTheWholeTree()
    {
        var search = new Search(spec => spec.Set("crossing-templates", []));
        foreach (Sentence sentence in Corpus.Load(TestData.Sample("en_sample-dev.conllu")))
        {
            search.Read(sentence);
            int[] heads = [.. Enumerable.Range(-1, sentence.WordCount + 1)];
            double chain = search.Score(heads);
            search.Climber.Climb(heads);
            Assert.True(search.Score(heads) > chain);
            double top = search.Score(heads);
            Assert.All(Neighbours(heads, search.Arcs.Scores), other => Assert.True(search.Score(other) <= top));
        }
    }

    /// <summary>The reference scores both trees whole, and tests each pair of arcs for a crossing.</summary>
    [Fact]
    public void AnArcIsWorthWhatItChangesInTheScoreOfTheWholeTree()
    {
        (var search, int crossings) = (new Search(_ => { }), 0);
        foreach (Sentence sentence in Corpus.Load(TestData.Sample("en_sample-dev.conllu")))
        {
            search.Read(sentence);
            int[] heads = [.. sentence.Heads];
            search.Climber.Climb(heads);
            foreach (int[] other in Neighbours(heads, search.Arcs.Scores).Where(other => !other.SequenceEqual(heads)))
            {
                int word = heads.AsSpan().CommonPrefixLength(other);
                crossings += Enumerable.Range(1, sentence.WordCount)
                    .Count(at => HigherOrderParts.Cross(other[word], word, heads[at], at));
                Assert.Equal(
                    search.Parts.Tree(other) - search.Parts.Tree(heads),
                    search.Climber.HigherOrderScore(heads, other[word], word)
                        - search.Climber.HigherOrderScore(heads, heads[word], word));
            }
        }

        Assert.True(crossings > 0);
    }

    private static IEnumerable<int[]> Neighbours(int[] heads, ScoreMatrix scores) =>
        from word in Enumerable.Range(1, heads.Length - 1)
        from head in Enumerable.Range(0, heads.Length)
        where scores[head, word] > ScoreMatrix.Forbidden && !Ancestors(heads, head).Contains(word)
        select (int[])[.. heads[..word], head, .. heads[(word + 1)..]];

    private static IEnumerable<int> Ancestors(int[] heads, int word) =>
        word == 0 ? [] : Ancestors(heads, heads[word]).Append(word);

    /// <summary>The default parser's scores, with a climber that has no beam.</summary>
    private sealed class Search
    {
        private readonly WordAtoms _words;

        public Search(Action<ComponentSpec> change)
        {
            ModelPart part = Trained.OnSamples("sibling").Parts[0];
            ComponentSpec spec = part.Component.Spec.Copy();
            spec.Set("keep-previous", true);
            change(spec);
            var layout = new WeightLayout(spec);
            _ = new LabelModel(spec, layout);
            (SiblingModel model, Weights weights) = (new SiblingModel(spec, layout), new Weights(part.Weights));
            (Arcs, Parts, _words) = (new(model.Arcs, weights), new(model, weights), new(new TagSet(spec)));
            Climber = new HillClimber(Arcs, Parts, singleRoot: false);
        }

        public ArcCascade Arcs { get; }

        public HigherOrderParts Parts { get; }

        public HillClimber Climber { get; }

        public void Read(Sentence sentence)
        {
            _words.Read(sentence);
            Arcs.Score(_words);
            Parts.Prepare(_words);
        }

        public double Score(int[] heads) => Parts.Tree(heads) + Arcs.Scores.Total(heads);
    }
}
