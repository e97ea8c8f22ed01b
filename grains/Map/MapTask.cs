using System.Buffers;
using System.Collections.Concurrent;
using System.Text.Json;
using Espalier.Formats;
using Espalier.Formats.Output;
using Espalier.Formats.Treebanks;
using Espalier.Grains.Contracts;
using Espalier.Grains.Inputs;
using Espalier.Grains.Workers;

namespace Espalier.Grains.Map;

/// <summary>
/// One attempt at one shard: reads its pieces, runs the operation, and encodes and stores the output.
/// </summary>
internal sealed class MapTask
{
    public const string Step = "map";

    /// <summary>The key in a tally that marks an input whose code page was guessed.</summary>
    public const string GuessedCodePage = "guessed-code-page";

    /// <summary>The key in a tally of the files that could not be read to their end.</summary>
    public const string UnreadableFiles = "unreadable-files";

    private readonly MapJob _job;
    private readonly JobContext _context;
    private readonly ShardTask _task;
    private readonly Shard _shard;
    private readonly ShardedCorpus _corpus;
    private readonly List<(int Input, Finding Finding)> _findings = [];

    /// <summary>One for the shard or, in an output folder, one for each piece.</summary>
    private readonly List<EncodedPart> _parts = [];

    private ArrayBufferWriter<byte>? _output;
    private ShardVisitor? _visitor;
    private long _done;
    private long _words;

    private MapTask(MapJob job, JobContext context, ShardTask task)
    {
        (_job, _context, _task, _corpus) = (job, context, task, job.Corpus(context));
        _shard = JsonSerializer.Deserialize(task.Argument!, InputJson.Default.Shard)!;
    }

    /// <summary>A part is stored after its thread has gone on, so its buffer belongs to a task, not a thread.</summary>
    private ConcurrentStack<ArrayBufferWriter<byte>> IdleBuffers =>
        _context.Shared(() => new ConcurrentStack<ArrayBufferWriter<byte>>());

    public static ShardTask For(string job, int round, Shard shard) =>
        new(job, Step, round, shard.Index) { Argument = JsonSerializer.Serialize(shard, InputJson.Default.Shard) };

    public static ShardWork Fetch(MapJob job, JobContext context, ShardTask task)
    {
        var map = new MapTask(job, context, task);
        Stream? fetched = map._corpus.Fetch(map._shard);
        return fetched is null && context.Store.Stat(context.Folder.ResultOf(task)) is not null
            ? throw new IOException("another attempt has just finished this task")
            : new ShardWork(job.Operation.Command(), meter => map.Compute(fetched, meter))
            {
                Store = map.Store,
                Input = fetched,
            };
    }

    private ShardResult Compute(Stream? fetched, ShardMeter meter)
    {
        fetched ??= new MemoryStream(_corpus.CutAgain(_shard, meter.Cancellation));
        ArrayBufferWriter<byte> output = _output = IdleBuffers.TryPop(out var idle) ? idle : new();
        ShardVisitor visitor = _visitor = _job.Operation.CreateVisitor(_job, _context, _task, _shard);
        OutputEncoding encoding = _job.PartEncoding();
        var results = new ShardResult[_shard.Pieces.Length];
        int encoded = 0;
        foreach ((int index, ShardPiece piece) in _shard.Pieces.Index())
        {
            CheckFits(piece, encoding);
            var tally = new Tally();
            ShardResult result = Read(fetched, piece, tally, meter);
            if (_job.Folder is not null || index == results.Length - 1)
            {
                visitor.Processor.Flush(output);

                // If the buffer grows, an earlier part keeps the array in which it lies.
                EncodedPart part = encoding.Encode(output.WrittenMemory[encoded..], DocumentIdOf(piece));
                _parts.Add(part);
                byte[]? partIndex = part.Index is [] ? null : part.Index;
                result = result with { PartBytes = part.Bytes.Length, PartIndex = partIndex };
                encoded = output.WrittenCount;
            }

            visitor.Processor.Summarise(tally);
            results[index] = result with { Counts = new(tally.Counts) };
        }

        return results is [var only] ? only with { Note = visitor.Finish() } : new ShardResult
        {
            Pieces = results,
            Sentences = results.Sum(result => result.Sentences),
            Findings = _findings.Count,
            PartBytes = results.Sum(result => result.PartBytes),
            PartIndex = results[^1].PartIndex,
            Note = visitor.Finish(),
        };
    }

    /// <summary>The coordinator adds the lines before a byte range. In a stretch, a fault has its true line.</summary>
    private static EspalierException Located(ShardPiece piece, ShardFault fault) =>
        fault.Line is not { } line ? new EspalierException($"{piece.File.Name}: {fault.Cause}")
        : piece.Stretch is null ? new InputException(piece.File.Name, line, fault.Cause)
        : new EspalierException(new InputException(piece.File.Name, line, fault.Cause).Message);

    /// <summary>The document that a part begins in, where that is a whole file of text.</summary>
    private string? DocumentIdOf(ShardPiece piece) =>
        piece is { OpensInput: false, File.Format.NeedsCharacterOffsets: true }
            ? _corpus.DocumentIdOf(piece.File)
            : null;

    private void CheckFits(ShardPiece piece, OutputEncoding encoding)
    {
        if (encoding.NeedsConllU && _job.Operation.WritesSentences()
            && piece is { Length: > 0, File.Format: { } format } && format.Layout() != ConllUFormat.Instance)
        {
            throw new EspalierException(
                $"{piece.File.Name} is {format.Name}, but the word table has the columns of CoNLL-U; convert it first");
        }
    }

    private ShardResult Read(Stream fetched, ShardPiece piece, Tally tally, ShardMeter meter)
    {
        (int findings, long words, long sentences) = (_findings.Count, _words, 0);
        bool isGuessed = piece.IsCodePageGuessed;
        long character = _job.Characters?[_shard.Index] ?? 0;
        ShardVisitor visitor = _visitor!;
        using CorpusReader? reader =
            _corpus.Open(fetched, piece, _job.Operation.AnnotationOf, TokeniserOf(visitor), character);
        if (reader is not null)
        {
            (reader.Report, reader.Guessed) = (finding => _findings.Add((piece.Input, finding)), _ => isGuessed = true);
            visitor.Begin(reader, piece);
            try
            {
                Visit(reader, piece, meter, ref sentences);
            }
            catch (InputException fault) when (_corpus.OnError == OnError.Stop)
            {
                // A reader of text names the option itself.
                bool hasHint = fault.Cause.EndsWith(Finding.SkipHint, StringComparison.Ordinal);
                throw Located(piece, new(fault.Line, hasHint ? fault.Cause : fault.Cause + Finding.SkipHint));
            }
            catch (InputException fault)
            {
                // The reader cannot find its way on, as after a line that is longer than its limit.
                string cause = $"{fault.Cause}; the rest of its shard was not read";
                _findings.Add((piece.Input, new Finding(fault.Line, IsError: true, cause)));
            }

            visitor.End(reader, _output!, tally);
            (long unvisitedSentences, long unvisitedWords) = visitor.Unvisited(reader);
            (sentences, _words) = (sentences + unvisitedSentences, _words + unvisitedWords);
        }

        if (piece.Fault is { } unreadable)
        {
            RejectFile(piece, unreadable, tally);
        }

        if (isGuessed)
        {
            tally.Add(GuessedCodePage);
        }

        meter.Report(_done += piece.StoredBytes, _words);
        return new ShardResult
        {
            Lines = reader?.Lines ?? 0,
            Sentences = sentences,
            Words = _words - words,
            Findings = _findings.Count - findings,
        };
    }

    /// <summary>Validation has no model. Its reader then only checks the records, and does not split them.</summary>
    private Func<ITokeniser?>? TokeniserOf(ShardVisitor visitor) =>
        _corpus.OnError == OnError.List ? null : visitor.Processor.Tokeniser;

    private void Visit(CorpusReader reader, ShardPiece piece, ShardMeter meter, ref long sentences)
    {
        for (var sentence = new Sentence(); reader.Read(sentence);)
        {
            try
            {
                _visitor!.Process(sentence, _output!);
                (sentences, _words) = (sentences + 1, _words + sentence.WordCount);
            }
            catch (SentenceException fault)
            {
                reader.Reject(sentence, fault);
            }

            long read = Math.Min(reader.Position - piece.Start, piece.Length);
            meter.Report(_done + (piece.StoredBytes * read / piece.Length), _words);
        }
    }

    private void RejectFile(ShardPiece piece, ShardFault fault, Tally tally)
    {
        if (_corpus.OnError == OnError.Stop)
        {
            throw Located(piece, fault with { Cause = fault.Cause + Finding.SkipHint });
        }

        string extent = piece.OpensInput ? "the whole file" : "the rest of the file";
        string consequence = _corpus.OnError == OnError.Skip ? $"; {extent} was left out" : "";
        _findings.Add((piece.Input, new Finding(fault.Line ?? 0, IsError: true, fault.Cause + consequence)));
        tally.Add(UnreadableFiles);
    }

    private void Store()
    {
        _visitor!.Store();
        if (_task.Round == 0)
        {
            JobFindings.Stage(_context.Folder, _shard.Index, _findings);
        }

        if (_job.Folder is not null)
        {
            new FolderMerger(_context.Folder, _job).Stage(_shard, _parts);
        }
        else if (!_parts[0].Bytes.IsEmpty)
        {
            _job.CreateMerger(_context.Folder).Stage(_shard.Index, _parts[0].Bytes);
        }

        if (_shard.HasStretches())
        {
            _context.Store.Delete(_corpus.LocationOf(_shard));
        }

        // Only now is the buffer free: if the store is away, this method is called again.
        _output!.ResetWrittenCount();
        IdleBuffers.Push(_output);
    }
}
