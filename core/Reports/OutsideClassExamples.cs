using Espalier.Classes;
using Espalier.Drawing;
using Espalier.Formats;
using Espalier.Formats.Treebanks;
using static System.FormattableString;

namespace Espalier.Reports;

/// <summary>Collects the shortest sentences outside each class, drawn with what puts them outside.</summary>
internal sealed class OutsideClassExamples(CoverageOptions options, CoverageReport report)
{
    /// <summary>Examples are sought on one thread, so only this far into a corpus.</summary>
    public const int MostSentences = 50_000;

    private const int Kept = 2;

    private readonly Search[] _searches = [.. report.Classes.Where(count => count.Count < count.Total).Select(
        count => new Search(count, new CoverageProcessor(options with { Outside = count.Name }), []))];

    private int _seen;

    public bool WantsMore => _searches.Length > 0 && _seen < MostSentences;

    public void Read(SentenceReader reader)
    {
        bool graph = options.AnnotationFor(reader.Format) == Annotation.Graph;
        Search[] searches =
            [.. _searches.Where(search => (graph ? ClassNames.Graphs : ClassNames.Trees).Contains(search.Class.Name))];
        var sentence = new Sentence();
        for (int number = 1; WantsMore && reader.Read(sentence); number++, _seen++)
        {
            foreach ((_, CoverageProcessor processor, List<Example> found) in searches)
            {
                if ((found.Count < Kept || sentence.WordCount < found[^1].Words)
                    && processor.Explain(sentence) is (var violation, var reason))
                {
                    Diagram diagram = Diagram.Of(sentence, graph).Light(violation);
                    string caption = $"{Path.GetFileName(reader.Name)}, {Diagram.NameOf(sentence, number)}: {reason}";
                    found.Insert(
                        found.Count(other => other.Words <= sentence.WordCount),
                        new Example(sentence.WordCount, caption, diagram));
                    found.RemoveRange(Math.Min(Kept, found.Count), Math.Max(0, found.Count - Kept));
                }
            }
        }
    }

    public void AddTo(Page page)
    {
        foreach ((ClassCount count, _, List<Example> found) in _searches)
        {
            page.AddHeading($"Outside {count.Name}");
            string among = _seen < report.Sentences ? Invariant($" among the {_seen:N0} searched") : "";
            page.AddText(Invariant($"{count.Total - count.Count:N0} of {count.Total:N0} sentences. ")
                + (found.Count > 0 ? $"The shortest{among}, with the offending arcs thick:" : $"None is{among}."));
            found.ForEach(example => page.AddDiagram(example.Caption, example.Diagram));
        }
    }

    private sealed record Example(int Words, string Caption, Diagram Diagram);

    private sealed record Search(ClassCount Class, CoverageProcessor Processor, List<Example> Found);
}
