using System.Buffers;
using System.Runtime.InteropServices;
using Espalier.Formats;
using Espalier.Pipelines;

namespace Espalier.Grains.Map;

/// <summary>
/// Gathers the sentences that <see cref="ParseProcessor.AnnotateAll"/> can take, and writes them when there are enough
/// or the input ends. Any other sentence is handled at once, after those that wait, so the order stays.
/// </summary>
/// <param name="processor">The thread's processor.</param>
/// <param name="copies">The thread's sentences, which are filled again for each batch.</param>
internal sealed class BatchingVisitor(ParseProcessor processor, List<Sentence> copies) : ShardVisitor(processor)
{
    /// <summary>Enough to pay for loading each part's weights into the cache, yet a short turn on a thread.</summary>
    private const int BatchWords = 16_000;

    /// <summary>A copy keeps the memory of the longest sentence that it has held, so longer ones do not wait.</summary>
    private const int LongestCopy = 4 << 10;
    private const int MostCopies = 1000;

    private readonly ParseProcessor _processor = processor;
    private int _count;
    private int _words;

    public override void Process(Sentence sentence, IBufferWriter<byte> output)
    {
        if (sentence.Bytes.Length > LongestCopy || !_processor.CanWait(sentence))
        {
            WriteBatch(output);
            base.Process(sentence, output);
            return;
        }

        if (_count == copies.Count)
        {
            copies.Add(new Sentence());
        }

        copies[_count++].CopyFrom(sentence);
        if ((_words += sentence.WordCount) >= BatchWords || _count == MostCopies)
        {
            WriteBatch(output);
        }
    }

    public override void End(CorpusReader reader, IBufferWriter<byte> output, Tally tally)
    {
        WriteBatch(output);
        base.End(reader, output, tally);
    }

    private void WriteBatch(IBufferWriter<byte> output)
    {
        if (_count > 0)
        {
            ReadOnlySpan<Sentence> batch = CollectionsMarshal.AsSpan(copies)[.._count];
            _processor.AnnotateAll(batch);
            for (int index = 0; index < batch.Length; index++)
            {
                SentenceWriter.Write(Sentence.InTurn(batch, index), output);
            }

            (_count, _words) = (0, 0);
        }
    }
}
