using System.Buffers;
using System.Text;
using Espalier.Decoders;
using Espalier.Formats;
using Espalier.Formats.Treebanks;
using Espalier.Grammar;
using Espalier.Grammar.Chart;
using Espalier.Parsers.Lcfrs;
using Espalier.Tests.Reference;

namespace Espalier.Tests.Grammar;

public sealed class LexicalisedChartTests
{
    private const int Unlimited = 1_000_000;

    [Theory, InlineData(false), InlineData(true)]
    public void TheBestDerivationIsThatOfEnumeration(bool fromBinarisedFile)
    {
        var random = new Random(6);
        (int derived, int refused) = (0, 0);
        for (int trial = 0; trial < 12; trial++)
        {
            Dictionary<Rule, long> rules = Extracted.Read(Derivations.File(Derivations.RandomRules(random)));
            ILookup<string, Derived> all = Derivations.Of(rules).UpTo(4).ToLookup(each => each.Words);
            rules = fromBinarisedFile ? Extracted.Read(Extracted.Text(Extracted.Binarise(rules).Rules)) : rules;
            var chart = new LexicalisedChart(new LexicalisedGrammar(rules, "g", Cover.MostBlocks));
            for (int sentence = 0; sentence < 25; sentence++)
            {
                string words = new(random.GetItems("ab".AsSpan(), random.Next(1, 5)));
                ScoreMatrix scores = Scores(words.Length, () => random.Next(5) > 0 ? random.Next(20_000) : null);
                double Score(Derived each) =>
                    scores.Total(each.Heads) + (LexicalisedGrammar.FineBit * Math.Log2(each.Probability));
                double best = all[words].Select(Score).Append(ScoreMatrix.Forbidden).Max();
                int[] heads = new int[words.Length + 1];

                ChartOutcome outcome = chart.Parse(SentenceOf(words), Column.Form, scores, Unlimited, heads);

                Assert.Equal(best == ScoreMatrix.Forbidden ? ChartOutcome.NoDerivation : ChartOutcome.Derived, outcome);
                if (outcome == ChartOutcome.NoDerivation)
                {
                    refused++;
                    continue;
                }

                // Each rule's cost is rounded to a whole number.
                double ceiling = Enumerable.Range(1, words.Length).Sum(word => scores.Heads(word).ToArray().Max());
                Assert.Equal(best, ceiling - chart.Cost, tolerance: 3);
                Assert.Equal(best, all[words].Where(each => each.Heads.SequenceEqual(heads)).Max(Score), tolerance: 6);
                derived++;
            }
        }

        Assert.True(derived >= 50 && refused >= 20, $"{derived} derived, {refused} refused");
    }

    [Fact]
    public void TheGrammarOfATreeGivesItBackWithItsRelations()
    {
        var random = new Random(7);
        for (int trial = 0; trial < 200; trial++)
        {
            int[] tree = AllTrees.Random(random, random.Next(1, 9), 3);
            string names = string.Join(' ', Enumerable.Range(1, tree.Length - 1));
            Sentence gold = Extracted.Tree(names, tree[1..], names);
            var grammar = new LexicalisedGrammar(Extracted.From([gold]).Grammar.Rules, "g", Cover.MostBlocks);

            Assert.Equal(Encoding.UTF8.GetString(Corpus.Write([gold])), Parse(grammar, gold, Unlimited).Text);
        }
    }

    [Theory]
    [InlineData("a", Unlimited, LcfrsSearch.Underivable)]
    [InlineData("today", 3, LcfrsSearch.OverBudget)]
    public void ASentenceWithoutADerivationGetsAMarkedFlatTree(string lastWord, int budget, string notice)
    {
        var grammar = new LexicalisedGrammar(Extracted.From([Extracted.Hearing]).Grammar.Rules, "g", 2);
        Sentence sentence = Extracted.Hearing;
        sentence.SetWord(8, Column.Form, Encoding.UTF8.GetBytes(lastWord));

        (string text, Tally tally) = Parse(grammar, sentence, budget);

        Assert.StartsWith("# espalier_fallback = yes\n", text, StringComparison.Ordinal);
        Assert.Equal([-1, 0, 1, 1, 1, 1, 1, 1, 1], Corpus.Parse(text)[0].Heads.ToArray());
        Assert.Equal([KeyValuePair.Create(notice, 1L)], tally.Group("notice"));
    }

    [Theory]
    [InlineData("a/1|\"w\"||1", "no rule for @start/1")]
    [InlineData("@start/1|x1.1|a/1|1;a/1|x1.1 x2.1|b/1 b/1|1", "has 0 anchor(s) and should have 1")]
    [InlineData("@start/1|x1.1|@1/1|1;@1/1|\"w\"||1", "has 1 anchor(s) and should have 0")]
    [InlineData("@start/1|x1.1|a/1|1;a/1|\"v\" x1.1|@1/1|1;@1/1|\"w\"||1", "has 2 anchor(s)")]
    [InlineData("@start/1|x1.1|a/1|1;a/1|\"w\" x1.1|@start/1|1", "as an argument")]
    public void AGrammarThatGivesNoDependencyTreesIsRefused(string rules, string cause)
    {
        Dictionary<Rule, long> grammar = Extracted.Read(Derivations.File(rules.Replace('|', '\t').Split(';')));

        Assert.Contains(cause, Assert.Throws<EspalierException>(() => new LexicalisedGrammar(grammar, "g", 2)).Message);
    }

    private static (string Text, Tally Tally) Parse(LexicalisedGrammar grammar, Sentence gold, int budget)
    {
        Sentence sentence = Corpus.Read(Corpus.Write([gold]), Annotation.None)[0];
        sentence.Format = ConllUFormat.Instance;
        for (int word = 1; word <= sentence.WordCount; word++)
        {
            sentence.SetHead(word, 0);
            sentence.SetWord(word, Column.Deprel, "_"u8);
        }

        var parser = new GrammarParser(grammar, Column.Form, budget);
        (var output, var tally) = (new ArrayBufferWriter<byte>(), new Tally());
        parser.Process(sentence, output);
        parser.Summarise(tally);
        return (Encoding.UTF8.GetString(output.WrittenSpan), tally);
    }

    private static Sentence SentenceOf(string letters) => Extracted.Tree(
        string.Join(' ', letters.ToCharArray()),
        [.. Enumerable.Range(0, letters.Length)],
        string.Join(' ', letters.ToCharArray()));

    private static ScoreMatrix Scores(int words, Func<int?> next)
    {
        var scores = new ScoreMatrix();
        scores.Reset(words + 1);
        for (int word = 1; word <= words; word++)
        {
            for (int head = 0; head <= words; head++)
            {
                scores[head, word] = (head == word ? null : next()) ?? ScoreMatrix.Forbidden;
            }
        }

        return scores;
    }
}
