namespace Espalier.Formats;

/// <summary>What a reader of raw text needs from a model: a paragraph goes in, and its sentences come out.</summary>
internal interface ITokeniser
{
    void Begin(bool oneSentence, long? rangesFrom);

    void Append(ReadOnlySpan<byte> piece);

    void End();

    bool Read(Sentence sentence, ReadOnlySpan<byte> comments);
}
