using Espalier.Classes;
using Espalier.Drawing;
using Espalier.Formats;
using Espalier.Formats.Treebanks;
using Espalier.Grains.Contracts;
using Espalier.Grains.Map;

namespace Espalier.Silo.Dashboard;

/// <summary>A sentence on a page.</summary>
/// <param name="Svg">Its tree or graph, if that is known.</param>
/// <param name="Input">The input that it is from.</param>
/// <param name="Id">Its <c>sent_id</c>.</param>
/// <param name="Reason">Why it is outside a class.</param>
internal sealed record DrawingView(string? Svg, string? Input = null, string? Id = null, string? Reason = null)
{
    public string? Text { get; init; }

    /// <summary>Where the matched words stand in <see cref="Text"/>: the start and the length of each.</summary>
    public int[][]? Marks { get; init; }

    /// <summary>Its token lines, each with the ten columns of CoNLL-U.</summary>
    public string[][]? Rows { get; init; }
}

/// <summary>Sentences as the pages show them. Each drawing is wrapped to the width that the page has for it.</summary>
internal static class Drawings
{
    /// <summary>A longer sentence is shown only as a table, because a layout takes quadratic time.</summary>
    private const int MaxDrawnWords = 300;

    /// <summary>A narrower row would hold only three words, so a phone scales the drawing down instead.</summary>
    private const int MinWidth = 440;

    public static IReadOnlyList<ClassCount> ClassesOf(JobRecord record) =>
        CoverageReport.From(new Tally((record.Report?.Inputs ?? []).SelectMany(input => input.Counts))).Classes;

    public static DrawingView[] Outside(JobFolder folder, string className, int? width) =>
    [
        .. CoverageExamples.Read(folder, className).Select(example =>
            new DrawingView(Draw(example.Diagram, width), example.Input, example.Id, example.Reason)),
    ];

    public static string? Draw(Diagram diagram, int? width) => diagram.Nodes.Count > MaxDrawnWords
        ? null
        : ArcDiagram.ToSvg(diagram, maxWidth: Math.Max(MinWidth, width ?? int.MaxValue));

    /// <summary>The sentences that <c>/process</c> gave.</summary>
    public static DrawingView[] Of(byte[] conllu, int? width)
    {
        using var reader =
            SentenceReader.OpenAt(new MemoryStream(conllu), "data", ConllUFormat.Instance, Annotation.Given, 0);
        var drawings = new List<DrawingView>();
        for (var sentence = new Sentence(); reader.Read(sentence);)
        {
            drawings.Add(Of(sentence, width) with { Id = null });
        }

        return [.. drawings];
    }

    /// <summary>Draws the tree or, without one, the graph.</summary>
    /// <param name="sentence">Read with <see cref="Annotation.Given"/>, or in SDP with its graph.</param>
    /// <param name="width">The pixels that the page has for it.</param>
    public static DrawingView Of(Sentence sentence, int? width)
    {
        Column[] columns = Enum.GetValues<Column>();
        string[][] rows = [.. Enumerable.Range(0, sentence.RowCount)
            .Select(row => Array.ConvertAll(columns, column => DisplayText.Text(sentence.Cell(row, column))))];
        bool hasTree = !sentence.Format.IsSdp && sentence.HasAny(Column.Head);
        return new DrawingView(Draw(Diagram.Of(sentence, graph: !hasTree), width), Id: Diagram.IdOf(sentence))
        {
            Text = TextOf(sentence),
            Rows = rows,
        };
    }

    private static string TextOf(Sentence sentence)
    {
        ReadOnlySpan<byte> prefix = "# text = "u8;
        foreach (Range line in sentence.Comments.Split((byte)'\n'))
        {
            if (sentence.Comments[line].StartsWith(prefix))
            {
                return DisplayText.Text(sentence.Comments[line][prefix.Length..]);
            }
        }

        return string.Join(
            ' ', Enumerable.Range(1, sentence.WordCount).Select(w => DisplayText.Text(sentence.Word(w, Column.Form))));
    }
}
