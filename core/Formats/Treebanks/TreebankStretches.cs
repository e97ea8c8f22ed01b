using System.Buffers.Binary;
using Espalier.Formats.Streams;

namespace Espalier.Formats.Treebanks;

/// <summary>A stretch of a treebank is the number of lines before it, and its own lines up to a blank one.</summary>
internal static class TreebankStretches
{
    public static IEnumerable<StretchBody> Cut(Stream stream, ReadRequest request, int bytes)
    {
        using var window = new ByteWindow(stream);
        while (!window.IsAtEnd || !window.Pending.IsEmpty)
        {
            int length = EndOfBlankLine(window.Pending, bytes);
            EspalierException? fault = null;
            if (length < 0 && window.IsAtEnd)
            {
                length = window.Pending.Length;
            }
            else if (length < 0)
            {
                fault = TryExtend(window, request, bytes);
                length = fault is null ? 0 : EndOfLastEmptyLine(window.Pending);
            }

            if (length > 0)
            {
                byte[] body = GC.AllocateUninitializedArray<byte>(sizeof(long) + length);
                BinaryPrimitives.WriteInt64LittleEndian(body, request.LinesBefore + window.Lines);
                window.Take(length).CopyTo(body.AsMemory(sizeof(long)));
                yield return new StretchBody(body, length);
            }

            if (fault is not null)
            {
                throw fault;
            }
        }
    }

    public static SentenceReader Open(ArraySegment<byte> body, CorpusFormat format, ReadRequest request) =>
        SentenceReader.OpenAfterLines(
            new MemoryStream(body.Array!, body.Offset + sizeof(long), body.Count - sizeof(long), writable: false),
            format,
            request,
            BinaryPrimitives.ReadInt64LittleEndian(body));

    private static EspalierException? TryExtend(ByteWindow window, ReadRequest request, int bytes)
    {
        if (window.Pending.Length - bytes > Limits.SentenceBytes)
        {
            long line = request.LinesBefore + window.Lines + window.Pending[..bytes].Count((byte)'\n') + 1;
            string cause = $"the sentence is longer than {Limits.SentenceBytes} bytes; is a blank line missing?";
            return new InputException(request.Name, line, cause);
        }

        try
        {
            window.Extend();
            return null;
        }
        catch (EspalierException fault)
        {
            return fault;
        }
    }

    /// <summary>The end of the first blank line that starts after the offset, or -1.</summary>
    private static int EndOfBlankLine(ReadOnlySpan<byte> text, int from)
    {
        for (int feed; from < text.Length && (feed = text[from..].IndexOf((byte)'\n')) >= 0;)
        {
            from += feed + 1;
            if (text[from..].IndexOfAnyExcept(" \t\r"u8) is >= 0 and int other && text[from + other] == '\n')
            {
                return from + other + 1;
            }
        }

        return -1;
    }

    private static int EndOfLastEmptyLine(ReadOnlySpan<byte> text) =>
        text.LastIndexOf("\n\n"u8) is >= 0 and int feeds ? feeds + 2
        : text.LastIndexOf("\n\r\n"u8) is >= 0 and int returns ? returns + 3
        : 0;
}
