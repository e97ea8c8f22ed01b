using Espalier.Formats;
using Espalier.Grains.Storage;

namespace Espalier.Grains.Contracts;

/// <summary>A pinned input of a job.</summary>
/// <param name="Name">What messages call it.</param>
/// <param name="File">The user's own file, or a copy in the job's folder.</param>
/// <param name="Format">
/// Null until the file has been opened. A job's own list has a format only for a plain file that can be read by range.
/// </param>
internal sealed record CorpusFile(string Name, StoredFile File, CorpusFormat? Format)
{
    /// <summary>In an output folder, what the names of its part files begin with.</summary>
    public string? Stem { get; init; }

    /// <summary>The file by which an output folder knows it in a later run.</summary>
    public StoredFile? Origin { get; init; }

    /// <summary>In CoNLL-U Plus, the line that names the columns, which only the first shard could read.</summary>
    public string? Columns { get; init; }

    /// <summary>The name of the code page that the user gives, if any.</summary>
    public string? Encoding { get; init; }

    /// <summary>Equal for inputs that can share an output: CoNLL-U, CoNLL-X and parsed text have one layout.</summary>
    public string? Layout() =>
        Columns is not null ? $"{Format?.Name} ({string.Join(' ', new PlusColumns(Columns).Names)})"
        : Format?.Layout().Name;
}
