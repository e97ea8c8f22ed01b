using System.Buffers;

namespace Espalier.Formats;

/// <summary>What to read of an input: by default all of it. The reader moves a range's ends to boundaries.</summary>
/// <param name="Name">The input's name in messages.</param>
/// <param name="Annotation">The structure that the reader decodes and checks.</param>
internal sealed record ReadRequest(string Name, Annotation Annotation)
{
    public long Start { get; init; }

    public long End { get; init; } = 1L << 62;

    /// <summary>For <see cref="CorpusFormat.Cut"/> of a treebank, the lines that precede the stream.</summary>
    public long LinesBefore { get; init; }

    /// <inheritdoc cref="CorpusFormat.ColumnsIn"/>
    public string? Columns { get; init; }

    /// <summary>The input's place among a job's inputs, which keeps their sentence ids apart.</summary>
    public int Number { get; init; } = 1;

    /// <summary>What sentence ids begin with in place of <see cref="Number"/>. It has no white space.</summary>
    public string? IdPrefix { get; init; }

    /// <summary>Whether the message about a bad record names <c>--on-error skip</c>, which a library lacks.</summary>
    public bool NamesSkipOption { get; init; } = true;

    /// <summary>The id of the document that the input is, unless it holds records.</summary>
    public string? DocumentId { get; init; }

    /// <summary>The characters before the start, if token ranges are wanted.</summary>
    public long Character { get; init; }

    public InputOptions Options { get; init; } = new();

    /// <summary>Gives the model's tokeniser, if it has one. Only a reader of raw text asks.</summary>
    public Func<ITokeniser?>? Tokeniser { get; init; }
}

/// <summary>Streams the sentences of an input in any format.</summary>
internal abstract class CorpusReader(string name, CorpusFormat format) : IDisposable
{
    /// <summary>The key in a <see cref="Tally"/> of the records that gave no sentence.</summary>
    public const string EmptyRecords = "empty-records";

    /// <summary>The key of the records whose fields could be told apart, whether or not they were then used.</summary>
    public const string Records = "records";

    /// <summary>The key of the zero characters in records' texts, which are read as spaces.</summary>
    public const string ZeroCharacters = "zero-characters";

    public string Name => name;

    public CorpusFormat Format => format;

    /// <summary>In CoNLL-U Plus, the columns.</summary>
    public PlusColumns? Columns { get; protected init; }

    /// <summary>The code page that the user names, if any.</summary>
    public CodePage? CodePage { get; set; }

    /// <summary>Is called with the input's name for each sentence whose code page is guessed.</summary>
    public Action<string>? Guessed { get; set; }

    public OnError OnError { get; set; }

    /// <summary>Receives what <see cref="OnError"/> asks for. Within a sentence, lines come in any order.</summary>
    public Action<Finding>? Report { get; set; }

    /// <summary>The offset after the last sentence read.</summary>
    public abstract long Position { get; }

    /// <summary>The lines read. Summed over earlier ranges, they give true line numbers.</summary>
    public abstract long Lines { get; }

    /// <summary>Is called before each read of the stream, which on a pipe may block.</summary>
    public abstract Action? BeforeWaiting { get; set; }

    /// <summary>Fills the sentence with the next one, or returns false at the end.</summary>
    /// <exception cref="InputException">The input breaks the format.</exception>
    public abstract bool Read(Sentence sentence);

    public abstract ISentenceBatch CreateBatch();

    /// <summary>Reads on, and only then asks for the batch to add to, which may be sent off during a wait.</summary>
    public abstract bool ReadInto(Func<ISentenceBatch> batch);

    /// <summary>Gives its file and line to a fault that a processor found.</summary>
    public virtual InputException Locate(SentenceException fault) => fault.In(Name);

    /// <summary>Reports the sentence just read as skipped, or throws if the reader is to stop at a fault.</summary>
    public virtual void Reject(Sentence sentence, SentenceException fault)
    {
        Finding finding = OnError == OnError.Stop ? throw Locate(fault) : FindingOf(sentence, fault);
        Report?.Invoke(finding);
    }

    /// <summary>A processor's fault, with the sentence as it now stands. Any thread may call it.</summary>
    public Finding FindingOf(Sentence sentence, SentenceException fault)
    {
        var text = new ArrayBufferWriter<byte>();
        text.Write(sentence.Comments);
        sentence.Format.WriteRows(sentence, text);
        return new Finding(Locate(fault).Line, IsError: true, fault.Message) { Text = text.WrittenSpan.ToArray() };
    }

    public virtual void Summarise(Tally tally)
    {
    }

    public abstract void Dispose();
}

/// <summary>A stretch of input that one thread has read, and another turns into sentences.</summary>
internal interface ISentenceBatch
{
    bool IsEmpty { get; }

    bool IsFull { get; }

    /// <summary>Empties the batch. Each sentence is valid until the next is taken.</summary>
    /// <param name="tokeniser">Gives this thread's tokeniser, if the batch needs one.</param>
    /// <param name="tally">Receives the reader's counts.</param>
    /// <param name="report">Receives the records that are left out.</param>
    IEnumerable<Sentence> Take(Func<ITokeniser?> tokeniser, Tally tally, Action<Finding> report);
}
