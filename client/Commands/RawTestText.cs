using Espalier.Client.Files;
using Espalier.Formats;
using Espalier.Formats.Treebanks;
using Espalier.Text.Tokenising;

namespace Espalier.Client.Commands;

/// <summary>The raw text of a test file, and the gold file to score a parse of that text against.</summary>
internal sealed record RawTestText(string Text, string Gold)
{
    /// <summary>Null unless the file is CoNLL-U: only that format says where the spaces were.</summary>
    /// <param name="test">The test file.</param>
    /// <param name="format">Its format, or null to detect it.</param>
    /// <param name="open">Opens a working file of the given name.</param>
    /// <param name="cancellation">Stops the reading.</param>
    public static RawTestText? Write(
        string test, CorpusFormat? format, Func<string, Destination> open, CancellationToken cancellation)
    {
        using SentenceReader reader = InputPaths.Read(test, Annotation.None, format, cancellation);
        if (!reader.Format.IsUniversal)
        {
            return null;
        }

        using Destination text = open("raw.txt");
        bool isChanged = false;
        text.Write(stream => isChanged = PlainText.Write(reader, stream));
        if (!isChanged)
        {
            return new(text.Location!, test);
        }

        using SentenceReader again = InputPaths.Read(test, Annotation.None, format, cancellation);
        using Destination gold = open("raw-gold.conllu");
        gold.Write(stream => PlainText.WriteGold(again, stream));
        return new(text.Location!, gold.Location!);
    }
}
