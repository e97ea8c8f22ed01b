using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Grains.Contracts;

namespace Espalier.Grains.Inputs;

/// <summary>
/// Opens one input, detects its format, and cuts it into stretches that end at record boundaries. It gives at least one
/// piece, even for an empty file. A fault of the file is its last piece, so that it is reported in its place.
/// </summary>
internal sealed class StretchCutter : IDisposable
{
    private readonly ShardedCorpus _corpus;
    private readonly int _number;
    private readonly PinnedFileStream _stream;
    private CorpusInput? _input;
    private IEnumerator<Stretch>? _stretches;
    private ShardFault? _fault;
    private bool _hasStretch;
    private long _accountedBytes;

    public StretchCutter(ShardedCorpus corpus, int number, CorpusFile file, StretchPlace place, byte[]? content)
    {
        (_corpus, _number, File, Place) = (corpus, number, file, place);
        _stream = new PinnedFileStream(corpus.Store, file.File, content);
        if (file.File.Length > 0)
        {
            Attempt(Open);
        }
    }

    /// <summary>The input, with what detection has found.</summary>
    public CorpusFile File { get; private set; }

    /// <summary>The stretch that comes next.</summary>
    public StretchPlace Place { get; private set; }

    public bool HasEnded { get; private set; }

    /// <summary>The segments that can be cut side by side.</summary>
    public int Segments => Math.Max(_input?.Segments ?? 1, 1);

    /// <summary>Token ranges count characters from the start of the file, which a byte range cannot know.</summary>
    public bool CanReadByRange =>
        _input is { CanReadByRange: true } && !(_corpus.Options.TokenRanges && _input.Format.NeedsCharacterOffsets);

    private bool IsGuessed { get; set; }

    public bool CanReach(int number, StretchPlace place) =>
        number == _number && Place.Number <= place.Number && Place with { Number = place.Number } == place;

    /// <summary>Cuts one stretch ahead, to tell whether the piece is the last.</summary>
    public (ShardPiece Piece, byte[] Bytes) Next()
    {
        if (HasEnded)
        {
            throw Storage.StoreExtensions.Changed(File.File);
        }

        if (Place.Number == 0)
        {
            Attempt(CutNext);
        }

        Stretch? stretch = _hasStretch ? _stretches!.Current : null;
        if (stretch is not null)
        {
            Attempt(CutNext);
        }

        HasEnded = stretch is null || (!_hasStretch && _fault is null);

        // For the progress, each segment has an equal share of the file, of which the last piece takes what is left.
        int first = Place.FirstSegment, end = Place.Segments == 0 ? Segments : first + Place.Segments;
        long share = (File.File.Length * end / Segments) - (File.File.Length * first / Segments);
        long read = HasEnded ? share : Math.Min(_stream.BytesRead, share);
        var piece = new ShardPiece(_number, File)
        {
            Stretch = Place,
            Length = stretch is null ? 0 : Math.Max(stretch.ContentBytes, 1),
            StoredBytes = read - _accountedBytes,
            OpensInput = first == 0 && Place.Number == 0,
            EndsInput = HasEnded && end >= Segments,
            IsCodePageGuessed = IsGuessed && Place.Number == 0,
            Fault = stretch is null ? _fault : null,
        };
        (_accountedBytes, Place) = (read, Place with { Number = Place.Number + 1 });
        return (piece, stretch?.Bytes ?? []);
    }

    public void Dispose()
    {
        _stretches?.Dispose();
        _input?.Dispose();
        _stream.Dispose();
    }

    private void Open()
    {
        _input = CorpusInput.Open(
            _stream, File.Name, _corpus.Options, _corpus.TakesText, _corpus.CodePage, _ => IsGuessed = true);
        File = File with
        {
            Format = _input.Format,
            Columns = _input.Columns,
            Encoding = _input.IsUnicode ? null : _corpus.CodePage?.Name,
        };
    }

    private void CutNext()
    {
        _hasStretch = false;
        _stretches ??= _input?.Cut(
            _corpus.RequestFor(_number, File, Annotation.None),
            (int)_corpus.Cut.ShardBytesOf(File),
            Place.FirstSegment,
            Place.Segments == 0 ? int.MaxValue : Place.Segments).GetEnumerator();
        _hasStretch = _stretches?.MoveNext() == true;
    }

    /// <summary>Notes a fault of the file. After any other failure the cutter is of no more use.</summary>
    private void Attempt(Action read)
    {
        try
        {
            read();
        }
        catch (Exception error)
        {
            Dispose();
            _stream.ThrowIfStoreFailed();
            string named = File.Name + ": ";
            _fault = error switch
            {
                InputException input => new(input.Line, input.Cause),
                UnauthorizedAccessException => new(null, "there is no permission to read this file"),
                EspalierException { Message: var message } =>
                    new(null, message.StartsWith(named, StringComparison.Ordinal) ? message[named.Length..] : message),
                _ => null,
            };
            if (_fault is null)
            {
                throw;
            }
        }
    }
}
