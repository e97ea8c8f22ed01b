using System.Buffers;
using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Grains.Inputs;

namespace Espalier.Grains.Map;

/// <summary>
/// The work of one map task. By default it hands every sentence to the thread's processor. An operation derives from
/// it if it must know which input it reads, or has more to store than its part of the output.
/// </summary>
internal class ShardVisitor(ISentenceProcessor processor)
{
    public ISentenceProcessor Processor => processor;

    /// <summary>Is called before the sentences of each piece that has any content.</summary>
    public virtual void Begin(CorpusReader reader, ShardPiece piece)
    {
    }

    /// <inheritdoc cref="ISentenceProcessor.Process"/>
    public virtual void Process(Sentence sentence, IBufferWriter<byte> output) => processor.Process(sentence, output);

    /// <summary>Is called after them. The processor's own counts are added to the tally later.</summary>
    public virtual void End(CorpusReader reader, IBufferWriter<byte> output, Tally tally) => reader.Summarise(tally);

    /// <summary>What the reader has passed over in a piece, but still counts as read.</summary>
    public virtual (long Sentences, long Words) Unvisited(CorpusReader reader) => default;

    /// <summary>Is called once, after the last piece. What it gives is the note of the task's result.</summary>
    public virtual string? Finish() => null;

    /// <summary>Runs once the worker thread has gone on. It is called again if the store was away.</summary>
    public virtual void Store()
    {
    }
}
