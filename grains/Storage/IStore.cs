namespace Espalier.Grains.Storage;

/// <summary>A file as it was when it was looked at. Reading it after it has changed is an error.</summary>
internal sealed record StoredFile(string Location, long Length, string Version);

/// <summary>
/// Where inputs, outputs and working files live; every silo sees the same one. It is synchronous because its callers
/// are worker threads that have nothing else to do meanwhile. A failure that may pass is a
/// <see cref="StoreUnavailableException"/>; one that the user must mend is an <see cref="EspalierException"/> or
/// another <see cref="IOException"/>.
/// </summary>
internal interface IStore
{
    /// <summary>The location under which jobs keep their working files.</summary>
    string Root { get; }

    /// <summary>The file's length and version, or null if there is no such file.</summary>
    StoredFile? Stat(string location);

    /// <summary>Reads from an offset to the end.</summary>
    /// <exception cref="EspalierException">The file is no longer that version.</exception>
    Stream Open(StoredFile file, long offset = 0);

    /// <summary>The same, for a reader that expects to stop soon after <paramref name="expected"/> bytes.</summary>
    Stream Open(StoredFile file, long offset, long expected) => Open(file, offset);

    /// <summary>The whole of a file, whatever its version, or null if there is none. One round trip.</summary>
    byte[]? TryRead(string location) => Stat(location) is { } file ? this.ReadAll(file) : null;

    /// <summary>Fills the buffer from a file, whatever its version. One round trip.</summary>
    void Read(string location, long offset, Span<byte> buffer)
    {
        using Stream stream = Open(this.Pin(location), offset);
        stream.ReadExactly(buffer);
    }

    /// <summary>Writes or replaces a file, which appears whole or not at all.</summary>
    void Write(string location, Action<Stream> write);

    /// <summary>The files that a file name, a folder or a glob stands for, in ordinal order.</summary>
    IReadOnlyList<string> List(string pattern);

    /// <summary>
    /// The same files, each pinned, and none of them opened. What is not a regular file has length 0.
    /// </summary>
    IReadOnlyList<StoredFile> ListPinned(string pattern) =>
        [.. List(pattern).Select(location => Stat(location) ?? new StoredFile(location, 0, ""))];

    /// <summary>Deletes a file, or everything under a prefix that ends in a slash. Nothing need be there.</summary>
    void Delete(string prefix);

    /// <summary>An output that many silos write at once. It may keep its parts under the scratch prefix.</summary>
    IStagedOutput Output(string location, string scratch);
}

/// <summary>A file that is written as numbered parts, in any order, and then appears at once.</summary>
internal interface IStagedOutput
{
    /// <summary>Stores one part. Storing it again is harmless.</summary>
    void Stage(int part, ReadOnlyMemory<byte> bytes);

    /// <summary>Makes the file: the header, then the given parts in the given order.</summary>
    void Commit(ReadOnlyMemory<byte> header, IReadOnlyList<int> parts, CancellationToken cancellation);
}
