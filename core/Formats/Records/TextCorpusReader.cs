using System.Buffers;

namespace Espalier.Formats.Records;

/// <summary>Reads a text format: cuts it into blocks, and splits each block into untagged sentences.</summary>
internal sealed class TextCorpusReader(IBlockSource blocks, TextFormat format, ReadRequest request)
    : CorpusReader(request.Name, format)
{
    private readonly BlockSplitter _splitter = new(format, request);
    private IEnumerator<Sentence>? _inBlock;

    public override long Position => blocks.Position;

    public override long Lines => blocks.Lines;

    public override Action? BeforeWaiting
    {
        get => blocks.BeforeWaiting;
        set => blocks.BeforeWaiting = value;
    }

    public override bool Read(Sentence sentence)
    {
        (_splitter.Sentence, _splitter.OnError, _splitter.Report) = (sentence, OnError, Report);
        while (_inBlock?.MoveNext() != true)
        {
            if (!blocks.Read(out TextBlock block))
            {
                return false;
            }

            _inBlock = _splitter.Split(block, request.Tokeniser).GetEnumerator();
        }

        Recoder.Compose(sentence);
        return true;
    }

    public override ISentenceBatch CreateBatch() =>
        new BlockBatch(new BlockSplitter(Format, request) { OnError = OnError });

    public override bool ReadInto(Func<ISentenceBatch> batch)
    {
        bool isRead = blocks.Read(out TextBlock block);
        if (isRead)
        {
            ((BlockBatch)batch()).Add(block);
        }

        return isRead;
    }

    /// <summary>The rows of a sentence that was made from text are not lines of the input.</summary>
    public override InputException Locate(SentenceException fault) => new(Name, fault.SentenceLine, fault.Message);

    public override void Summarise(Tally tally) => _splitter.Summarise(tally);

    public override void Dispose() => blocks.Dispose();

    /// <summary>Holds unsplit blocks, so that tokenising is spread over the threads too.</summary>
    private sealed class BlockBatch(BlockSplitter splitter) : ISentenceBatch
    {
        private readonly List<TextBlock> _blocks = [];
        private readonly ArrayBufferWriter<byte> _bytes = new();

        public bool IsEmpty => _blocks.Count == 0;

        public bool IsFull => _bytes.WrittenCount >= 4 << 10;

        public void Add(TextBlock block)
        {
            // If the buffer grows, earlier blocks keep the array in which they lie.
            _bytes.Write(block.Bytes.Span);
            _blocks.Add(block with { Bytes = _bytes.WrittenMemory[^block.Bytes.Length..] });
        }

        public IEnumerable<Sentence> Take(Func<ITokeniser?> tokeniser, Tally tally, Action<Finding> report)
        {
            splitter.Report = report;
            foreach (TextBlock block in _blocks)
            {
                foreach (Sentence sentence in splitter.Split(block, tokeniser))
                {
                    Recoder.Compose(sentence);
                    yield return sentence;
                }
            }

            splitter.Summarise(tally);
            _blocks.Clear();
            _bytes.ResetWrittenCount();
        }
    }
}
