using Espalier.Classes;
using Espalier.Drawing;
using Espalier.Formats;
using Espalier.Grains.Contracts;
using Espalier.Grains.Inputs;
using Espalier.Grains.Storage;
using Espalier.Grains.Workers;

namespace Espalier.Grains.Map;

/// <summary>
/// Keeps the first sentences outside each class, since uploaded inputs do not outlive their job. The shards' counts
/// say where those sentences are, so only these few shards are read again, and the tasks do no more work.
/// </summary>
internal sealed class CoverageExamples(
    JobFolder folder, IStagedOutput? output, CoverageOptions options, ShardedCorpus corpus) : PartMerger(folder, output)
{
    public const int MaxPerClass = 20;

    /// <summary>A longer sentence is too wide to read, and would make the stored file as large as itself.</summary>
    private const int MaxWords = 300;

    private readonly Dictionary<string, (long Sentences, List<int> Shards)> _outside = [];

    /// <exception cref="EspalierException">They were stored by another version.</exception>
    public static CoverageExample[] Read(JobFolder folder, string className) =>
        folder.Store.Stat(Location(folder, className)) is null ? []
        : folder.Store.ReadJson(Location(folder, className), JobJson.Default.ClassExamples)
            is { Version: ClassExamples.CurrentVersion } stored ? stored.Examples
        : throw new EspalierException(JobFolder.OtherVersion(folder.Id));

    public override void Add(int shard, ShardResult result)
    {
        base.Add(shard, result);
        foreach (ClassCount count in CoverageReport.From(new(result.Counts)).Classes)
        {
            (long sentences, List<int> shards) = _outside.GetValueOrDefault(count.Name, (0, []));
            if (count.Count < count.Total && sentences < MaxPerClass)
            {
                _outside[count.Name] = (sentences + count.Total - count.Count, [.. shards, shard]);
            }
        }
    }

    public override MapReport Complete(MapReport report, CancellationToken cancellation)
    {
        var found = _outside.ToDictionary(each => each.Key, _ => new List<CoverageExample>());
        foreach (var shard in _outside.SelectMany(each => each.Value.Shards, (each, index) => (each.Key, index))
            .GroupBy(pair => pair.index, pair => pair.Key).OrderBy(shard => shard.Key))
        {
            var judges = shard.ToDictionary(
                name => name, name => new CoverageProcessor(options with { Outside = name }));
            string input = corpus.Inputs[corpus.Shards[shard.Key].Input].Name;
            using Stream stream = corpus.Fetch(Folder.Store, shard.Key);
            using CorpusReader reader = corpus.Open(stream, shard.Key, options.AnnotationFor);
            corpus.Read(reader, shard.Key, new ShardMeter(cancellation), sentence =>
            {
                foreach ((string name, CoverageProcessor judge) in judges)
                {
                    if (found[name].Count < MaxPerClass && sentence.WordCount <= MaxWords
                        && judge.Explain(sentence) is (var violation, var reason))
                    {
                        found[name].Add(new(input, Diagram.IdOf(sentence), reason, Draw(sentence, violation)));
                    }
                }
            });
        }

        foreach ((string name, List<CoverageExample> examples) in found)
        {
            Folder.Store.WriteJson(Location(Folder, name), new([.. examples]), JobJson.Default.ClassExamples);
        }

        return report;
    }

    private static string Location(JobFolder folder, string className) => $"{folder.Examples}{className}.json";

    /// <summary>A reason that names only words is about their subtrees, so the arcs at those words are lit.</summary>
    private Diagram Draw(Sentence sentence, Violation violation)
    {
        var diagram = Diagram.Of(sentence, options.Graph);
        var atWords = diagram.Arcs.Select(arc => arc.Edge).Where(edge => violation.Words.Any(edge.Touches));
        return diagram.Light(violation.Edges.Count > 0 ? violation.Edges : atWords, violation.Words);
    }
}
