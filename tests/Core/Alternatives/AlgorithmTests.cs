using Espalier.Learning;
using Espalier.Parsers.Alternatives;

namespace Espalier.Tests.Alternatives;

/// <summary>The algorithms behind confidences and k-best trees, each against its definition.</summary>
public sealed class AlgorithmTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void MarginalsOfCandidatesAreThoseOfAllTheirTrees(bool singleRoot)
    {
        var random = new SeededRandom(20);
        var (candidates, marginals) = (new HeadCandidates(), new CandidateMarginals(singleRoot));
        for (int trial = 0; trial < 200; trial++)
        {
            int words = 1 + random.Below(6);
            int[] parse = RandomTree(random, words);
            var weights = new Dictionary<(int Head, int Word), double>();
            candidates.Clear();
            for (int word = 1; word <= words; word++)
            {
                IEnumerable<int> rivals = Enumerable.Range(0, words + 1).Where(_ => random.Below(3) == 0);
                foreach (int head in rivals.Prepend(parse[word]).Distinct().Where(head => head != word))
                {
                    weights[(head, word)] = (1 + random.Below(20)) / 10.0;
                    candidates.Add(new HeadCandidate(head, 0, 0) { Probability = weights[(head, word)] });
                }

                candidates.EndWord();
            }

            marginals.Compute(candidates);

            int[][] trees = [.. Product([.. Enumerable.Range(1, words).Select(HeadsOf)])
                .Select(heads => (int[])[-1, .. heads]).Where(tree => IsTree(tree, singleRoot))];
            double WeightOf(int[] tree) =>
                Enumerable.Range(1, words).Aggregate(1.0, (product, word) => product * weights[(tree[word], word)]);
            foreach ((int head, int word) in weights.Keys)
            {
                Assert.Equal(
                    trees.Where(tree => tree[word] == head).Sum(WeightOf) / trees.Sum(WeightOf),
                    candidates[word].ToArray().Single(candidate => candidate.Head == head).Probability,
                    tolerance: singleRoot ? 0.01 : 1e-9);
            }

            int[] HeadsOf(int word) => [.. weights.Keys.Where(arc => arc.Word == word).Select(arc => arc.Head)];
        }
    }

    [Fact]
    public void LabelledTreesAreAllLabellingsOfAllTreesInOrder()
    {
        var random = new SeededRandom(21);
        for (int trial = 0; trial < 50; trial++)
        {
            int words = 1 + random.Below(4);
            int[] Losses(int count) => [0, .. Enumerable.Range(1, count - 1).Select(_ => random.Below(9)).Order()];
            LabelChoice[] Labels(int word) =>
                [.. Losses(1 + random.Below(3)).Select((loss, label) => new LabelChoice(label, loss))];
            UnlabelledTree[] trees = [.. Losses(1 + random.Below(4)).Select((loss, number) => new UnlabelledTree(
                [.. Enumerable.Repeat(number, words + 1)], loss, [.. Enumerable.Range(0, words + 1).Select(Labels)]))];

            RankedTree[] listed = [.. KBestLabelledTrees.Of(trees)];

            IEnumerable<(double, int, string)> expected =
                from tree in trees
                from labels in Product(tree.Labels[1..])
                let loss = tree.Loss + labels.Sum(label => label.Loss)
                select (loss, tree.Heads[0], string.Concat(labels.Select(l => l.Label)));
            Assert.Equal(
                expected.Order(),
                listed.Select(tree => (tree.Loss, tree.Heads[0], string.Concat(tree.Labels[1..]))).Order());
            Assert.Equal(listed.Select(tree => tree.Loss).Order(), listed.Select(tree => tree.Loss));
        }
    }

    [Fact]
    public void TheRegressionFindsWeightsAtWhichThePosteriorIsFlat()
    {
        const int Dense = 4, Features = 8;
        var random = new SeededRandom(22);
        var regression = new LogisticRegression(Dense, Features);
        double[] means = [1, 0, -1, 0, 0, 0, 0, 0], precisions = [1, 2, 3, 4, 5, 6, 7, 8];
        var examples = new List<(double[] Values, bool IsPositive)>();
        for (int count = 0; count < 500; count++)
        {
            float[] dense = [1, .. Enumerable.Range(1, Dense - 1).Select(_ => (random.Below(400) - 200) / 100f)];
            (int first, int second) = (Dense + random.Below(2), Dense + 2 + random.Below(2));
            bool isPositive = random.Below(100) < 50 + (20 * dense[1]) + (first == Dense ? 10 : -10);
            regression.Add(dense, first, second, isPositive);
            double[] values = [.. dense, 0, 0, 0, 0];
            values[first] = values[second] = 1;
            examples.Add((values, isPositive));
        }

        double[] weights = regression.Fit(means, precisions);

        double ErrorOf((double[] Values, bool IsPositive) example) =>
            (example.IsPositive ? 1 : 0) - (1 / (1 + Math.Exp(-example.Values.Zip(weights, (x, w) => x * w).Sum())));
        Assert.All(Enumerable.Range(0, Features), feature => Assert.Equal(
            precisions[feature] * (weights[feature] - means[feature]),
            examples.Sum(example => ErrorOf(example) * example.Values[feature]),
            tolerance: 0.05));
        Assert.InRange(weights[1], 0.5, 1.5);
    }

    private static int[] RandomTree(SeededRandom random, int words)
    {
        int[] order = [.. Enumerable.Range(1, words)], heads = new int[words + 1];
        random.Shuffle(order.AsSpan());
        for (int place = 1; place < words; place++)
        {
            heads[order[place]] = order[random.Below(place)];
        }

        return heads;
    }

    private static bool IsTree(int[] heads, bool singleRoot) =>
        (!singleRoot || heads.Count(head => head == 0) == 1) && Enumerable.Range(1, heads.Length - 1)
            .All(word => heads.Aggregate(word, (above, _) => above == 0 ? 0 : heads[above]) == 0);

    private static IEnumerable<T[]> Product<T>(T[][] choices) => choices.Aggregate(
        (IEnumerable<T[]>)[[]], (starts, next) => starts.SelectMany(_ => next, (start, item) => (T[])[.. start, item]));
}
