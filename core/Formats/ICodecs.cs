namespace Espalier.Formats;

/// <summary>
/// What the formats need from other people's libraries. The package Espalier.Codecs implements it, so that a program
/// that only parses strings neither depends on those libraries nor loads them.
/// </summary>
internal interface ICodecs
{
    /// <summary>Unpacks one xz stream. It reads no byte past that stream's end, and leaves the source open.</summary>
    Stream OpenXz(Stream packed);

    /// <summary>Unpacks one bzip2 stream, in the manner of <see cref="OpenXz"/>.</summary>
    Stream OpenBZip2(Stream packed);

    /// <summary>A raw DEFLATE stream, whose bytes depend on neither the processor nor the runtime.</summary>
    byte[] Deflate(ReadOnlySpan<byte> content);

    /// <summary>The cells of one row of CSV or TSV, which has no line end after it.</summary>
    string[] SplitRow(string row, char separator, bool hasQuoting);

    /// <summary>Reads the footer. Takes over the stream, which must be seekable.</summary>
    /// <exception cref="EspalierException">The file is damaged.</exception>
    IParquetFile OpenParquet(Stream file, string name);
}

/// <summary>Finds <see cref="ICodecs"/> when a file first needs it.</summary>
internal static class CodecLibrary
{
    private static readonly Lazy<ICodecs?> Loaded = new(() =>
        Type.GetType("Espalier.Codecs.LibraryCodecs, Espalier.Codecs") is { } type
            ? (ICodecs?)Activator.CreateInstance(type)
            : null);

    /// <param name="purpose">What needs the codecs, to begin the message that they are absent.</param>
    public static ICodecs For(string purpose) =>
        Loaded.Value ?? throw new EspalierException($"{purpose} needs a reference to the package Espalier.Codecs");
}
