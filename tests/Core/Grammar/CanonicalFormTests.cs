using Espalier.Grammar;

namespace Espalier.Tests.Grammar;

public sealed class CanonicalFormTests
{
    [Fact]
    public void TheConvertedGrammarIsCanonicalAndInducesTheSameTrees()
    {
        var random = new Random(5);
        for (int trial = 0; trial < 25; trial++)
        {
            string[] lines = Derivations.RandomRules(random);
            var written = new Derivations(
                lines.Select(line => line.Split('\t')).Select(cell => (RuleText.Parse(cell[0], cell[1], cell[2]), 1L)));

            Dictionary<Rule, long> converted = Extracted.Read(Derivations.File(lines));

            Assert.All(converted.Keys, rule => Assert.True(WrittenRule.Of(rule).IsCanonical));
            Assert.NotEmpty(Trees(written));
            Assert.Equal(Trees(written), Trees(Derivations.Of(converted)));
        }

        static SortedSet<string> Trees(Derivations grammar) => [.. grammar.UpTo(4).Select(derived => derived.Tree)];
    }

    [Theory]
    [InlineData("a/1|x2.1 \"w\" x1.1|b/1 c/1|3", "a/1|x1.1 \"w\" x2.1|c/1 b/1|3")]
    [InlineData(
        "a/1|x1.2 \"w\" x1.1|b/2|3;b/2|\"v\" , x1.1|c/1|2",
        "a/1|x1.1 \"w\" x1.2|b[2,1]/2|3;b[2,1]/2|x1.1 , \"v\"|c/1|2")]
    [InlineData("a/1|\"a\" x1.1 x1.2|b/2|1;b/2|\"b\" ,||1", "a/1|\"a\" x1.1|b[1-2]/1|1;b[1-2]/1|\"b\"||1")]
    [InlineData("a/1|x1.1 x1.2 x2.1|b/2 b[1+2]/1|1", "a/1|x1.1 x2.1|b[1+2][]/1 b[1+2]/1|1")]
    public void VariantsAreNamedByTheirLayoutAndKeepTheirCounts(string written, string canonical)
    {
        static string File(string rules) => Derivations.File(rules.Replace('|', '\t').Split(';'));

        Assert.Equal(File(canonical), Extracted.Text(Extracted.Read(File(written))));
    }

    [Fact]
    public void AGrammarWithFactoriallyManyVariantsIsRefused()
    {
        // A swap and a rotation of twelve components generate all their orders.
        static string Permuting(IEnumerable<int> order) =>
            $"a/12\t\"w\" {string.Join(" , ", order.Select(component => $"x1.{component}"))}\ta/12\t1";
        string file = Derivations.File(
            Permuting([2, 1, .. Enumerable.Range(3, 10)]), Permuting([.. Enumerable.Range(2, 11), 1]));

        Assert.Contains("too large", Assert.Throws<InputException>(() => Extracted.Read(file)).Cause);
    }
}
