using Espalier.Classes;
using Espalier.Drawing;
using Espalier.Formats;
using Espalier.Grains.Contracts;
using Espalier.Grains.Inputs;
using Espalier.Grains.Storage;

namespace Espalier.Grains.Map;

/// <summary>
/// Keeps the first sentences outside each class, since uploaded inputs do not outlive their job. The shards' counts
/// say where those sentences are, so only these few shards are read again, and the tasks do no more work.
/// </summary>
internal sealed class CoverageExamples(JobFolder folder, IStagedOutput? output, MapJob job, CoverageOptions options)
    : PartMerger(folder, output, job)
{
    public const int MaxPerClass = 20;

    /// <summary>A longer sentence is too wide to read, and would make the stored file as large as itself.</summary>
    private const int MaxWords = 300;

    private readonly Dictionary<string, (long Sentences, List<Shard> Shards)> _outside = [];

    /// <exception cref="EspalierException">They were stored by another version.</exception>
    public static CoverageExample[] Read(JobFolder folder, string className) =>
        folder.Store.Stat(Location(folder, className)) is null ? []
        : folder.Store.ReadJson(Location(folder, className), JobJson.Default.ClassExamples)
            is { Version: ClassExamples.CurrentVersion } stored ? stored.Examples
        : throw new EspalierException(JobFolder.OtherVersion(folder.Id));

    public override void Add(Shard shard, ShardResult result)
    {
        base.Add(shard, result);
        var counts = new Tally(result.OfPieces().SelectMany(piece => piece.Counts));
        foreach (ClassCount count in CoverageReport.From(counts).Classes)
        {
            (long sentences, List<Shard> shards) = _outside.GetValueOrDefault(count.Name, (0, []));
            if (count.Count < count.Total && sentences < MaxPerClass)
            {
                _outside[count.Name] = (sentences + count.Total - count.Count, [.. shards, shard]);
            }
        }
    }

    public override MapReport Complete(MapReport report, CancellationToken cancellation)
    {
        var found = _outside.ToDictionary(each => each.Key, _ => new List<CoverageExample>());
        using ShardedCorpus corpus = Job.Corpus(Folder);
        foreach (var classes in _outside.SelectMany(each => each.Value.Shards, (each, shard) => (each.Key, shard))
            .GroupBy(pair => pair.shard, pair => pair.Key).OrderBy(classes => classes.Key.Index))
        {
            Shard shard = classes.Key;
            var judges = classes.ToDictionary(
                name => name, name => new CoverageProcessor(options with { Outside = name }));
            using Stream fetched = corpus.Fetch(shard) ?? new MemoryStream(corpus.CutAgain(shard, cancellation));
            foreach (ShardPiece piece in shard.Pieces)
            {
                using CorpusReader? reader = corpus.Open(fetched, piece, options.AnnotationFor);
                for (var sentence = new Sentence(); TryRead(reader, sentence);)
                {
                    cancellation.ThrowIfCancellationRequested();
                    foreach ((string name, CoverageProcessor judge) in judges)
                    {
                        if (found[name].Count < MaxPerClass && sentence.WordCount <= MaxWords
                            && Explain(judge, sentence) is (var violation, var reason))
                        {
                            Diagram diagram = Draw(sentence, violation);
                            found[name].Add(new(piece.File.Name, Diagram.IdOf(sentence), reason, diagram));
                        }
                    }
                }
            }
        }

        foreach ((string name, List<CoverageExample> examples) in found)
        {
            Folder.Store.WriteJson(Location(Folder, name), new([.. examples]), JobJson.Default.ClassExamples);
        }

        return report;
    }

    private static string Location(JobFolder folder, string className) => $"{folder.Examples}{className}.json";

    /// <summary>Any fault has been reported by the shard's task, which went on from it.</summary>
    private static bool TryRead(CorpusReader? reader, Sentence sentence)
    {
        try
        {
            return reader?.Read(sentence) == true;
        }
        catch (InputException)
        {
            return false;
        }
    }

    /// <inheritdoc cref="TryRead"/>
    private static (Violation, string)? Explain(CoverageProcessor judge, Sentence sentence)
    {
        try
        {
            return judge.Explain(sentence);
        }
        catch (SentenceException)
        {
            return null;
        }
    }

    /// <summary>A reason that names only words is about their subtrees, so the arcs at those words are lit.</summary>
    private Diagram Draw(Sentence sentence, Violation violation)
    {
        var diagram = Diagram.Of(sentence, options.Graph);
        var atWords = diagram.Arcs.Select(arc => arc.Edge).Where(edge => violation.Words.Any(edge.Touches));
        return diagram.Light(violation.Edges.Count > 0 ? violation.Edges : atWords, violation.Words);
    }
}
