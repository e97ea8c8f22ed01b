using System.Buffers;
using System.Text;
using Espalier.Formats;
using Espalier.Formats.Detection;

namespace Espalier.Bench.Measuring;

/// <summary>TurboParser reads CoNLL-X, and writes only its first eight columns.</summary>
internal static class TurboFiles
{
    private const int OutputColumns = 8;

    /// <summary>Words only. UPOS fills both tag columns, since a sparse fine tag costs TurboParser dearly.</summary>
    public static string Write(string source, string target)
    {
        var words = new Sentence();
        Rewrite(source, target, sentence =>
        {
            words.CopyWordsFrom(sentence);
            words.ClearComments();
            for (int row = 0; row < words.RowCount; row++)
            {
                Span<Slice> cells = words.Cells(row);
                cells[(int)Column.Xpos] = cells[(int)Column.Upos];
                cells[OutputColumns..].Fill(Sentence.Underscore);
            }

            return words;
        });
        return target;
    }

    /// <summary>Writes the CoNLL-U source with the heads and labels that TurboParser predicted for it.</summary>
    public static void Merge(string source, string predicted, string target)
    {
        using IEnumerator<string> rows = File.ReadLines(predicted).Where(row => row.Length > 0).GetEnumerator();
        Rewrite(source, target, sentence =>
        {
            for (int word = 1; word <= sentence.WordCount; word++)
            {
                if (!rows.MoveNext() || rows.Current.Split('\t') is not { Length: >= OutputColumns } cells
                    || !sentence.Word(word, Column.Id).SequenceEqual(Encoding.UTF8.GetBytes(cells[0])))
                {
                    throw new EspalierException($"TurboParser's output lacks a word of {source}:{sentence.Line}");
                }

                sentence.SetWord(word, Column.Head, Encoding.UTF8.GetBytes(cells[(int)Column.Head]));
                sentence.SetWord(word, Column.Deprel, Encoding.UTF8.GetBytes(cells[(int)Column.Deprel]));
            }

            return sentence;
        });
    }

    private static void Rewrite(string source, string target, Func<Sentence, Sentence> change)
    {
        using var reader = CorpusFormats.OpenTreebank(File.OpenRead(source), source, Annotation.None);
        using FileStream output = File.Create(target);
        var buffer = new ArrayBufferWriter<byte>();
        for (var sentence = new Sentence(); reader.Read(sentence); buffer.ResetWrittenCount())
        {
            SentenceWriter.Write(change(sentence), buffer);
            output.Write(buffer.WrittenSpan);
        }
    }
}
