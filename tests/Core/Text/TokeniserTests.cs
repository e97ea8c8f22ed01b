using System.Globalization;
using System.Text;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Text.Tokenising;
using Espalier.Unicode;

namespace Espalier.Tests.Text;

public sealed class TokeniserTests
{
    private static readonly string[] Nouns = ["cat", "dog", "fox", "hen", "owl", "café"];

    private static readonly string[] Sentences =
    [
        .. from noun in Nouns
           from other in Nouns
           from sentence in (string[])
           [
               $"The {noun}'s={noun}+'s {other} sleeps^.",
               $"Dr. Lee gave 10~000 seeds^, and a {noun}^.",
               $"We talk du=de+le {noun} and l'{other}=le+{other} talks^!",
               $"Take des=de+les {noun} and see des {other}^.",
           ]
           select sentence,
    ];

    private static readonly ModelPart Part = Tokenised.Train(Tokenised.Treebank(Sentences));

    [Theory]
    [InlineData(
        "The cat sleeps. Dr. Lee gave seeds,\nand a hen.", "The|cat|sleeps|. / Dr.|Lee|gave|seeds|,|and|a|hen|.")]
    [InlineData("The Yak’s hen sleeps.", "The|Yak|’s|hen|sleeps|.")]
    [InlineData("We talk DU cat and l'emu talks!", "We|talk|DE|LE|cat|and|le|emu|talks|!")]
    [InlineData("Take des cat and see des dog.", "Take|de|les|cat|and|see|des|dog|.")]
    [InlineData("Dr. Lee gave 25\u00A0000 seeds.", "Dr.|Lee|gave|25 000|seeds|.")]
    public void FindsTheWordsAndSentencesThatItWasTaught(string text, string words) =>
        Assert.Equal(words, Tokenised.Words(Part, text));

    [Theory]
    [InlineData("https://example.org/a_(b)?c=d,e&f=é!g")]
    [InlineData("first.last@example.org")]
    [InlineData("1,234.50")]
    [InlineData("👩🏽‍👩‍👧")]
    [InlineData("🇳🇱")]
    [InlineData("1\uFE0F\u20E3")]
    public void KeepsWhole(string token) =>
        Assert.Contains(token, Tokenised.Words(Part, $"We see {token} and a hen."), StringComparison.Ordinal);

    [Fact]
    public void ALineMayBeOneSentence() => Assert.Equal(
        "The|cat|sleeps|.|The|dog|sleeps|.", Tokenised.Words(Part, "The cat sleeps. The dog sleeps.", true));

    [Fact]
    public void LearnsALanguageWithoutSpaces()
    {
        ModelPart part = Tokenised.Train(Tokenised.Treebank(
            from noun in Nouns from other in Nouns where noun != other select $"a^{noun}^sees^the^{other}^。^"));
        Assert.Equal(
            "a|fox|sees|the|fox|。 / a|hen|sees|the|hen|。", Tokenised.Words(part, "afoxseesthefox。ahenseesthehen。"));
    }

    [Fact]
    public void GuessesTheSpacingOfATreebankThatHasNone()
    {
        ModelPart part = Tokenised.Train(Tokenised.Treebank(
            from noun in Nouns from other in Nouns select $"The {noun} , a ( big ) {other} , sleeps ."));
        Assert.Equal("The|yak|,|a|(|big|)|emu|. / The|hen", Tokenised.Words(part, "The yak, a (big) emu. The hen"));
    }

    [Theory]
    [InlineData("\u00E9", "e\u0301")]
    [InlineData("\u1EC7", "e\u0302\u0323")]
    [InlineData("\u1F85", "\u03B1\u0314\u0301\u0345")]
    [InlineData("\u304C", "\u304B\u3099")]
    [InlineData("\uD55C", "\u1112\u1161\u11AB")]
    public void ComposedAndDecomposedLettersAreAlike(string composed, string decomposed)
    {
        Assert.Equal(
            Graphemes.Keys(Encoding.UTF8.GetBytes(composed)), Graphemes.Keys(Encoding.UTF8.GetBytes(decomposed)));
        string text = "The caf*'s * sleeps. We talk du *.";
        Assert.Equal(
            Tokenised.Words(Part, text.Replace("*", composed)).Replace(composed, decomposed),
            Tokenised.Words(Part, text.Replace("*", decomposed)));
    }

    [Fact]
    public void AnyTextIsRecoveredExactlyAndNoGraphemeIsDivided()
    {
        string[] parts =
        [
            .. " \t\r\n\v\f\u0085\u2028\u2029\u00A0\u3000\u001C\0|\\_#=.,'@\u0301\u200D\uFE0F\u0600\u1112\u1161中"
                .Select(character => $"{character}"),
            " ", " ", "The", "cat's", "du", "l'", "10", "000", "http://", "www.", "👩", "🇳", "\\s", "SpaceAfter=No",
        ];
        var random = new SeededRandom(7);
        Tokeniser tokeniser = Tokenised.By(Part);
        for (int trial = 0; trial < 1000; trial++)
        {
            string text = string.Concat(Enumerable.Range(0, random.Below(40)).Select(_ =>
                random.Below(5) == 0 && Rune.TryCreate(random.Below(1 << (8 + random.Below(13))), out Rune rune)
                    ? rune.ToString()
                    : parts[random.Below(parts.Length)]).Append("x").Append(parts[random.Below(parts.Length)]));
            string conllu = Tokenised.Run(tokeniser, text);
            Assert.Equal(text, Tokenised.Recover(conllu));
            Assert.Equal(conllu, Tokenised.Run(tokeniser, text, piece: 1 + random.Below(5)));
            Assert.DoesNotContain(conllu, "\r\v\f\u0085\u2028\u2029\u001C".Contains);
            Assert.DoesNotContain(conllu.Split('\n'), line => line.StartsWith('#') && line.Contains('\t'));

            string[] forms = [.. Tokenised.Rows(conllu).Where(row => row[9] != "_").Select(row => row[1])];
            if (!text.EnumerateRunes().Any(rune => Folding.IsInvisible(rune.Value, previous: ' ')))
            {
                Assert.Equal(Clusters(text), forms.Sum(Clusters));
            }
        }

        static int Clusters(string text) => text.Split([.. "\u001C\u001D\u001E\u001F"])
            .SelectMany(part => part.Split()).Sum(part => new StringInfo(part).LengthInTextElements);
    }

    [Theory]
    [InlineData("The cat's dog sleeps. ")]
    [InlineData("cat ")]
    [InlineData("é")]
    [InlineData("\u0301")]
    [InlineData("\u3000")]
    [InlineData("\u200B")]
    [InlineData(" \u200B")]
    [InlineData("a\u00AD\u00AD\u00AD")]
    [InlineData("—")]
    public void EndlessTextStreams(string unit)
    {
        string text = "a" + string.Concat(Enumerable.Repeat(unit, 280_000 / Encoding.UTF8.GetByteCount(unit)));
        Tokeniser tokeniser = Tokenised.By(Part);
        string conllu = Tokenised.Run(tokeniser, text);
        Assert.Equal(text, Tokenised.Recover(conllu));
        Assert.Equal(conllu, Tokenised.Run(tokeniser, text, piece: 4099));

        var sentence = new Sentence();
        tokeniser.Begin();
        tokeniser.Append(Encoding.UTF8.GetBytes(text).AsSpan(0, 140_000));
        Assert.True(tokeniser.Read(sentence));
        Assert.InRange(sentence.WordCount, 1, SentenceSplitter.MostTokens);
    }
}
