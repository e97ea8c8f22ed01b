using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Formats.Output;
using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;
using Espalier.Grains.Workers;
using Espalier.Grammar;

namespace Espalier.Grains.Map;

/// <summary>Extracts a grammar. Each part holds the rule counts of one shard, and the coordinator sums them.</summary>
internal sealed record ExtractOperation(ExtractionOptions Options) : MapOperation
{
    public static OperationForm Form => new(
        "Extract a grammar with a rule for each word.",
        [
            new("anchor", FieldKind.Text, "The column that gives a rule its anchor: form, lemma, upos or xpos."),
            new("nonterminal", FieldKind.Text, "The column that names a word's nonterminal: deprel, upos or xpos."),
        ],
        form => new ExtractOperation(new ExtractionOptions(
            Enum.Parse<Column>(form.Choice("anchor", ["form", "lemma", "upos", "xpos"]) ?? "form", ignoreCase: true),
            Enum.Parse<Column>(form.Choice("nonterminal", ["deprel", "upos", "xpos"]) ?? "deprel", ignoreCase: true))));

    public override string Command() => "grammar";

    public override string Activity() => "extracting";

    public override bool WritesSentences() => false;

    public override bool HasOutput() => true;

    public override Annotation AnnotationOf(CorpusFormat format) => Annotation.Tree;

    public override ISentenceProcessor CreateProcessor(JobContext context) => new ExtractionProcessor(Options);

    /// <summary>The parts are counts, so only the merged grammar is packed.</summary>
    public override OutputEncoding Encoding(OutputEncoding named) => named.NeedsConllU
        ? throw new EspalierException("a grammar cannot be written as Parquet")
        : base.Encoding(named);

    public override PartMerger CreateMerger(JobFolder folder, IStagedOutput? output, MapJob job) =>
        new Merger(folder, output ?? throw new EspalierException("this job needs a file to write"), job);

    private sealed class Merger(JobFolder folder, IStagedOutput output, MapJob job) : PartMerger(folder, output, job)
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
            using (Stream packed = Job.NamedEncoding().Wrap(file))
            {
                GrammarFile.Write(grammar.Rules, packed);
            }

            Output!.Stage(0, file.GetBuffer().AsMemory(0, (int)file.Length));
            return report with { Grammar = grammar.Summary };
        }

        public override void Commit(CancellationToken cancellation) => Output!.Commit(default, [0], cancellation);

        private string Location(int part) => FormattableString.Invariant($"{Folder.Work}unmerged/{part}");
    }
}
