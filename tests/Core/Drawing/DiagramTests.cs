using System.Xml.Linq;
using Espalier.Classes;
using Espalier.Drawing;
using Espalier.Formats;
using Espalier.Tests.Formats;

namespace Espalier.Tests.Drawing;

public class DiagramTests
{
    [Theory]
    [InlineData("<script>alert('&')</script>", "<script>alert('&')</script>")]
    [InlineData("]]>\"{0}", "]]>\"{0}")]
    [InlineData("a\e[2J\a\u009B\u202E\uFFFF", "a␛[2J␇\uFFFD\uFFFD\uFFFD")]
    public void WordsAndLabelsStayText(string given, string shown)
    {
        Diagram diagram = Drawn.Tree($"{given} 0 {given}");

        Assert.Equal([shown, shown, "1 X"], Texts(diagram).Select(text => text.Value));
        Assert.Equal($"  ──> 1 {shown}  X  {shown} ← 0\n", TerminalDiagram.ToText(diagram));
    }

    [Fact]
    public void LegacyBytesAreReadAsLatin1() => Assert.Equal("søn", DisplayText.Text([(byte)'s', 0xF8, (byte)'n']));

    [Fact]
    public void GraphsHaveTheirEmptyNodesAndTops()
    {
        var enhanced = Diagram.Of(Drawn.First(Inline.ConllU, Annotation.Graph), graph: true);

        Assert.Equal(["0.1", "4.1"], enhanced.Nodes.Where(node => node.IsEmpty).Select(node => node.Id));
        Assert.Contains("obl:in ← 3, nsubj ← 4.1", TerminalDiagram.ToText(enhanced), StringComparison.Ordinal);
        Assert.Equal(2, Texts(Diagram.Of(Drawn.First(Inline.Sdp2015))).Count(text => text.Value == "top"));
    }

    [Theory]
    [InlineData("one", "two", true)]
    [InlineData("שלום", "עולם", false)]
    [InlineData("كتب", "الولد", false)]
    public void WordsRunInTheDirectionOfTheirScript(string first, string second, bool leftToRight)
    {
        XElement[] texts = Texts(Drawn.Tree($"{first} 0 root", $"{second} 1 dep"));
        double Place(string word) => (double)texts.Single(text => text.Value == word).Attribute("x")!;

        Assert.Equal(leftToRight, Place(first) < Place(second));
    }

    [Fact]
    public void TheTerminalShowsCrossingsAndAlignsWideLetters() => Assert.Equal(
        """
              ╭───> 1 猫猫  X  a ← 3
            ╭─┼───> 2 b     X  b ← 4
          ──┼─┴─┬─> 3 c     X  root ← 0
            ╰───┴─> 4 d     X  d ← 3

        """,
        TerminalDiagram.ToText(Drawn.Tree("猫猫 3 a", "b 4 b", "c 0 root", "d 3 d")));

    [Fact]
    public void DifferencesAreSaidInWords()
    {
        Diagram gold = Drawn.Tree("a 2 det", "b 0 root", "c 2 obj", "d 2 obl");

        Diagram both = Drawn.Tree("a 2 det", "b 0 root", "c 2 iobj", "d 3 nmod").Against(gold)!;

        Assert.Equal(
            ["det", "root", "iobj (gold: obj)", "system: nmod", "gold: obl"], both.Arcs.Select(arc => arc.Label));
        Assert.Equal("  !!", string.Concat(TerminalDiagram.ToText(both).Split('\n')[..^1].Select(line => line[0])));
        Assert.False(gold.Against(gold)!.HasMarks);
        Assert.Null(Drawn.Tree("ab 0 root").Against(gold));
    }

    [Fact]
    public void NoLineRunsAlongAnotherOrThroughALabel()
    {
        var random = new Random(8);
        for (int trial = 0; trial < 200; trial++)
        {
            int count = random.Next(2, 12);
            DiagramArc[] arcs = [.. Enumerable.Range(0, 2 * count)
                .Select(_ => new DiagramArc(random.Next(count + 1), random.Next(count) + 1, new('x', random.Next(20))))
                .Where(arc => arc.Head != arc.Dependent)];
            var layout = new ArcLayout(new([.. Enumerable.Repeat(new DiagramNode("1", "w", "_", false), count)], arcs));
            foreach (int one in Enumerable.Range(0, arcs.Length).Where(arc => arcs[arc].Head != 0))
            {
                (int left, int right) = layout.EndsOf(one);
                int label = layout.LabelOf(one), half = DisplayText.Pixels(arcs[one].Label, ArcLayout.LabelSize) / 2;
                Assert.InRange(label, left + half, right - half);
                foreach (int other in Enumerable.Range(0, arcs.Length).Where(arc => arc != one))
                {
                    (int from, int to) = layout.EndsOf(other);
                    Assert.Empty(new[] { from, to }.Intersect([left, right]));
                    Assert.True(layout.Levels[other] != layout.Levels[one] || to < left || right < from);
                    Assert.True(layout.Levels[other] <= layout.Levels[one]
                        || Math.Min(Math.Abs(from - label), Math.Abs(to - label)) > half);
                }
            }
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void ALongChainOrFanIsDrawnWhole(bool chain)
    {
        Diagram diagram = Drawn
            .Tree([.. Enumerable.Range(0, 1200).Select(at => $"w {(chain || at == 0 ? at : 1)} dep")])
            .Light(new Violation([1], [], ""));

        Assert.Equal(1199, diagram.Arcs.Count(arc => arc.Mark == ArcMark.Lit));
        Assert.Equal(1200, Texts(diagram).Count(text => text.Value == "dep"));
        Assert.Equal(1200, TerminalDiagram.ToText(diagram).AsSpan().Count('>'));
    }

    [Theory]
    [InlineData(300)]
    [InlineData(700)]
    public void AWrappedTreeFitsItsWidthAndHasEachWordArrowAndLabelOnce(int width)
    {
        var random = new Random(width);
        Diagram diagram = Drawn.Tree(
            [.. Enumerable.Range(0, 40).Select(at => $"word{at} {(at == 0 ? 0 : random.Next(1, at + 1))} label{at}")]);

        var svg = XElement.Parse(ArcDiagram.ToSvg(diagram, maxWidth: width));

        XElement[] texts = [.. svg.Elements().Where(one => one.Name.LocalName == "text")];
        XElement[] words = Array.FindAll(texts, text => text.Value.StartsWith("word", StringComparison.Ordinal));
        Assert.InRange((int)svg.Attribute("width")!, width / 2, width);
        Assert.All(texts, text => Assert.InRange((double)text.Attribute("x")!, 0, (int)svg.Attribute("width")!));
        Assert.Equal(
            diagram.Nodes.Select(node => node.Form),
            words.OrderBy(word => ((double)word.Attribute("y")!, (double)word.Attribute("x")!))
                .Select(word => word.Value));
        Assert.All(diagram.Arcs, arc => Assert.Single(texts, text => text.Value == arc.Label));
        Assert.Equal(40, svg.Elements().Count(one => one.Attribute("d")?.Value.EndsWith('z') == true));
    }

    private static XElement[] Texts(Diagram diagram) =>
        [.. XElement.Parse(ArcDiagram.ToSvg(diagram, true)).Elements().Where(one => one.Name.LocalName == "text")];
}
