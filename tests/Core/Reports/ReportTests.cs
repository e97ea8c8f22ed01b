using System.Globalization;
using System.Xml.Linq;
using Espalier.Classes;
using Espalier.Drawing;
using Espalier.Formats;
using Espalier.Formats.Treebanks;
using Espalier.Reports;
using Espalier.Tests.Drawing;

namespace Espalier.Tests.Reports;

public class ReportTests
{
    [Theory]
    [InlineData("<script>", "<script>", "&lt;script&gt;", @"\textless{}script\textgreater{}")]
    [InlineData("=1+1", "'=1+1", "=1+1", "=1+1")]
    [InlineData(" @a,\"b", "\"' @a,\"\"b\"", " @a,\"b", "{} @a,\"b")]
    [InlineData("-1.5", "-1.5", "-1.5", "-1.5")]
    [InlineData("-1+A1", "'-1+A1", "-1+A1", "-1+A1")]
    [InlineData(@"\input{x}", @"\input{x}", @"\\input{x}", @"\textbackslash{}input\{x\}")]
    [InlineData("a|b\n%", "a|b␊%", @"a\|b␊%", @"a\textbar{}b?\%")]
    [InlineData("[a](b_c)", "[a](b_c)", @"\[a\](b\_c)", @"{}[a](b\_c)")]
    public void CellsStayText(string cell, string csv, string markdown, string latex)
    {
        var table = new Table("name", "title", ["a", "b"], [[cell, "1"]]);

        Assert.Equal($"a,b\r\n{csv},1\r\n", table.ToCsv());
        Assert.Equal($"title\n\n| a | b |\n| --- | ---: |\n| {markdown} | 1 |\n", table.ToMarkdown());
        Assert.Contains($"\\hline\n{latex} & 1 \\\\\n\\hline\n", table.ToLatex(), StringComparison.Ordinal);
    }

    [Fact]
    public void EveryTextOfAPageStaysText()
    {
        const string Word = "<script>&";
        var page = new Page(Word);
        page.AddHeading(Word);
        page.AddText(Word);
        page.AddTable(new(Word, Word, [Word], [[Word]]));
        page.AddCharts(new Chart(Word, new(Word) { Categories = [Word] }, new(Word), [new(Word, [(0, 1)])]));
        page.AddChart(new BarChart(Word, [(Word, 50)]));
        page.AddDiagram(Word, Drawn.Tree($"{Word} 0 {Word}"));

        XElement[] elements = Elements(page);

        Assert.DoesNotContain(elements, element => element.Name.LocalName == "script");
        Assert.Equal(20, elements.Count(element => !element.HasElements && element.Value == Word));
    }

    [Fact]
    public void ALogarithmicAxisSpacesFactorsEvenlyUnderAnyCulture()
    {
        CultureInfo.CurrentCulture = new("") { NumberFormat = { NumberDecimalSeparator = "," } };
        double[] speeds = [30, 300, 3000, 0];
        var chart = new Chart(
            "", new("") { IsLogarithmic = true }, new(""), [new("a", [.. speeds.Select(speed => (speed, 88.5))])]);

        string points = XElement.Parse(chart.ToSvg(standAlone: true)).Elements()
            .Single(element => element.Name.LocalName == "polyline").Attribute("points")!.Value;

        double[] places =
            [.. points.Split(' ').Select(point => double.Parse(point.Split(',')[0], CultureInfo.InvariantCulture))];
        Assert.Equal(3, places.Length);
        Assert.Equal(places[1] - places[0], places[2] - places[1], 0.2);
        Assert.Equal(3, points.Count(letter => letter == ','));
    }

    [Fact]
    public void ConfusionsCountOnlyRightHeadsInSentencesWithTheSameWords()
    {
        static Sentence Of(params string[] words) => Drawn.First(Drawn.Text(words));
        Sentence[] gold = [Of("x 0 root"), Of("a 0 root", "b 1 obj", "c 1 obl", "d 1 obl", "e 1 obl")];
        Sentence[] parsed = [Of("a 0 root", "b 1 iobj", "c 1 nmod", "d 1 nmod", "e 2 det")];

        Assert.Equal(
            [["p", "obl", "nmod", "2"], ["p", "obj", "iobj", "1"]], Mistakes.Confusions([new("p", gold, parsed)]).Rows);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void ASentenceOutsideAClassHasItsCrossingArcsLit(bool noPunctuation)
    {
        string text = Drawn.Text("in 0 root") + Drawn.Text(", 2 punct", "a 4 one", "b 5 two", "c 5 dep", "d 0 root");
        var examples = new OutsideClassExamples(
            new CoverageOptions(NoPunctuation: noPunctuation),
            new CoverageReport(2, [new("projective", 1, 2), new("wn2", 2, 2)], [], new(2, 0, 0, 0), null, null));
        using SentenceReader reader = Drawn.Open(text);
        var page = new Page("");

        examples.Read(reader);
        examples.AddTo(page);

        XElement[] elements = Elements(page);
        Assert.Equal(
            "<b>.txt, sentence 2: the arcs (2,4) and (3,5) cross",
            elements.Single(element => element.Name == "figcaption").Value);
        Assert.Equal(
            ["one", "two"], elements.Where(one => one.Attribute("font-weight") is not null).Select(one => one.Value));
    }

    private static XElement[] Elements(Page page) => [.. XDocument.Parse(page.ToString()).Descendants()];
}
