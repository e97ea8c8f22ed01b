using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Grains.Contracts;
using Espalier.Grains.Inputs;
using Espalier.Grains.Storage;
using Espalier.Grains.Workers;
using Espalier.Grammar;

namespace Espalier.Grains.Map;

/// <summary>Extracts a grammar. Each part holds the rule counts of one shard, and the coordinator sums them.</summary>
internal sealed record ExtractOperation(ExtractionOptions Options) : MapOperation
{
    public override string Command() => "grammar";

    public override string Activity() => "extracting";

    public override bool WritesSentences() => false;

    public override bool HasOutput() => true;

    public override Annotation AnnotationOf(CorpusFormat format) => Annotation.Tree;

    public override ISentenceProcessor CreateProcessor(JobContext context) => new ExtractionProcessor(Options);

    public override PartMerger CreateMerger(JobFolder folder, IStagedOutput? output, ShardedCorpus corpus) =>
        new Merger(folder, output ?? throw new EspalierException("this job needs a file to write"));

    private sealed class Merger(JobFolder folder, IStagedOutput output) : PartMerger(folder, output)
    {
        public override void Stage(int shard, ReadOnlyMemory<byte> bytes) => Folder.Store.Write(Location(shard), bytes);

        public override MapReport Complete(MapReport report, CancellationToken cancellation)
        {
            var grammar = new ExtractedGrammar(Parts.Select(part =>
            {
                cancellation.ThrowIfCancellationRequested();
                return Folder.Store.ReadAll(Location(part));
            }));
            using var file = new MemoryStream();
            GrammarFile.Write(grammar.Rules, file);
            Output!.Stage(0, file.GetBuffer().AsMemory(0, (int)file.Length));
            return report with { Grammar = grammar.Summary };
        }

        public override void Commit(byte[] header, CancellationToken cancellation) =>
            Output!.Commit(header, [0], cancellation);

        private string Location(int part) => FormattableString.Invariant($"{Folder.Work}unmerged/{part}");
    }
}
