using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Parsers.ArcFactored;

namespace Espalier.Tests.Parsers;

public sealed class PositionPrunerTests
{
    /// <summary>The reference sums weights by the definition of a position.</summary>
    [Fact]
    public void ProposesTheHeadsWhosePositionAndDistanceScoreWithinTheBeam()
    {
        ComponentSpec spec = Trained.OnSamples("sibling").Parts[0].Component.Spec;
        var layout = new WeightLayout(spec);
        PositionModel model = PositionModel.Open(spec, layout)!;
        var weights = new Weights(new WeightTable(layout.Length));
        var random = new SeededRandom(1);
        foreach (ref short weight in weights.Table.Values[model.Templates.Region.Start..])
        {
            weight = (short)(random.Below(model.Beam) - (model.Beam / 2));
        }

        (PositionPruner pruner, FeatureScorer scorer) = (new(model, weights), new(model.Templates, weights));
        var words = new WordAtoms(new TagSet(spec));
        int Score(int head, int word)
        {
            int[] rows = [.. scorer.Indexes([word], default)];
            int Column(int column) => rows.Sum(row => weights.Table.Values[row + column]);
            (int side, int tag) = (head < word ? 0 : PositionPruner.RowLength / 2, words.Facts[head].Class);
            int rank = Enumerable.Range(Math.Min(head, word) + 1, Math.Abs(head - word) - 1)
                .Count(between => words.Facts[between].Class == tag);
            return head == 0
                ? Column(PositionPruner.RowLength - 1)
                : Column(side + (Math.Min(rank, 3) * TagSet.Classes) + tag)
                    + Column(side + (4 * TagSet.Classes) + (int)ArcContext.Bucket(Math.Abs(head - word)))
                    - (Math.Max(rank - 7, 0) * model.Halving);
        }

        // The long sentence needs more than one word of bits, and has more words of a class than there are ranks.
        string[] tags = ["NOUN", "VERB", "ADP"];
        string longest = string.Concat(Enumerable.Range(1, 150).Select(word =>
            $"{word}\tw\t_\t{tags[random.Below(tags.Length)]}\t_\t_\t{word - 1}\tdep\t_\t_\n"));
        foreach (Sentence sentence in
            Corpus.Parse(longest + "\n").Concat(Corpus.Load(TestData.Sample("en_sample-dev.conllu"))))
        {
            words.Read(sentence);
            scorer.Prepare(words);
            pruner.Prepare(words);
            for (int word = 1; word <= words.Count; word++)
            {
                int[] heads = [.. Enumerable.Range(0, words.None).Except([word])];
                int least = heads.Max(head => Score(head, word)) - model.Beam;
                int[] proposed = [.. pruner.Propose(word, -1, null)];
                Assert.Equal(heads.Where(head => Score(head, word) >= least), proposed);
            }
        }
    }
}
