using System.Buffers;
using System.Text;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Formats.Records;
using Espalier.Formats.Streams;
using Espalier.Formats.Treebanks;

namespace Espalier.Conversion;

/// <summary>Writes inputs of any format as one output, holding one sentence at a time.</summary>
internal sealed class Converter(ConversionOptions options, Stream output, Losses losses)
{
    private readonly ArrayBufferWriter<byte> _buffer = new();
    private readonly SentenceConverter _sentences = new(options, losses);
    private readonly TextExport _text = new(options.Target, losses);
    private long _splitSentences;
    private PlusColumns? _columns = options.Columns;
    private bool _hasHeader;

    /// <inheritdoc cref="CorpusReader.CodePage"/>
    public CodePage? CodePage { get; init; }

    /// <inheritdoc cref="CorpusReader.Guessed"/>
    public Action<string>? Guessed { get; init; }

    /// <summary>If set, bad sentences are skipped, and it hears of each with the name of its input.</summary>
    public Action<string, Finding>? Skip { get; init; }

    /// <exception cref="EspalierException">The input has a fault, or holds what the target cannot.</exception>
    public void Add(InputStream input, string name, CorpusFormat? given)
    {
        CorpusFormat format = CorpusFormats.Of(input, name, new() { Format = given });
        try
        {
            if (format.IsText)
            {
                InputStream text = input.AsUtf8(format, CodePage, Guessed, mayWait: true);
                losses.Change("a code page to UTF-8", "file", text == input ? 0 : 1);
                AddWords(text, name, format);
            }
            else
            {
                AddTreebank(input, name, format);
            }
        }
        catch (SentenceException fault)
        {
            throw fault.In(name);
        }
    }

    public void Finish()
    {
        WriteHeader();
        _text.Finish(_buffer);
        Flush();
    }

    private void AddTreebank(InputStream input, string name, CorpusFormat format)
    {
        // The shared task's unparsed SDP has no columns from which to read a graph.
        Annotation annotation = !format.IsSdp ? Annotation.Given | (options.Predicted ? Annotation.Predicted : 0)
            : new FirstSentence(input.Head).Rows is [{ Length: 4 }, ..] ? Annotation.None
            : Annotation.Graph;
        using var reader = SentenceReader.OpenAt(input, name, format, annotation, 0, PlusColumns.HeaderIn(input.Head));
        _columns ??= reader.Columns;
        (reader.BeforeWaiting, reader.CodePage, reader.Guessed) = (Flush, CodePage, Guessed);
        (reader.OnError, reader.Report) = (Skip is null ? OnError.Stop : OnError.Skip, each => Skip!(name, each));
        for (var sentence = new Sentence(); reader.Read(sentence);)
        {
            try
            {
                KeepSpelling(sentence);
                Write(sentence);
            }
            catch (SentenceException fault) when (Skip is not null)
            {
                reader.Reject(sentence, fault);
            }
        }
    }

    private void AddWords(InputStream input, string name, CorpusFormat format)
    {
        if (format is not WordsFormat)
        {
            throw new InputException(name, 1, "this is raw text, which only 'espalier parse' can split into "
                + "words; if it is split already, give --format horizontal or --format vertical");
        }

        using var blocks = new BlockReader(input, name, format) { BeforeWaiting = Flush };
        var numbering = new InputOptions { Format = format, CountSentences = true };
        var splitter = new BlockSplitter(format, new(name, Annotation.None) { Options = numbering }, _splitSentences)
        {
            OnError = Skip is null ? OnError.Stop : OnError.Skip,
            Report = finding => Skip!(name, finding),
        };
        while (blocks.Read(out TextBlock block))
        {
            ReadOnlySpan<byte> bytes = format == WordsFormat.Vertical ? block.Bytes.Span : default;
            foreach (Range line in bytes.Split((byte)'\n'))
            {
                losses.Drop("what follows a tab", "line", bytes[line].TrimEnd(" \t\r"u8).Contains((byte)'\t') ? 1 : 0);
            }

            foreach (Sentence sentence in splitter.Split(block, null))
            {
                // The splitter's comments were not in the input, so leaving them out loses only a paragraph break.
                if (!options.Target.IsUniversal)
                {
                    bool breaks = block.Offset > 0 && sentence.Comments.StartsWith("# newpar"u8);
                    sentence.ClearComments();
                    if (breaks)
                    {
                        sentence.AddComment("# newpar"u8);
                    }
                }

                Write(sentence);
                _splitSentences++;
            }
        }
    }

    /// <summary>The output is UTF-8, so that inputs of any encoding can share it. Accents stay as they came.</summary>
    private void KeepSpelling(Sentence sentence)
    {
        if (sentence.CodePage is { } page)
        {
            losses.Change($"{page.Name} to UTF-8", "sentence", Ascii.IsValid(sentence.Bytes) ? 0 : 1);
            sentence.Originals.Clear();
            sentence.CodePage = null;
        }
        else if (sentence.Originals.Count > 0)
        {
            Recoder.Undo(sentence);
        }
    }

    private void Write(Sentence sentence)
    {
        WriteHeader();
        Sentence converted = _sentences.Convert(sentence, _columns!);
        if (options.Target.IsText)
        {
            _text.Write(converted, _buffer);
        }
        else
        {
            SentenceWriter.Write(converted, _buffer);
        }
    }

    private void WriteHeader()
    {
        if (!_hasHeader)
        {
            _columns ??= new PlusColumns(PlusColumns.Standard);
            _buffer.Write(options.Target.Header(_columns));
            _hasHeader = true;
        }
    }

    private void Flush()
    {
        output.Write(_buffer.WrittenSpan);
        output.Flush();
        _buffer.ResetWrittenCount();
    }
}
