using Espalier.Formats;
using Espalier.Formats.Treebanks;

namespace Espalier.Scoring;

/// <summary>The place in the gold or the system file at which their texts first differ, for the message.</summary>
internal readonly record struct TextPlace(string File, long Line, string Found)
{
    public static TextPlace Token(SentenceReader reader, Sentence sentence, int row) =>
        new(reader.Name, sentence.Line + row, Symbols.Quote(sentence.Cell(row, Column.Form)));

    public static TextPlace End(SentenceReader reader) =>
        new(reader.Name, Math.Max(1, reader.Lines), "the end of the file");

    public static InputException Difference(TextPlace gold, TextPlace system) => new(
        system.File,
        system.Line,
        $"the text differs from the gold text: found {system.Found} where {gold.File}:{gold.Line} has {gold.Found}");
}
