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
        ModelPart part = Trained.OnSamples("sibling").Parts[0];
        var spec = new ComponentSpec("sibling", new(part.Component.Spec.Values));
        spec.Set("crossing-templates", []);
        spec.Set("keep-previous", true);
        var layout = new WeightLayout(spec);
        _ = new LabelModel(spec, layout);
        (SiblingModel model, Weights weights) = (new SiblingModel(spec, layout), new Weights(part.Weights));
        (ArcCascade arcs, HigherOrderParts parts) = (new(model.Arcs, weights), new(model, weights));
        var words = new WordAtoms(new TagSet(spec));
        double Score(int[] heads) =>
            parts.Tree(heads) + Enumerable.Range(1, words.Count).Sum(word => arcs.Scores[heads[word], word]);

        foreach (Sentence sentence in Corpus.Load(TestData.Sample("en_sample-dev.conllu")))
        {
            words.Read(sentence);
            arcs.Score(words);
            parts.Prepare(words);
            int[] heads = [.. Enumerable.Range(-1, words.Count + 1)];
            double chain = Score(heads);
            new HillClimber(arcs, parts, singleRoot: false).Climb(heads);
            Assert.True(Score(heads) > chain);
            Assert.All(Neighbours(heads, arcs.Scores), other => Assert.True(Score(other) <= Score(heads)));
        }
    }

    private static IEnumerable<int[]> Neighbours(int[] heads, ScoreMatrix scores) =>
        from word in Enumerable.Range(1, heads.Length - 1)
        from head in Enumerable.Range(0, heads.Length)
        where scores[head, word] > ScoreMatrix.Forbidden && !Ancestors(heads, head).Contains(word)
        select (int[])[.. heads[..word], head, .. heads[(word + 1)..]];

    private static IEnumerable<int> Ancestors(int[] heads, int word) =>
        word == 0 ? [] : Ancestors(heads, heads[word]).Append(word);
}
