using System.Buffers;
using System.Runtime.InteropServices;
using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;
using Espalier.Grains.Workers;
using Espalier.Learning.Vectors;
using Espalier.Pipelines;
using Espalier.Training;

namespace Espalier.Grains.Map;

/// <summary>A step of <c>train --raw</c> that works on a sample of the raw text.</summary>
/// <param name="ModelFile">The model whose tokeniser finds the sentences.</param>
/// <param name="Input">How to read the text.</param>
/// <param name="Share">The share of the sentences that is in the sample; 1 or more for all.</param>
internal abstract record RawTextOperation(StoredFile ModelFile, InputOptions Input, double Share) : MapOperation
{
    public override bool WritesSentences() => false;

    public override bool HasOutput() => true;

    public override Annotation AnnotationOf(CorpusFormat format) => Annotation.None;

    public override InputOptions TextOptions() => Input;

    protected Model ModelOf(JobContext context) =>
        context.Shared(() => Model.Load(context.Store.ReadAll(ModelFile), ModelFile.Location));

    /// <summary>Makes the output from all parts, which it is given one at a time in shard order.</summary>
    protected sealed class Reducer(
        JobFolder folder, IStagedOutput? output, MapJob job, Func<IEnumerable<byte[]>, ReadOnlyMemory<byte>> reduce)
        : PartMerger(folder, output, job)
    {
        public override void Stage(int shard, ReadOnlyMemory<byte> bytes) => Folder.Store.Write(Location(shard), bytes);

        public override MapReport Complete(MapReport report, CancellationToken cancellation)
        {
            Output!.Stage(0, reduce(Parts.Select(part =>
            {
                cancellation.ThrowIfCancellationRequested();
                return Folder.Store.ReadAll(Location(part));
            })));
            return report;
        }

        public override void Commit(CancellationToken cancellation) => Output!.Commit(default, [0], cancellation);

        private string Location(int part) => FormattableString.Invariant($"{Folder.Work}unmerged/{part}");
    }
}

/// <summary>Writes the keys of the commonest words, as 32-bit integers.</summary>
internal sealed record WordCountOperation(StoredFile ModelFile, InputOptions Input, double Share)
    : RawTextOperation(ModelFile, Input, Share)
{
    private const int MostWords = 100_000;
    private const int LeastWords = 20;

    public override string Command() => "count-words";

    public override string Activity() => "counting";

    public override ISentenceProcessor CreateProcessor(JobContext context) => new WordCounter(ModelOf(context), Share);

    public override PartMerger CreateMerger(JobFolder folder, IStagedOutput? output, MapJob job) =>
        new Reducer(folder, output, job, parts =>
        {
            var counts = new WordCounts();
            foreach (byte[] part in parts)
            {
                counts.Merge(part);
            }

            return counts.Commonest(MostWords) is { Length: >= LeastWords } words
                ? MemoryMarshal.AsBytes<uint>(words).ToArray()
                : throw new EspalierException(
                    $"the raw text is too short to learn from: fewer than {LeastWords} different words occur "
                    + $"{WordCounts.LeastCount} times in it");
        });
}

/// <summary>Counts the contexts of the words of a <see cref="WordCountOperation"/>, and writes vectors.</summary>
internal sealed record ContextCountOperation(
    StoredFile ModelFile, InputOptions Input, double Share, StoredFile Words, int Seed)
    : RawTextOperation(ModelFile, Input, Share)
{
    public override string Command() => "count-contexts";

    public override string Activity() => "counting";

    public override ISentenceProcessor CreateProcessor(JobContext context) =>
        new ContextCounter(ModelOf(context), Share, context.Shared(() => WordsIn(context.Store)));

    public override PartMerger CreateMerger(JobFolder folder, IStagedOutput? output, MapJob job) =>
        new Reducer(folder, output, job, parts =>
        {
            var counts = new ContextCounts(WordsIn(folder.Store));
            foreach (byte[] part in parts)
            {
                counts.Merge(part);
            }

            var vectors = new ArrayBufferWriter<byte>();
            CountVectors.Build(counts, Seed).Write(vectors);
            return vectors.WrittenMemory;
        });

    private uint[] WordsIn(IStore store) => MemoryMarshal.Cast<byte, uint>(store.ReadAll(Words)).ToArray();
}

/// <summary>Has a teacher parse the sample, and writes it as CoNLL-U.</summary>
internal sealed record SilverOperation(StoredFile ModelFile, InputOptions Input, double Share)
    : RawTextOperation(ModelFile, Input, Share)
{
    public override string Command() => "teach";

    public override string Activity() => "parsing";

    public override ISentenceProcessor CreateProcessor(JobContext context) =>
        new SilverAnnotator(ModelOf(context), Share);
}
