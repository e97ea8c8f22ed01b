using System.Runtime.InteropServices;
using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Formats.Streams;

namespace Espalier.Pipelines;

/// <summary>
/// Runs input of any format through a model. It owns scratch memory, so each thread has its own, and runs one input at
/// a time. A sentence that it gives is valid until the next one is asked for.
/// </summary>
internal sealed class TextPipeline(Model model)
{
    private readonly Dictionary<ParseOptions, ParseProcessor> _processors = [];
    private readonly Tally _ofReaders = new();

    /// <summary>Takes over a stream as users have it: see <see cref="InputStream"/>.</summary>
    /// <exception cref="EspalierException">The input has a fault, or the model lacks a part that it needs.</exception>
    public IEnumerable<Sentence> Run(Stream stream, string name, InputOptions input, ParseOptions options)
    {
        using var opened = InputStream.Open(stream, name, input.Format);
        CorpusFormat format = CorpusFormats.Of(opened, name, input);
        foreach (Sentence sentence in Run(opened, name, format, format.ColumnsIn(opened.Head), input, options))
        {
            yield return sentence;
        }
    }

    /// <summary>Runs UTF-8 in memory. If its format is given, it is never taken for gzip or UTF-16.</summary>
    public IEnumerable<Sentence> Run(ReadOnlyMemory<byte> bytes, string name, InputOptions input, ParseOptions options)
    {
        MemoryStream stream = MemoryMarshal.TryGetArray(bytes, out ArraySegment<byte> held) && held.Array is not null
            ? new(held.Array, held.Offset, held.Count, writable: false)
            : new(bytes.ToArray());
        return input.Format is { } format
            ? Run(stream, name, format, format.ColumnsIn(bytes.Span), input, options)
            : Run(stream, name, input, options);
    }

    /// <inheritdoc cref="ISentenceProcessor.Summarise"/>
    public void Summarise(Tally tally)
    {
        _ofReaders.MoveTo(tally);
        foreach (ParseProcessor processor in _processors.Values)
        {
            processor.Summarise(tally);
        }
    }

    private IEnumerable<Sentence> Run(
        Stream stream, string name, CorpusFormat format, string? columns, InputOptions input, ParseOptions options)
    {
        ParseProcessor processor = ProcessorFor(options);
        using CorpusReader reader = format.Open(stream, new(name, Annotation.None)
        {
            Columns = columns,
            Options = input,
            Tokeniser = processor.Tokeniser,
            NamesSkipOption = false,
        });
        for (var sentence = new Sentence(); reader.Read(sentence);)
        {
            try
            {
                processor.Annotate(sentence);
            }
            catch (SentenceException fault)
            {
                throw reader.Locate(fault);
            }

            do
            {
                yield return sentence;
            }
            while (processor.NextTree(sentence));
        }

        reader.Summarise(_ofReaders);
    }

    private ParseProcessor ProcessorFor(ParseOptions options)
    {
        if (!_processors.TryGetValue(options, out ParseProcessor? processor))
        {
            // A key must not change, and the caller's options may.
            ParseOptions key = options with { };
            _processors[key] = processor = model.CreateProcessor(key);
        }

        return processor;
    }
}
