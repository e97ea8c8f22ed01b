using System.Text;
using Espalier.Formats;
using Espalier.Grammar;

namespace Espalier.Tests.Grammar;

public sealed class GrammarFileTests
{
    private const string Header = "#espalier-grammar 1\n#rules 1\n";

    [Fact]
    public void AnyBytesComeBackAsAnchorsAndAsNames()
    {
        var random = new Random(3);
        string[] awkward = ["", ",", "\"", "x1.1", "a b", @"\x20", "@start", "@1", "#rules", "a/2", "\r", "猫\u2028"];
        byte[] alphabet = [.. Enumerable.Range(0, 256).Where(value => value != '\t').Select(value => (byte)value)];
        byte[][] cells =
        [
            .. awkward.Select(Encoding.UTF8.GetBytes),
            .. Enumerable.Range(0, 500).Select(_ => random.GetItems(alphabet, 4)),
        ];
        foreach (byte[] cell in cells)
        {
            Sentence sentence = Extracted.Tree("a", [0], "b");
            sentence.SetWord(1, Column.Form, cell);
            sentence.SetWord(1, Column.Deprel, cell);
            Dictionary<Rule, long> rules = Extracted.Read(Extracted.Text(Extracted.From([sentence]).Grammar.Rules));

            Rule word = rules.Keys.Single(rule => rule.Left != Spellings.Start);
            Assert.Equal(cell, Spellings.Bytes(word.Anchor!));
            Assert.Equal(cell, Spellings.Bytes(word.Left));
            Assert.Equal([word.Left], rules.Keys.Single(rule => rule != word).Right);
        }
    }

    [Theory]
    [InlineData("", 1, "not an Espalier grammar")]
    [InlineData("#espalier-grammar 2\n", 1, "has version 2")]
    [InlineData("#espalier-grammar 1\n#rules -1\n", 2, "their number")]
    [InlineData("#espalier-grammar 1\n#rules 999999999999\n", 2, "ends after 0 of")]
    [InlineData(Header + "a/1|\"w\"||1\nb/1|\"w\"||1", 4, "more than the 1")]
    [InlineData("#espalier-grammar 1\n#rules 2\na/1|\"w\"||1\na/1|\"\\x77\"||2", 4, "twice")]
    [InlineData(Header + "a/1|\"w\"|1", 3, "four fields")]
    [InlineData(Header + "a/1|\"w\"||0", 3, "positive")]
    [InlineData(Header + "a/1|\"w\" x1.1|b/1|9000000000000000000", 3, "too large")]
    [InlineData(Header + "a/2000000000|\"w\"||1", 3, "fan-out")]
    [InlineData(Header + "a/1|\"w\"|b/0|1", 3, "fan-out")]
    [InlineData(Header + "a/1|\"w\" \"v\"||1", 3, "one anchor")]
    [InlineData(Header + "a/1|\"\\q\"||1", 3, "backslash")]
    [InlineData(Header + "a/2|,||1", 3, "an anchor or an argument")]
    [InlineData(Header + "a/1|x2000000000.1|b/1|1", 3, "no argument")]
    [InlineData(Header + "a/1|x1.1 \"w\" x1.1|b/2|1", 3, "occurs twice")]
    [InlineData(Header + "a/1|x1.2 \"w\"|b/2|1", 3, "fan-out")]
    public void RefusesABadFileAtItsLine(string text, long line, string cause)
    {
        InputException error = Assert.Throws<InputException>(() => Extracted.Read(text.Replace('|', '\t')));

        Assert.Equal(line, error.Line);
        Assert.Contains(cause, error.Cause, StringComparison.Ordinal);
    }

    [Fact]
    public void BlankLinesAndSpareSpacesOfAHandWrittenFileAreIgnored() => Assert.Equal(
        Header + "a/1\tx1.1 \"w\"\tb/1\t3\n",
        Extracted.Text(Extracted.Read("#espalier-grammar 1 \n#rules 1 \n\na/1 \t x1.1  \"w\" \tb/1 \t 3 \n \n")));

    [Fact]
    public void ADamagedFileIsRefusedOrIsAGrammarAndCostsLittleMemory()
    {
        var random = new Random(4);
        byte[] whole = Encoding.UTF8.GetBytes(Extracted.Text(Extracted.From([Extracted.Hearing]).Grammar.Rules));
        byte[] alphabet = [.. "0129x.,/\"\\@ \t\n"u8, 0xFF];
        for (int trial = 0; trial < 1000; trial++)
        {
            byte[] bytes = [.. whole];
            bytes[random.Next(bytes.Length)] = alphabet[random.Next(alphabet.Length)];
            long before = GC.GetAllocatedBytesForCurrentThread();
            Exception? error = Record.Exception(() =>
            {
                Dictionary<Rule, long> rules = Extracted.Binarise(GrammarFile.Read(new MemoryStream(bytes), "g")).Rules;
                Assert.Equal(Extracted.Text(rules), Extracted.Text(Extracted.Read(Extracted.Text(rules))));
            });

            Assert.True(error is null or InputException, error?.ToString());
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 4 << 20);
        }
    }

    [Fact]
    public void NewNonterminalsAvoidThoseInUse()
    {
        Dictionary<Rule, long> rules = Extracted.Read(Header + "a/1\tx1.1 \"w\" x2.1\t@1/1 b/1\t3");
        string text = Extracted.Text(Extracted.Binarise(rules).Rules);

        Assert.EndsWith("2\n@2/1\tx1.1 \"w\"\t@1/1\t3\na/1\tx1.1 x2.1\t@2/1 b/1\t3\n", text, StringComparison.Ordinal);
    }

    [Fact]
    public void ExportsDiscoDopsRulesAndLexicon()
    {
        Sentence crossing = Extracted.Tree("( b c", [3, 0, 2], "1 ROOT p");
        Sentence single = Extracted.Tree("b", [0], "ROOT");
        var export = new DiscoDopExport(Extracted.Binarise(Extracted.From([crossing, single]).Grammar.Rules).Rules);

        Assert.Equal(
            [
                "ROOT ROOT_1 0 2/2", @"1_1 @'\x28' 0 1/1", "ROOT_1 @'b' 0 1/2", "ROOT_1 p_2 @'b' 010 1/2",
                "p_2 1_1 @'c' 0,1 1/1",
            ],
            export.Rules.Select(line => line.Replace('\t', ' ')));
        Assert.Equal(["(\t@'\\x28' 1/1", "b\t@'b' 1/1", "c\t@'c' 1/1"], export.Lexicon);
    }

    [Theory]
    [InlineData("@start/1|x1.1|a/1|1", "a_1 has none")]
    [InlineData("@start/1|x1.1 \"w\"|@start/1|1", "as an argument")]
    public void RefusesToExportWhatDiscoDopWouldNotLoad(string rule, string cause)
    {
        Dictionary<Rule, long> rules = Extracted.Read(Header + rule.Replace('|', '\t'));

        EspalierException error = Assert.Throws<EspalierException>(() => new DiscoDopExport(rules));

        Assert.Contains(cause, error.Message, StringComparison.Ordinal);
    }
}
