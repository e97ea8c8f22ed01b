using Espalier.Formats;
using Espalier.Grains.Storage;

namespace Espalier.Grains.Contracts;

/// <summary>An input that can be read by range: the user's own file, or a plain copy that bears its name.</summary>
internal sealed record CorpusFile(string Name, StoredFile File, CorpusFormat Format)
{
    /// <summary>In CoNLL-U Plus, the line that names the columns, which only the first shard could read.</summary>
    public string? Columns { get; init; }

    /// <summary>The name of the code page that the user gives, if any.</summary>
    public string? Encoding { get; init; }

    /// <summary>Equal for inputs that can share an output: CoNLL-U, CoNLL-X and parsed text have one layout.</summary>
    public string Layout() =>
        Columns is not null ? $"{Format.Name} ({string.Join(' ', new PlusColumns(Columns).Names)})"
        : Format.Layout().Name;
}
