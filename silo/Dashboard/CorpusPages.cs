using System.Globalization;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Formats.Streams;
using Espalier.Formats.Treebanks;
using Espalier.Grains.Inputs;
using Espalier.Grains.Storage;
using static System.FormattableString;

namespace Espalier.Silo.Dashboard;

/// <summary>Some consecutive sentences of a corpus.</summary>
/// <param name="Sentences">The sentences, all from one file.</param>
/// <param name="File">The name of that file.</param>
/// <param name="FileIndex">Its place among the corpus's files, counted from 0.</param>
/// <param name="FileCount">How many files there are.</param>
/// <param name="Bytes">The file's length, if a page can begin at any byte of it.</param>
/// <param name="Next">Where the next page begins, or null after the last.</param>
/// <param name="Problem">Why the page ends early, if it does.</param>
internal sealed record CorpusPage(
    DrawingView[] Sentences, string File, int FileIndex, int FileCount, long? Bytes, string? Next, string? Problem);

/// <summary>
/// Reads a corpus a page at a time, and keeps nothing between requests. A place is written <c>FILE-OFFSET-SKIP</c>: so
/// many sentences after the first boundary from that byte on. A plain file is entered at any offset. A packed file or
/// a table must be read from its start, so only its first sentences can be reached.
/// </summary>
internal static class CorpusPages
{
    private const int PageSize = 10;
    private const int MaxSkipped = 100_000;

    /// <summary>The blank line before a sentence starts within this many bytes of it, even with CRLF.</summary>
    private const int BoundaryBytes = 3;

    /// <exception cref="EspalierException">There is no such place, or the file is not a treebank.</exception>
    public static CorpusPage Read(IStore store, (string Name, StoredFile File)[] files, string? place, int? width)
    {
        (int index, long offset, int skip) = Parse(place ?? "0-0-0", files.Length);
        (string name, StoredFile file) = files[index];
        string? nextFile = index + 1 < files.Length ? Invariant($"{index + 1}-0-0") : null;
        if (file.Length == 0)
        {
            return new CorpusPage([], name, index, files.Length, null, nextFile, null);
        }

        using SentenceReader reader = Open(store, name, file, offset, out bool isPlain);
        var sentences = new List<DrawingView>();
        (string? next, string? problem) = (nextFile, null);
        try
        {
            var sentence = new Sentence();
            for (int read = 0; sentences.Count < PageSize && reader.Read(sentence); read++)
            {
                sentences.AddRange(read < skip ? [] : [Drawings.Of(sentence, width)]);
            }

            long end = reader.Position;
            if (sentences.Count == PageSize && reader.Read(sentence))
            {
                next = isPlain
                    ? Invariant($"{index}-{end - BoundaryBytes}-0")
                    : Invariant($"{index}-0-{skip + PageSize}");
            }
        }
        catch (InputException fault)
        {
            // Lines count from where the reader began.
            problem = offset == 0 ? fault.Message : Invariant($"{name}, before byte {reader.Position}: {fault.Cause}");
        }

        return new CorpusPage([.. sentences], name, index, files.Length, isPlain ? file.Length : null, next, problem);
    }

    private static (int File, long Offset, int Skip) Parse(string place, int files)
    {
        long[] numbers = [.. place.Split('-').Select(part =>
            long.TryParse(part, NumberStyles.None, CultureInfo.InvariantCulture, out long number) ? number : -1)];
        return numbers is not [>= 0 and var file, >= 0 and var offset, >= 0 and var skip] || file >= files
                ? throw new EspalierException($"'{place}' is no place in this corpus")
            : skip > MaxSkipped ? throw new EspalierException(
                Invariant($"only the first {MaxSkipped:N0} sentences of a packed file can be shown; search it instead"))
            : ((int)file, offset, (int)skip);
    }

    private static SentenceReader Open(IStore store, string name, StoredFile file, long offset, out bool isPlain)
    {
        InputStream? input = InputStream.Open(new PinnedFileStream(store, file, null), name);
        try
        {
            CorpusFormat format = CorpusFormats.RequireTreebank(CorpusFormats.Of(input, name, null), name);
            Annotation annotation = format.IsSdp ? Annotation.Graph : Annotation.Given;
            string? columns = input.WordTable is null ? format.ColumnsIn(input.Head) : null;
            isPlain = input.IsPlain && format.CanReadByRange;
            if (isPlain && offset > 0)
            {
                offset = Math.Min(offset, file.Length);
                return SentenceReader.OpenRange(
                    store.Open(file, offset), name, format, annotation, offset, file.Length, columns);
            }

            var reader = SentenceReader.OpenAt(input, name, format, annotation, 0, columns);
            input = null;
            return reader;
        }
        finally
        {
            input?.Dispose();
        }
    }
}
