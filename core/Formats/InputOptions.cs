namespace Espalier.Formats;

/// <summary>How an input becomes sentences.</summary>
internal sealed record InputOptions
{
    /// <summary>Null to detect it.</summary>
    public CorpusFormat? Format { get; set; }

    /// <summary>Whether each token of a text gets its <c>TokenRange</c>.</summary>
    public bool TokenRanges { get; set; }

    /// <summary>The field of a JSON record that holds its text.</summary>
    public string TextField { get; set; } = "text";

    /// <summary>The field of a JSON record that names it.</summary>
    public string IdField { get; set; } = "id";

    /// <summary>
    /// Whether <c>sent_id</c> counts from 1, which only the reader of a whole input can do. Otherwise it is made of
    /// the input's number, the block's offset and the sentence's number in the block.
    /// </summary>
    public bool CountSentences { get; set; }
}
