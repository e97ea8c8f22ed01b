namespace Espalier;

/// <summary>What the input of a <see cref="Pipeline"/> holds.</summary>
public enum InputFormat
{
    /// <summary>Raw text, with blank lines between paragraphs.</summary>
    Text,

    /// <summary>Raw text with a sentence on each line.</summary>
    Lines,

    /// <summary>A sentence on each line, with spaces between its words.</summary>
    Horizontal,

    /// <summary>A word on each line, and a blank line after each sentence.</summary>
    Vertical,

    /// <summary>CoNLL-U, with or without tags.</summary>
    ConllU,

    /// <summary>CoNLL-X, with or without tags.</summary>
    ConllX,

    /// <summary>CoNLL-U Plus, which opens with the names of its columns.</summary>
    ConllUPlus,

    /// <summary>CoNLL-2009.</summary>
    Conll2009,

    /// <summary>Malt-TAB.</summary>
    MaltTab,
}

/// <summary>The choices of one call to a <see cref="Pipeline"/>.</summary>
public sealed record PipelineOptions
{
    /// <summary>What the input holds. The default is raw text.</summary>
    public InputFormat Format { get; init; }

    /// <summary>Whether to replace the tags and lemmas that the input has, instead of only filling in.</summary>
    public bool Retag { get; init; }

    /// <summary>Whether each token of a text gets a <c>TokenRange</c>, counted in Unicode characters.</summary>
    public bool TokenRanges { get; init; }

    /// <summary>Whether each word gets a <see cref="ParsedWord.Confidence"/>. The model must be calibrated.</summary>
    public bool Confidence { get; init; }

    /// <summary>
    /// How many of its best trees each sentence gets, up to 1,000, or null for its parse alone. Each tree is a
    /// <see cref="ParsedSentence"/> with a <see cref="ParsedSentence.Rank"/>, and the parse comes first.
    /// </summary>
    public int? KBest { get; init; }
}
