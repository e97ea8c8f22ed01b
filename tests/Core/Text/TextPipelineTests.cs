using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Pipelines;
using Espalier.Tests.Parsers;
using Espalier.Training;

namespace Espalier.Tests.Text;

public sealed class TextPipelineTests
{
    private static readonly Lazy<Model> Pipeline = new(() => Model.Load(
        LocalTrainer.Train(new() { Pipeline = true, Parser = "projective", Epochs = 2 }, [Trained.TrainingFile], null),
        "model"));

    [Theory]
    [InlineData("NOUN", false)]
    [InlineData("NN", true)]
    public void TagsOfAnotherSetAreWarnedOf(string tag, bool warns)
    {
        ParseProcessor processor = Pipeline.Value.CreateProcessor();
        processor.Annotate(Corpus.Parse($"1\tdog\tdog\t{tag}\t_\t_\t0\troot\t_\t_\n\n")[0]);
        var tally = new Tally();
        processor.Summarise(tally);
        Assert.Equal(warns, UnseenTags.Warning(tally) is not null);
    }

    [Theory]
    [InlineData("text")]
    [InlineData("lines")]
    public void TheTokensGiveTheTextBackAndTheirRangesPointIntoIt(string format)
    {
        const string Text = "\n  The 😀 dog\tbarks. It\r\nrains.\r\n\r\n\n\u00A0\n\n Café | bar\n\nEnd";
        string output = Run(Text, new() { Format = CorpusFormats.Parse(format), TokenRanges = true });

        Rune[] characters = [.. Text.EnumerateRunes()];
        var restored = new StringBuilder();
        foreach (string[] cells in Rows(output).Where(cells => cells[9] != "_"))
        {
            var misc = cells[9].Split('|').Select(item => item.Split('=')).ToDictionary(pair => pair[0], p => p[1]);
            int[] range = [.. misc["TokenRange"].Split(':').Select(n => int.Parse(n, CultureInfo.InvariantCulture))];
            Assert.Equal(cells[1], string.Concat(characters[range[0]..range[1]]));
            restored.Append(Unescape(misc.GetValueOrDefault("SpacesBefore", ""))).Append(cells[1])
                .Append(misc.ContainsKey("SpaceAfter") ? "" : Unescape(misc.GetValueOrDefault("SpacesAfter", " ")));
        }

        Assert.Equal(Text, restored.ToString());
        Assert.Single(Comments(output, "# newdoc"));
        Assert.Equal(3, Comments(output, "# newpar").Length);
        Assert.Distinct(Comments(output, "# sent_id"));

        static string Unescape(string value) => Regex.Unescape(value.Replace(@"\s", " ", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("horizontal", "New\u00A0York  isn't\t#1\r\n\nYes\n")]
    [InlineData("vertical", "New York\tPROPN\nisn't\n#1\n\n\nYes")]
    public void GivenWordsAreKept(string format, string text)
    {
        string output = Run(text, new() { Format = CorpusFormats.Parse(format), CountSentences = true });

        Assert.Equal(["New York", "isn't", "#1", "Yes"], Rows(output).Select(cells => cells[1]));
        Assert.Equal(["# text = New York isn't #1", "# text = Yes"], Comments(output, "# text"));
        Assert.Equal(["# sent_id = 1", "# sent_id = 2"], Comments(output, "# sent_id"));
        Assert.DoesNotContain(Rows(output), cells => cells[3] == "_" || cells[6] == "_");
    }

    [Fact]
    public void ARecordIsADocumentWhoseIdStaysOnItsLine()
    {
        const string Records = """
            {"meta": {"body": 1}, "body": "One\n\nTwo", "url": "a b\n1\tx\u2028 "}

            {"url": 12, "body": "Three"}
            {"url": 13, "body": " "}
            {"body": "Four"}
            """;

        string output = Run(Records, new() { TextField = "body", IdField = "url", TokenRanges = true });

        Assert.Equal(
            [@"# newdoc id = a b\n1\tx\u2028\s", "# newdoc id = 12", "# newdoc"], Comments(output, "# newdoc"));
        Assert.Equal(4, Comments(output, "# newpar").Length);
        Assert.Equal(
            [@"SpacesAfter=\n\n|TokenRange=0:3", "TokenRange=5:8", "TokenRange=0:5", "TokenRange=0:4"],
            Rows(output).Select(cells => cells[9]));
    }

    [Theory]
    [InlineData("One\n\nTwo\ncaf\u00E9 x", "4: the byte 0xE9 is not valid UTF-8")]
    [InlineData("One\n\nTwo\0", "3: the line holds a zero byte")]
    [InlineData("One\n\nTwo\n\n1\ta\t_\t_\t_\t_\t_\t_\t_\t_\n", "3: expected 10 tab-separated columns")]
    [InlineData("One\nTwo\nThree\n\n1\ta\t_\t_\t_\t_\t_\t_\t_\t_\n", "5: this looks like a treebank's row")]
    [InlineData("{\"text\":\"a\"}\n\n{\"text\":\"a\"", "3: the JSON is broken")]
    [InlineData("{\"text\":\"a\"} x", "1: the JSON is broken at byte 14")]
    [InlineData("{\"text\":\"a\"}\n[]", "2: the line is not a JSON object")]
    [InlineData("{\"text\":null}", "1: the field 'text' is not a string")]
    [InlineData("{\"body\":\"a\"}", "1: the record has no field 'text'")]
    [InlineData("{\"text\":\"\\uD800\"}", "1: a JSON string holds half of a surrogate pair")]
    public void AFaultNamesItsLine(string latin1, string message) => Assert.StartsWith(
        "test:" + message,
        Assert.Throws<InputException>(() => Run(Pipeline.Value, Encoding.Latin1.GetBytes(latin1), new())).Message,
        StringComparison.Ordinal);

    [Fact]
    public void AModelWithoutATokeniserSaysSo() => Assert.Contains(
        "the model has no tokeniser",
        Assert.Throws<EspalierException>(() => Run(Trained.OnSamples("projective"), [.. "Hi."u8], new())).Message,
        StringComparison.Ordinal);

    private static string[] Comments(string output, string start) =>
        [.. output.Split('\n').Where(line => line.StartsWith(start, StringComparison.Ordinal))];

    private static IEnumerable<string[]> Rows(string output) =>
        output.Split('\n').Select(line => line.Split('\t')).Where(cells => cells.Length == Sentence.ColumnCount);

    private static string Run(string text, InputOptions input) =>
        Run(Pipeline.Value, Encoding.UTF8.GetBytes(text), input);

    private static string Run(Model model, byte[] bytes, InputOptions input)
    {
        var output = new ArrayBufferWriter<byte>();
        foreach (Sentence sentence in new TextPipeline(model).Run(bytes, "test", input, new ParseOptions()))
        {
            SentenceWriter.Write(sentence, output);
        }

        return Encoding.UTF8.GetString(output.WrittenSpan);
    }
}
