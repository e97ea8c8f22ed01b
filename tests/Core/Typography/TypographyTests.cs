using System.Buffers;
using System.Text;
using Espalier.Formats;
using Espalier.Formats.Records;
using Espalier.Pipelines;
using Espalier.Tests.Text;
using Espalier.Text.Tokenising;
using Espalier.Training;
using Espalier.Unicode;

namespace Espalier.Tests.Typography;

/// <summary>The reference for typed text is what the same model makes of its plain spelling.</summary>
public sealed class TypographyTests
{
    private static readonly string Treebank = File.ReadAllText(TestData.Sample("en_sample-train.conllu"));
    private static readonly Lazy<Model> English = new(() => Train(Treebank));

    [Theory]
    [InlineData("We don't water the roses. You're late.", "We don’t water the roses. You’re late.")]
    [InlineData("We don't water the roses.", "We don`t water the roses.")]
    [InlineData("She said \"the boy's dog\" twice.", "She said “the boyʼs dog” twice.")]
    [InlineData("She said \"the dog\" twice.", "She said „the dog“ twice.")]
    [InlineData("She said \"the dog.\" He left.", "She said «\u00A0the dog.\u202F» He left.")]
    [InlineData("She said \"the dog\" twice.", "She said ``the dog'' twice.")]
    [InlineData("He left -- the dog stayed...", "He left—the dog stayed…")]
    [InlineData("The well-known farm - a mill.", "The well\u2011known farm – a mill.")]
    [InlineData("The first office has 12 flats!", "The ﬁrst oﬃce has １２ 𝐟𝐥𝐚𝐭𝐬！")]
    [InlineData("The ferry leaves. We sell roses.", "The ferry \u200B leaves.\u200B We sell ro\u00ADses.")]
    [InlineData("We don't sell the farm.", "\u200EWe do\u00ADn't\u200B se\u200Cll the\u2060 fa\u200Brm\u200F.")]
    public void TypedTextHasTheAnalysisOfPlainText(string plain, string typed)
    {
        Assert.Equal(Analysis(plain), Analysis(typed));
        Assert.Equal(typed, Tokenised.Recover(Tokenised.Run(Tokenised.By(English.Value.Parts[0]), typed)));
    }

    [Fact]
    public void FormsStayAsTypedAndZeroWidthSpacesBetweenThemAreSpacing()
    {
        string parsed = Parse(English.Value, "We don’t \u200B sell ro\u00ADses\u200B.");

        string[][] rows = [.. Tokenised.Rows(parsed)];
        Assert.Equal(["We", "don’t", "do", "n’t", "sell", "ro\u00ADses", "."], rows.Select(row => row[1]));
        Assert.Equal(["not", "rose"], [rows[3][2], rows[5][2]]);
        Assert.Equal([@"SpacesAfter=\s\u200B\s", @"SpaceAfter=No|SpacesAfter=\u200B"], [rows[1][9], rows[5][9]]);
        Assert.Contains("# text = We don’t sell ro\u00ADses.\n", parsed, StringComparison.Ordinal);
    }

    [Fact]
    public void GivenFormsAndLemmasComeBackUnchanged()
    {
        const string Tagged = "1\t“\t„\tPUNCT\t_\t_\t_\t_\t_\t_\n2\tROSES’\tRo\u00ADse\tNOUN\t_\t_\t_\t_\t_\t_\n"
            + "3\tWITHER\tx\tVERB\t_\t_\t_\t_\t_\t_\n\n";

        string parsed = Parse(English.Value, Tagged, new InputOptions());

        Assert.Equal(
            Tokenised.Rows(Tagged).Select(row => (row[1], row[2])),
            Tokenised.Rows(parsed).Select(row => (row[1], row[2])));
    }

    [Fact]
    public void LemmasAreSpeltAsTheTreebankSpellsThem()
    {
        static string Sentence(string word) => $"1\t«\t«\tPUNCT\t_\t_\t2\tpunct\t_\tSpaceAfter=No\n"
            + $"2\t{word}\t{word}\tNOUN\t_\t_\t0\troot\t_\tSpaceAfter=No\n3\t»\t»\tPUNCT\t_\t_\t2\tpunct\t_\t_\n\n";
        string[] words = ["м’ята", "сім’я", "п’ять", "об’єкт"];
        Model model = Train(string.Concat(Enumerable.Repeat(string.Concat(words.Select(Sentence)), 10)));

        Assert.Equal(["«", "сім’я", "»"], Tokenised.Rows(Parse(model, "«сім’я»")).Select(row => row[2]));
        Assert.Equal(["\"", "сім’я", "\""], Tokenised.Rows(Parse(model, "“сім'я”")).Select(row => row[2]));
    }

    [Fact]
    public void TextInCapitalsHasTheAnalysisOfOrdinaryText()
    {
        const string Text = "We don't water the roses in winter. The teacher's bicycle has a flat tyre.";
        Assert.Equal(Analysis(Text), Analysis(Text.ToUpperInvariant()));
        Assert.Contains("\tROSES\trose\t", Parse(English.Value, Text.ToUpperInvariant()), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("She was _very_ tired", "She|was|_|very|_|tired")]
    [InlineData("Open my_file_name.txt, or _a_b_", "Open|my_file_name.txt|,|or|_|a_b|_")]
    [InlineData("She was **not** there", "She|was|**|not|**|there")]
    [InlineData("he said—“and left”", "he|said|—|“|and|left|”")]
    [InlineData("See (example.org/a?b=c), or docs.example.com.", "See|(|example.org/a?b=c|)|,|or|docs.example.com|.")]
    [InlineData("See http://xn--bcher-kva.example/a--b—now", "See|http://xn--bcher-kva.example/a--b|—|now")]
    [InlineData("Ask @ann_lee or a.b@example.org on #Rosé2024!", "Ask|@ann_lee|or|a.b@example.org|on|#Rosé2024|!")]
    [InlineData("We won🎉🎉 today❤️ :-)", "We|won|🎉|🎉|today|❤️|:-)")]
    [InlineData("We saw 👩\u200D👩\u200D👧 and می\u200Cروم here", "We|saw|👩\u200D👩\u200D👧|and|می\u200Cروم|here")]
    public void TokensThatNoSmallTreebankTeachesAreThoseOfAReader(string text, string words) =>
        Assert.Equal(words, Tokenised.Words(English.Value.Parts[0], text, oneSentence: true));

    [Theory]
    [InlineData("می\u200Cروم", "می\u200Cروم")]
    [InlineData("क्\u200Dष", "क्\u200Dष")]
    [InlineData("👩\u200D👧", "👩\u200D👧")]
    [InlineData("Auf\u200Clage", "Auflage")]
    [InlineData("\u200B", "\u200B")]
    public void JoinersAreFoldedOnlyWhereTheyAreNotSpelling(string word, string folded)
    {
        byte[] buffer = [];
        Assert.Equal(folded, Encoding.UTF8.GetString(Folding.Fold(Encoding.UTF8.GetBytes(word), ref buffer)));
    }

    [Fact]
    public void TheQuickTestPassesEveryCharacterThatFoldingChangesAndNoneGrows()
    {
        for (int point = 0; point < 0x20000; point++)
        {
            if (!Folding.PlainSpelling(point).IsEmpty || Folding.IsInvisible(point, previous: ' '))
            {
                byte[] bytes = Encoding.UTF8.GetBytes(char.ConvertFromUtf32(point));
                Assert.True(Folding.MayChange(bytes));
                Assert.InRange(Folding.PlainSpelling(point).Length, 0, bytes.Length);
            }
        }
    }

    [Fact]
    public void WhiteSpaceChangesNothingInALanguageWithoutSpaces()
    {
        string[] nouns = ["码头", "轮船", "老师", "学生", "2008"];
        var part = Tokenised.Train(Tokenised.Treebank(
            from noun in nouns from other in nouns select $"{noun}^今天^看见^了^{other}^，^我们^离开^。^"));
        const string Text = "老师今天看见了2008，我们离开。轮船今天看见了码头，我们离开。";
        const string Words = "老师|今天|看见|了|2008|，|我们|离开|。 / 轮船|今天|看见|了|码头|，|我们|离开|。";

        string[] layouts =
        [
            Text, Text.Replace("。", "。\n"), Text.Replace("。", "。 "), Text.Replace("。", "。\u3000"),
            Text.Replace("2008", " 2008 "),
            .. Enumerable.Range(1, Text.Length - 1).Select(at => Text.Insert(at, "\r\n")),
        ];
        Assert.All(layouts, text => Assert.Equal(Words, Tokenised.Words(part, text)));
        Assert.All(layouts, text => Assert.Equal(text, Tokenised.Recover(Tokenised.Run(Tokenised.By(part), text))));
        Assert.StartsWith("老|师", Tokenised.Words(part, Text.Insert(1, " ")), StringComparison.Ordinal);
    }

    [Fact]
    public void AnyMixtureOfTypographyIsRecoveredExactlyAndHasNoEmptyForm()
    {
        string[] parts =
        [
            .. "’“«»—–…ﬁﬆ，。中\u00AD\u200B\u200D\u200E\uFEFF\u00A0\n _*#@:)'`-.".Select(character => $"{character}"),
            "don", "n't", "boy", "s", "www.", "a.com", "𝐚", "🎉", "\r\n", "ROSES ",
        ];
        var random = new SeededRandom(3);
        Tokeniser tokeniser = Tokenised.By(English.Value.Parts[0]);
        for (int trial = 0; trial < 600; trial++)
        {
            string[] chosen = [.. Enumerable.Range(0, random.Below(16)).Select(_ => parts[random.Below(parts.Length)])];
            int middle = chosen.Length / 2;
            string text = string.Concat([.. chosen[..middle], "x", .. chosen[middle..]]);
            string conllu = Tokenised.Run(tokeniser, text);
            Assert.Equal(text, Tokenised.Recover(conllu));
            Assert.DoesNotContain(Tokenised.Rows(conllu), row => row[1].Trim() != row[1] || row[1] == "");
            Assert.DoesNotContain(Tokenised.Rows(Parse(English.Value, text)), row => row.Contains(""));
        }
    }

    [Fact]
    public void APipelineRefusesATreebankWithoutForms()
    {
        var error = Assert.Throws<EspalierException>(() => Train(string.Concat(Enumerable.Repeat(
            "1\t_\t_\tNOUN\t_\t_\t2\tnsubj\t_\t_\n2\t___\t_\tVERB\t_\t_\t0\troot\t_\t_\n\n", 3))));
        Assert.Contains("train: most forms are '_', and a pipeline cannot", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void TextInAnotherLanguageIsNoticed()
    {
        const string German = "Der Hund läuft über die Straße, weil er seinen Ball sucht. Niemand hat ihn gesehen. ";
        Assert.NotNull(UnknownWords.Warning(Count(string.Concat(Enumerable.Repeat(German, 6)))));
        Assert.Null(UnknownWords.Warning(Count(string.Join(' ', SentencesOf("en_sample-test.conllu")))));
        Assert.Null(UnknownWords.Warning(Count("Kowalski met Okonkwo.")));
    }

    [Fact]
    public void OneSentenceOnEachLineIsNoticedAndOtherLayoutsAreNot()
    {
        string[] lines = [.. SentencesOf("en_sample-test.conllu"), "The roses in", "the garden."];
        string paragraph = string.Join(' ', lines);

        Assert.Contains("--format lines", LineEnds.Warning(Count(string.Join('\n', lines))), StringComparison.Ordinal);
        Assert.Null(LineEnds.Warning(Count(string.Join('\n', lines.Chunk(3).Select(some => string.Join(' ', some))))));
        Assert.Null(LineEnds.Warning(Count(
            string.Join('\n', paragraph.Split(' ').Chunk(9).Select(words => string.Join(' ', words))))));
    }

    private static IEnumerable<string> SentencesOf(string sample) => File.ReadLines(TestData.Sample(sample))
        .Where(line => line.StartsWith("# text = ", StringComparison.Ordinal)).Select(line => line[9..]);

    private static Model Train(string treebank)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder["train"], treebank);
        var options = new TrainingOptions { Pipeline = true, Preset = "fast", Epochs = 5 };
        return Model.Load(LocalTrainer.Train(options, [folder["train"]], folder["train"]), "model");
    }

    private static string Analysis(string text) =>
        string.Join('\n', Tokenised.Rows(Parse(English.Value, text)).Select(row => string.Join(' ', row[2..8])));

    private static string Parse(Model model, string text, InputOptions? input = null, Tally? tally = null)
    {
        var pipeline = new TextPipeline(model);
        input ??= new InputOptions { Format = RawTextFormat.Paragraphs };
        var output = new ArrayBufferWriter<byte>();
        foreach (Sentence sentence in pipeline.Run(Encoding.UTF8.GetBytes(text), "text", input, new()))
        {
            SentenceWriter.Write(sentence, output);
        }

        pipeline.Summarise(tally ?? new Tally());
        return Encoding.UTF8.GetString(output.WrittenSpan);
    }

    private static Tally Count(string text)
    {
        var tally = new Tally();
        Parse(English.Value, text, tally: tally);
        return tally;
    }
}
