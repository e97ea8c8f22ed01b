using System.Buffers;
using System.Globalization;
using System.Text;
using Espalier.Classes;
using Espalier.Drawing;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Grammar;
using Espalier.Pipelines;
using Espalier.Reports;
using Espalier.Tests.Grammar;
using Espalier.Tests.Scoring;

namespace Espalier.Tests.Robustness;

public sealed class CultureTests
{
    private static readonly Lazy<string[]> Invariant = new(() => ResultsUnder(CultureInfo.InvariantCulture));

    /// <summary>Both have a decimal comma. Turkish has a dotless i, and Swedish a minus sign of its own.</summary>
    [Theory, InlineData("tr-TR"), InlineData("sv-SE")]
    public void ResultsAreThoseOfTheInvariantCulture(string name)
    {
        var culture = new CultureInfo(name);
        Assert.Equal("0,5", 0.5.ToString(culture));
        Assert.NotEqual("i-1", "I".ToLower(culture) + (-1).ToString(culture));

        Assert.Equal(Invariant.Value, ResultsUnder(culture));
    }

    private static string[] ResultsUnder(CultureInfo culture)
    {
        string[] results = [];
        SmallStack.Run(culture.Name, () =>
        {
            CultureInfo.CurrentCulture = CultureInfo.CurrentUICulture = culture;
            results = [.. Tiny.Names.SelectMany(TrainAndParse), .. Reports()];
        });
        return results;
    }

    private static IEnumerable<string> TrainAndParse(string name)
    {
        byte[] gold = Tiny.Treebank(name);
        byte[] file = Tiny.Train(name, gold);
        var model = Model.Load(file, name);
        byte[] parsed = Parse(model, gold, new());
        yield return Convert.ToBase64String(file);
        yield return Encoding.UTF8.GetString(parsed);
        yield return Scores.Of(gold, parsed).ToTable();
        if (model.HasTokeniser)
        {
            byte[] text = [.. "I THINK İlkay is in ISPARTA. It's 1,5 or 1.5 ılık."u8];
            var input = new InputOptions { Format = CorpusFormats.Parse("lines"), TokenRanges = true };
            yield return Encoding.UTF8.GetString(Parse(model, text, input));
        }
    }

    private static byte[] Parse(Model model, byte[] bytes, InputOptions input) =>
    [
        .. new TextPipeline(model).Run(bytes, "INPUT", input, new() { Retag = model.HasTagger })
            .SelectMany(sentence => Corpus.Write([sentence])),
    ];

    private static IEnumerable<string> Reports()
    {
        List<Sentence> sentences = [.. Corpus.Read(Tiny.Treebank(Tiny.Pipeline)), Extracted.Hearing];
        var coverage = new CoverageProcessor(new());
        var tally = new Tally();
        sentences.ForEach(sentence => coverage.Process(sentence, new ArrayBufferWriter<byte>()));
        coverage.Summarise(tally);

        var table = new Table("t", "TITLE", ["I", "i"], [["-1.5", "1,5"], ["2.25", "=I"]]);
        var examples = new OutsideClassExamples(new(), CoverageReport.From(tally));
        using var reader =
            CorpusFormats.OpenTreebank(new MemoryStream(Corpus.Write(sentences)), "INPUT", Annotation.Tree);
        examples.Read(reader);
        var page = new Page("I");
        examples.AddTo(page);
        page.AddTable(table);
        page.AddChart(new BarChart("I", [("i", 12.34)]));
        Series series = new("i", [(0.5, -1.5), (30_000, 0.2)]);
        page.AddCharts(new Chart("I", new("x") { IsLogarithmic = true }, new("y"), [series]));

        Dictionary<Rule, long> rules = Extracted.Read(Extracted.Text(Extracted.From(sentences).Grammar.Rules));
        Dictionary<Rule, long> binary = new BinarisedGrammar(rules, CancellationToken.None).Rules;
        var export = new DiscoDopExport(binary);
        return
        [
            page.ToString(), .. Table.Formats.Select(format => format.Write(table)),
            .. sentences.Select(sentence => ArcDiagram.ToSvg(sentence)),
            Extracted.Text(rules), Extracted.Text(binary), .. export.Rules, .. export.Lexicon,
        ];
    }
}
