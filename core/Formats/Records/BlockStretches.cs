namespace Espalier.Formats.Records;

/// <summary>
/// A stretch of a text format is a run of blocks, each with its place in the input. As a block's sentences depend on
/// nothing else, they are those that a reader of the whole input gives.
/// </summary>
internal static class BlockStretches
{
    [Flags]
    private enum Marks : byte
    {
        Continues = 1,
        IsLast = 2,
        OpensDocument = 4,
    }

    /// <summary>Takes over the source. A fault is thrown after the blocks before it have been given.</summary>
    public static IEnumerable<StretchBody> Cut(IBlockSource source, int bytes)
    {
        using IBlockSource blocks = source;
        for (bool hasMore = true; hasMore;)
        {
            var body = new MemoryStream();
            using var writer = new BinaryWriter(body);
            long content = 0;
            EspalierException? fault = null;
            try
            {
                while (content < bytes && (hasMore = blocks.Read(out TextBlock block)))
                {
                    if (content == 0)
                    {
                        writer.Write(block.Header ?? "");
                    }

                    Write(block, writer);
                    content += block.Bytes.Length;
                }
            }
            catch (EspalierException error)
            {
                fault = error;
            }

            if (content > 0)
            {
                yield return new StretchBody(body.GetBuffer().AsMemory(0, (int)body.Length), content);
            }

            if (fault is not null)
            {
                throw fault;
            }
        }
    }

    public static IBlockSource Open(ArraySegment<byte> body) => new Reader(body);

    private static void Write(TextBlock block, BinaryWriter writer)
    {
        writer.Write((byte)((block.Continues ? Marks.Continues : 0) | (block.IsLast ? Marks.IsLast : 0)
            | (block.OpensDocument ? Marks.OpensDocument : 0)));
        writer.Write7BitEncodedInt64(block.Offset);
        writer.Write7BitEncodedInt64(block.Character);
        writer.Write7BitEncodedInt64(block.Line);
        writer.Write7BitEncodedInt(block.Bytes.Length);
        writer.Write(block.Bytes.Span);
    }

    private sealed class Reader : IBlockSource
    {
        private readonly ArraySegment<byte> _body;
        private readonly BinaryReader _reader;
        private readonly string _header;

        public Reader(ArraySegment<byte> body)
        {
            (_body, _reader) = (body, new BinaryReader(new MemoryStream(body.Array!, body.Offset, body.Count)));
            _header = _reader.ReadString();
        }

        public long Position { get; private set; }

        public long Lines => 0;

        public Action? BeforeWaiting { get; set; }

        public bool Read(out TextBlock block)
        {
            Stream stream = _reader.BaseStream;
            if (stream.Position == stream.Length)
            {
                block = default;
                return false;
            }

            var marks = (Marks)_reader.ReadByte();
            (long offset, long character, long line) =
                (_reader.Read7BitEncodedInt64(), _reader.Read7BitEncodedInt64(), _reader.Read7BitEncodedInt64());
            int length = _reader.Read7BitEncodedInt();
            ReadOnlyMemory<byte> bytes = _body.AsMemory((int)stream.Position, length);
            block = new(bytes, offset, character, line, (marks & Marks.Continues) != 0)
            {
                IsLast = (marks & Marks.IsLast) != 0,
                OpensDocument = (marks & Marks.OpensDocument) != 0,
                Header = _header,
            };
            stream.Position += length;
            Position += length;
            return true;
        }

        public void Dispose() => _reader.Dispose();
    }
}
