using System.Buffers;
using System.Collections.Concurrent;
using Espalier.Formats;

namespace Espalier.Corpora;

/// <summary>
/// Works through a stream that cannot be sharded, such as a pipe. One thread reads it into batches, up to
/// <c>threads</c> process them, and the caller writes them in order. A batch is sent off when it is full or the reader
/// may have to wait, so a program that writes one sentence gets its answer before it writes the next.
/// </summary>
internal sealed class SentenceFilter : IDisposable
{
    private const int BatchesPerThread = 4;

    private readonly CorpusReader _reader;
    private readonly Func<ISentenceProcessor> _create;
    private readonly TaskFactory _threads;
    private readonly ConcurrentStack<ISentenceProcessor> _processors = [];
    private readonly BlockingCollection<Slot> _free = [];
    private readonly BlockingCollection<Task<Slot>> _sent = [];
    private Slot _filling;

    private SentenceFilter(CorpusReader reader, Func<ISentenceProcessor> create, int threads)
    {
        (_reader, _create, _filling) = (reader, create, new Slot(reader.CreateBatch()));
        _threads = new TaskFactory(
            new ConcurrentExclusiveSchedulerPair(TaskScheduler.Default, threads).ConcurrentScheduler);
        for (int count = 0; count < threads * BatchesPerThread; count++)
        {
            _free.Add(new Slot(reader.CreateBatch()));
        }
    }

    /// <summary>Takes over the reader. Whatever precedes the earliest fault is written before that is thrown.</summary>
    /// <remarks>What the reader is set to skip is reported on the calling thread, in the order of the input.</remarks>
    public static Tally Run(CorpusReader reader, Func<ISentenceProcessor> create, Stream output, int threads)
    {
        var tally = new Tally();
        output.Write(reader.Format.Header(reader.Columns?.Parsed));
        Action<Finding>? report = reader.Report;
        using var filter = new SentenceFilter(reader, create, threads);
        Task reading = Task.Factory.StartNew(
            filter.ReadAll, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        foreach (Task<Slot> sent in filter._sent.GetConsumingEnumerable())
        {
            Slot slot = sent.GetAwaiter().GetResult();
            output.Write(slot.Output.WrittenSpan);
            output.Flush();
            if (slot.Fault is not null)
            {
                throw slot.Fault;
            }

            foreach (Finding finding in slot.Findings.OrderBy(finding => finding.Line))
            {
                report?.Invoke(finding);
            }

            slot.Findings.Clear();
            slot.Counts.MoveTo(tally);
            slot.Output.ResetWrittenCount();
            filter._free.Add(slot);
        }

        reading.GetAwaiter().GetResult();
        Array.ForEach([.. filter._processors], processor => processor.Summarise(tally));
        return tally;
    }

    /// <summary>Ends the reading thread, at the latest when it next needs a batch.</summary>
    public void Dispose() => _free.CompleteAdding();

    private void ReadAll()
    {
        try
        {
            (_reader.BeforeWaiting, _reader.Report) = (Send, finding => _filling.Findings.Add(finding));
            for (Func<ISentenceBatch> filling = () => _filling.Batch; _reader.ReadInto(filling);)
            {
                if (_filling.Batch.IsFull)
                {
                    Send();
                }
            }
        }
        finally
        {
            Dispatch(_filling);
            _sent.CompleteAdding();
            _reader.Dispose();
        }
    }

    private void Send()
    {
        if (!_filling.Batch.IsEmpty || _filling.Findings.Count > 0)
        {
            Slot next = _free.Take();
            Dispatch(_filling);
            _filling = next;
        }
    }

    private void Dispatch(Slot slot) => _sent.Add(_threads.StartNew(() =>
    {
        ISentenceProcessor processor = _processors.TryPop(out ISentenceProcessor? idle) ? idle : _create();
        try
        {
            foreach (Sentence sentence in slot.Batch.Take(processor.Tokeniser, slot.Counts, slot.Findings.Add))
            {
                try
                {
                    processor.Process(sentence, slot.Output);
                }
                catch (SentenceException fault) when (_reader.OnError != OnError.Stop)
                {
                    slot.Findings.Add(_reader.FindingOf(sentence, fault));
                }
            }

            _processors.Push(processor);
        }
        catch (EspalierException fault)
        {
            slot.Fault = fault is SentenceException inSentence ? _reader.Locate(inSentence) : fault;
        }

        return slot;
    }));

    private sealed record Slot(ISentenceBatch Batch)
    {
        public ArrayBufferWriter<byte> Output { get; } = new();

        public Tally Counts { get; } = new();

        public List<Finding> Findings { get; } = [];

        public EspalierException? Fault { get; set; }
    }
}
