using Espalier.Classes;
using Espalier.Drawing;
using Espalier.Formats;
using Espalier.Formats.Treebanks;
using Espalier.Grains.Contracts;
using Espalier.Grains.Map;

namespace Espalier.Silo.Dashboard;

internal sealed record DrawingView(string Svg, string? Input = null, string? Id = null, string? Reason = null);

/// <summary>Sentences as the pages show them.</summary>
internal static class Drawings
{
    public static IReadOnlyList<ClassCount> ClassesOf(JobRecord record) =>
        CoverageReport.From(new Tally((record.Report?.Inputs ?? []).SelectMany(input => input.Counts))).Classes;

    public static DrawingView[] Outside(JobFolder folder, string className) =>
    [
        .. CoverageExamples.Read(folder, className).Select(example =>
            new DrawingView(ArcDiagram.ToSvg(example.Diagram), example.Input, example.Id, example.Reason)),
    ];

    /// <summary>The trees of what <c>/process</c> gave, or its graphs if the model predicts no tree.</summary>
    /// <exception cref="EspalierException">It has neither.</exception>
    public static DrawingView[] Of(byte[] conllu)
    {
        try
        {
            return Of(conllu, Annotation.Tree);
        }
        catch (InputException)
        {
            return Of(conllu, Annotation.Graph);
        }
    }

    private static DrawingView[] Of(byte[] conllu, Annotation annotation)
    {
        using var reader =
            SentenceReader.OpenAt(new MemoryStream(conllu), "data", ConllUFormat.Instance, annotation, 0);
        var drawings = new List<DrawingView>();
        for (var sentence = new Sentence(); reader.Read(sentence);)
        {
            drawings.Add(new DrawingView(ArcDiagram.ToSvg(sentence, graph: annotation == Annotation.Graph)));
        }

        return [.. drawings];
    }
}
