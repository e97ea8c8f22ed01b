using Espalier.Classes;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Parsers.ThirdOrder;
using Espalier.Tests.Reference;

namespace Espalier.Tests.Parsers;

/// <summary>The searches against enumeration, on random arcs and with random weights for every part.</summary>
public sealed class ThirdOrderTests
{
    private const int Words = 6;

    private readonly LabelledArcs _arcs = new();
    private readonly SeededRandom _random = new(7);

    [Theory, InlineData(true), InlineData(false)]
    public void TheChartFindsTheBestProjectiveTree(bool singleRoot)
    {
        foreach (LabelledParts parts in Problems(without: "pair-templates"))
        {
            int[] found = new int[Words + 1];
            new ThirdOrderChart(_arcs, parts, singleRoot).Decode(found);
            int[][] projective =
            [
                .. Choices(Words).Where(tree => IsTree(tree, singleRoot)
                    && new NaiveTree(HeadsOf(tree)).Classes().HasFlag(TreeClasses.Projective)),
            ];
            Assert.Contains(projective, tree => tree.SequenceEqual(found));
            Assert.Equal(projective.Max(tree => Score(parts, tree)), Score(parts, found));
        }
    }

    /// <summary>With crossings free, no shortcut applies, so the climb must stop only where no move helps.</summary>
    [Fact]
    public void TheClimbStopsWhereNoMoveRaisesTheScoreOfTheWholeTree()
    {
        foreach (LabelledParts parts in Problems(without: "crossing-templates"))
        {
            var tree = new LabelledTree(_arcs, parts, singleRoot: false);
            tree.Load(Choices(Words).First());
            tree.Climb();
            int[] found = [.. tree.Arcs];
            Assert.True(IsTree(found, singleRoot: false));
            Assert.Equal(
                Score(parts, found),
                Choices(Words).Where(other => other.Zip(found).Count(pair => pair.First != pair.Second) <= 1)
                    .Where(other => IsTree(other, singleRoot: false)).Max(other => Score(parts, other)));
        }
    }

    [Fact]
    public void ThePartsThatAnUpdateSkipsWouldCancel()
    {
        foreach (LabelledParts parts in Problems(without: null))
        {
            int[][] trees = [.. Choices(Words).Where(tree => IsTree(tree, singleRoot: false))];
            (LabelledTree one, LabelledTree other) = (new(_arcs, parts, false), new(_arcs, parts, false));
            one.Load(trees[_random.Below(trees.Length)]);
            other.Load(trees[_random.Below(trees.Length)]);
            Assert.Equal(one.Visit() - other.Visit(), one.Visit(other) - other.Visit(one));
        }
    }

    /// <summary>A word has up to three arcs, the first from the word before.</summary>
    private IEnumerable<LabelledParts> Problems(string? without)
    {
        ComponentSpec spec = Trained.OnSamples("third-order").Parts[0].Component.Spec.Copy();
        spec.Set(without ?? "nothing", []);
        var layout = new WeightLayout(spec);
        var model = new ThirdOrderModel(spec, layout);
        var table = new WeightTable(layout.Length);
        for (int index = model.Siblings.Region.Start; index < table.Length; index++)
        {
            table.Values[index] = (short)(_random.Below(201) - 100);
        }

        (WordAtoms words, LabelledParts parts) = (new(new TagSet(spec)), new(model, new Weights(table), _arcs));
        foreach (Sentence sentence in Corpus.Load(Trained.TrainingFile).Where(each => each.WordCount >= Words).Take(40))
        {
            words.Read(sentence);
            parts.Prepare(words);
            _arcs.Reset(Words);
            for (int word = 1; word <= Words; word++)
            {
                foreach (int head in new[] { word - 1, _random.Below(Words + 1), _random.Below(Words + 1) })
                {
                    _arcs.Add(word, new(head == word ? 0 : head, _random.Below(3), _random.Below(500)));
                }
            }

            yield return parts;
        }
    }

    private IEnumerable<int[]> Choices(int words) => words == 0
        ? [[0]]
        : from start in Choices(words - 1)
          from arc in Enumerable.Range(words * LabelledArcs.Slots, _arcs.End(words) - (words * LabelledArcs.Slots))
          select (int[])[.. start, arc];

    private int[] HeadsOf(int[] tree) => Array.ConvertAll(tree, arc => _arcs[arc].Head);

    private bool IsTree(int[] tree, bool singleRoot)
    {
        int[] heads = HeadsOf(tree);
        bool ReachesRoot(int word, int steps) => word == 0 || (steps > 0 && ReachesRoot(heads[word], steps - 1));
        return heads.Skip(1).All(head => ReachesRoot(head, Words)) && (!singleRoot || heads.Count(h => h == 0) == 1);
    }

    private long Score(LabelledParts parts, int[] arcs)
    {
        var tree = new LabelledTree(_arcs, parts, singleRoot: false);
        tree.Load(arcs);
        return tree.Visit();
    }
}
