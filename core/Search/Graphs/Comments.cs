namespace Espalier.Search.Graphs;

/// <summary>Reads comment lines, each with its <c>#</c> and its line feed, as keys and values.</summary>
internal static class Comments
{
    /// <summary>The word that opens a document. A sentence that lacks these bytes opens none.</summary>
    public static ReadOnlySpan<byte> NewDocument => "newdoc"u8;

    private static ReadOnlySpan<byte> Blanks => " \t"u8;

    /// <summary>The value of the first line <c># key = value</c> that has this key.</summary>
    public static bool TryFind(ReadOnlySpan<byte> comments, ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value)
    {
        foreach (Range range in comments.Split((byte)'\n'))
        {
            ReadOnlySpan<byte> line = comments[range];
            if (line.IndexOf((byte)'=') is > 0 and var sign && line[1..sign].Trim(Blanks).SequenceEqual(key))
            {
                value = line[(sign + 1)..].Trim(Blanks);
                return true;
            }
        }

        value = default;
        return false;
    }

    /// <summary>
    /// The lines that describe a new document: <c># newdoc</c> and those after it, up to the first that belongs to the
    /// paragraph or the sentence. Empty if the comments open no document.
    /// </summary>
    public static ReadOnlySpan<byte> OfDocument(ReadOnlySpan<byte> comments)
    {
        int start = -1;
        foreach (Range range in comments.Split((byte)'\n'))
        {
            ReadOnlySpan<byte> line = comments[range].TrimStart("# \t"u8);
            ReadOnlySpan<byte> word = line.IndexOfAny(" \t="u8) is >= 0 and var end ? line[..end] : line;
            if (start < 0)
            {
                start = word.SequenceEqual(NewDocument) ? range.Start.Value : -1;
            }
            else if (word.SequenceEqual("newpar"u8) || word.SequenceEqual("sent_id"u8) || word.SequenceEqual("text"u8))
            {
                return comments[start..range.Start];
            }
        }

        return start < 0 ? default : comments[start..];
    }
}
