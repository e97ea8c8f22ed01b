namespace Espalier.Formats;

/// <summary>A fault that a processor found. Whoever holds the reader knows the file, and adds it.</summary>
internal sealed class SentenceException(Sentence sentence, int row, string cause) : EspalierException(cause)
{
    /// <summary>The line on which the sentence begins.</summary>
    public long SentenceLine { get; } = sentence.Line;

    public InputException In(string file) => new(file, SentenceLine + row, Message);
}
