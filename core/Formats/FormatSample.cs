namespace Espalier.Formats;

/// <summary>What detection knows of an input. A pipe may have delivered no more than its first sentence.</summary>
/// <param name="Head">The first bytes.</param>
/// <param name="First">The first sentence in them.</param>
/// <param name="Extension">The file name's ending, in capitals, without that of an archive.</param>
/// <param name="Named">The format that the extension suggests.</param>
/// <param name="TextField">The name of a table's column of text.</param>
internal sealed record FormatSample(
    byte[] Head, FirstSentence First, string Extension, CorpusFormat? Named, string TextField);

/// <summary>Why an input may be of a format, from the weakest reason to the strongest.</summary>
internal enum Evidence
{
    None,
    Default,

    /// <summary>A cell holds what is unusual in similar formats.</summary>
    Hint,

    /// <summary>There is something that similar formats do not allow, such as a comment.</summary>
    Syntax,
    Extension,
    ColumnCount,
    CellValues,
    Header,

    /// <summary>Nothing shows a treebank, and any bytes pass for text.</summary>
    Prose,

    /// <summary>Nothing shows a treebank, and the name is that of a file of records.</summary>
    RecordExtension,

    /// <summary>The lines have a shape that no treebank has.</summary>
    NoColumns,

    /// <summary>There is a header or a bracket that opens records.</summary>
    Records,
    MagicBytes,
}
