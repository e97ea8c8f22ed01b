using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Espalier.Classes;
using Espalier.Formats;
using Espalier.Grammar;
using Espalier.Tests.Reference;

namespace Espalier.Tests.Grammar;

public sealed class ExtractionTests
{
    [Fact]
    public void GivesThePapersEightRules() => Assert.Equal(
        """
        #espalier-grammar 1
        #rules 9
        1/1|"A"||1
        2/2|x1.1 "hearing" , x2.1|1/1 5/1|1
        3/1|x1.1 "is" x2.1 x1.2 x2.2|2/2 4/2|1
        4/2|"scheduled" , x1.1|8/1|1
        5/1|"on" x1.1|7/1|1
        6/1|"the"||1
        7/1|x1.1 "issue"|6/1|1
        8/1|"today"||1
        @start/1|x1.1|3/1|1

        """,
        Extracted.Text(Extracted.From([Extracted.Hearing]).Grammar.Rules).Replace('\t', '|'));

    [Fact]
    public void CountsTheTablesOverTokens()
    {
        Sentence three = Extracted.Tree("a b c d e", [2, 0, 1, 2, 1], "p q r r r");
        Sentence roots = Extracted.Tree("a b c d", [0, 0, 1, 2], "p p r r");
        (ExtractedGrammar grammar, Tally tally) = Extracted.From([Extracted.Hearing, three, roots]);

        Assert.Equal([("fan-out-1", 5, 3), ("fan-out-2", 1, 1), ("wn2", 2, 3)], ExtractionCounts.Lost(tally));
        Assert.Equal([(1, 12), (2, 4), (3, 1)], ExtractionCounts.FanOuts(tally));
        Assert.Equal([(0, 8), (1, 5), (2, 4)], ExtractionCounts.Ranks(tally));
        Assert.Equal(new FrequentRule("p/2\t\"*\" , x1.1\tr/1", 2, "[a] [c]"), grammar.Summary.Discontinuous[0]);
        Assert.Equal("[A hearing] [on the issue]", grammar.Summary.Discontinuous[1].Example);
    }

    [Fact]
    public void TakesAnchorsAndNonterminalsFromTheChosenColumns() => Assert.Contains(
        "\nX/1\t\"lemma\"\t\t3\n",
        Extracted.Text(Extracted.From([Extracted.Hearing], options: new(Column.Lemma, Column.Xpos)).Grammar.Rules),
        StringComparison.Ordinal);

    [Fact]
    public void IsTheSameForAnySharding()
    {
        List<Sentence> sentences = RandomSentences();
        (ExtractedGrammar whole, Tally wholeTally) = Extracted.From(sentences, sentences.Count);
        foreach (int size in (int[])[1, 7])
        {
            (ExtractedGrammar grammar, Tally tally) = Extracted.From(sentences, size);
            Assert.Equal(Extracted.Text(whole.Rules), Extracted.Text(grammar.Rules));
            Assert.Equal(whole.Summary.Discontinuous, grammar.Summary.Discontinuous);
            Assert.Equal(wholeTally.Counts, tally.Counts);
        }
    }

    [Fact]
    public void RandomTreesComeBack() => AssertTreesComeBack(RandomSentences());

    [Theory]
    [InlineData("conllx/basque-test.conll")]
    [InlineData("conllx/basque-train.conll")]
    [InlineData("ud/en_ewt-dev.conllu")]
    [InlineData("ud/en_ewt-test.conllu")]
    [InlineData("ud/en_ewt-train.conllu")]
    [InlineData("ud/grc_perseus-test.conllu")]
    [InlineData("ud/la_perseus-test.conllu")]
    [InlineData("ud/la_perseus-train.conllu")]
    [InlineData("ud/nl_alpino-dev.conllu")]
    public void RealTreesComeBackAndTheLossesAreThoseOfASeparateProgram(string file)
    {
        string name = $"expected/{Path.GetFileNameWithoutExtension(file)}.coverage.json";
        JsonNode expected = JsonNode.Parse(File.ReadAllText(TestData.Shared(name)))!;
        Tally tally = AssertTreesComeBack(Corpus.Load(TestData.Shared($"data/{file}")));

        Assert.Equal(
            ((string[])["projective", "block-degree-2", "wn2"])
                .Select(kept => (long)expected["sentences"]! - (long)expected["classes"]![kept]!),
            ExtractionCounts.Lost(tally).Select(lost => lost.Trees));
    }

    private static List<Sentence> RandomSentences()
    {
        var random = new Random(1);
        return [.. Enumerable.Range(0, 300).Select(index =>
        {
            int[] heads = AllTrees.Random(random, 1 + (index % 12), 1 + (index % 5))[1..];
            return Extracted.Tree(Letters(), heads, Letters());

            string Letters() => string.Join(' ', random.GetItems<char>("abc", heads.Length));
        })];
    }

    private static Tally AssertTreesComeBack(List<Sentence> sentences)
    {
        (ExtractedGrammar grammar, Tally tally) = Extracted.From(sentences);
        BinarisedGrammar binarised = Extracted.Binarise(grammar.Rules);
        Assert.Equal(0, binarised.Approximate);
        Assert.DoesNotContain(binarised.Rules.Keys, rule => rule.Right.Length > 2);
        var tree = new ConstructionTree();
        var key = new RuleKey(new());
        var factorisations = new ConcurrentDictionary<YieldFunction, Factorisation>();
        var gaps = new GapAnalyser();
        foreach (Sentence sentence in sentences)
        {
            int[] heads = sentence.Heads.ToArray();
            tree.Compute(heads);
            Rule[] rules = [.. heads.Select((_, node) => RuleKey.Decode(key.Of(sentence, tree, node)))];
            (string, int, string)[] expected = [.. Enumerable.Range(1, sentence.WordCount).Select(word => (
                Spellings.OfAnchor(sentence.Word(word, Column.Form)),
                heads[word],
                Spellings.OfName(sentence.Word(word, Column.Deprel))))];
            Assert.True(expected.SequenceEqual(Evaluate(0, grammar.Rules, rule => [rule]).Tree()));
            Assert.True(expected.SequenceEqual(Evaluate(0, binarised.Rules, binarised.StepsOf).Tree()));
            gaps.Analyse(heads);
            Assert.True(gaps.BlockDegree == rules.Max(rule => rule.Function.FanOut));

            Yield Evaluate(int node, Dictionary<Rule, long> known, Func<Rule, List<Rule>> stepsOf)
            {
                List<Yield> yields = [.. tree.ChildrenOf(node).ToArray().Select(c => Evaluate(c, known, stepsOf))];
                List<Rule> steps = stepsOf(rules[node]);
                Assert.True(steps.All(known.ContainsKey));
                if (steps.Count == 1)
                {
                    return Yield.Apply(steps[0], yields);
                }

                List<string> names = [.. rules[node].Right];
                Factorisation parts = factorisations.GetOrAdd(rules[node].Function, whole => new(whole.Symbols));
                foreach ((Rule rule, Step step) in steps.Zip(parts.Steps))
                {
                    Assert.True(rule.Right.SequenceEqual(step.Arguments.Select(argument => names[argument - 1])));
                    yields.Add(Yield.Apply(rule, [.. step.Arguments.Select(argument => yields[argument - 1])]));
                    names.Add(rule.Left);
                }

                return yields[^1];
            }
        }

        return tally;
    }
}
