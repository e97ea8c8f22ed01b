namespace Espalier.Formats;

/// <summary>How an input becomes sentences.</summary>
internal sealed record InputOptions
{
    public const string DefaultTextField = "text", DefaultIdField = "id";

    /// <summary>Null to detect it.</summary>
    public CorpusFormat? Format { get; set; }

    /// <summary>Whether each token of a text gets its <c>TokenRange</c>.</summary>
    public bool TokenRanges { get; set; }

    /// <summary>The field that holds a record's text: a column, or a dotted path, in any letter case.</summary>
    public string TextField { get; set; } = DefaultTextField;

    /// <summary>The field that names a record.</summary>
    public string IdField { get; set; } = DefaultIdField;

    /// <summary>The fields of a record that become comments of its document.</summary>
    /// <exception cref="EspalierException">A name cannot be that of a comment.</exception>
    public string[] KeepFields
    {
        get;
        set => field = Array.Find(value, IsUnfitForComment) is { } name
            ? throw new EspalierException($"--keep-field: '{name}' cannot be the name of a comment in CoNLL-U")
            : [.. value.Distinct()];
    } = [];

    /// <summary>
    /// Whether <c>sent_id</c> counts from 1, which only the reader of a whole input can do. Otherwise it is made of
    /// the input's number, the block's offset and the sentence's number in the block.
    /// </summary>
    public bool CountSentences { get; set; }

    private static bool IsUnfitForComment(string name) =>
        name is "" or "text" or "sent_id" or ['#', ..] || name.Split(' ')[0] is "newdoc" or "newpar"
        || name.Any(character => character == '=' || char.IsControl(character));
}
