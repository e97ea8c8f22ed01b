using System.Buffers;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using Espalier.Formats;
using Espalier.Formats.Records;
using Espalier.Text.Tokenising;

namespace Espalier.Conversion;

/// <summary>Writes a format without columns. A JSON record is written in pieces, as it may be long.</summary>
internal sealed class TextExport(CorpusFormat format, Losses losses)
{
    private static readonly string[] Names = PlusColumns.StandardNames;

    private readonly GoldText _text = new(guessesSpacing: false);
    private readonly bool _isSplit = format is WordsFormat;
    private readonly bool _isRunning = format == RawTextFormat.Paragraphs || format is JsonLinesFormat;
    private bool _isOpen;
    private bool _spaceFollows;

    private static ReadOnlySpan<byte> TextKey => "# text = "u8;

    public void Write(Sentence sentence, IBufferWriter<byte> output)
    {
        _text.Clear();
        _text.Add(sentence);
        if (_isSplit)
        {
            WriteWords(sentence, output);
        }
        else if (_isRunning)
        {
            WriteRunning(sentence, output);
        }
        else
        {
            output.Write(_text.Text);
            output.Write("\n"u8);
        }

        CountLosses(sentence);
    }

    public void Finish(IBufferWriter<byte> output)
    {
        output.Write(!_isOpen ? default : format == JsonLinesFormat.Instance ? "\"}\n"u8 : "\n"u8);
        _isOpen = false;
    }

    private static ReadOnlySpan<byte> Escaped(ReadOnlySpan<byte> text) =>
        JsonEncodedText.Encode(text, JavaScriptEncoder.UnsafeRelaxedJsonEscaping).EncodedUtf8Bytes;

    /// <summary>In the horizontal format, a no-break space stands for a space inside a word.</summary>
    private void WriteWords(Sentence sentence, IBufferWriter<byte> output)
    {
        bool isVertical = format == WordsFormat.Vertical;
        for (int word = 1; word <= sentence.WordCount; word++)
        {
            ReadOnlySpan<byte> form = sentence.Word(word, Column.Form);
            bool isChanged = !isVertical && form.Contains((byte)' ');
            losses.Change("spaces in words to no-break spaces", "value", isChanged ? 1 : 0);
            output.Write(isChanged ? Encoding.UTF8.GetBytes(Symbols.Display(form).Replace(' ', '\u00A0')) : form);
            output.Write(isVertical ? "\n"u8 : word < sentence.WordCount ? " "u8 : default);
        }

        output.Write("\n"u8);
    }

    private void WriteRunning(Sentence sentence, IBufferWriter<byte> output)
    {
        bool isJson = format == JsonLinesFormat.Instance;
        ReadOnlySpan<byte> id = default;
        foreach (Range range in sentence.Comments.Split((byte)'\n'))
        {
            if (isJson && sentence.Comments[range] is var line && line.StartsWith("# newdoc"u8))
            {
                Finish(output);
                id = line.StartsWith("# newdoc id = "u8) ? line["# newdoc id = "u8.Length..] : default;
            }
        }

        if (_isOpen)
        {
            ReadOnlySpan<byte> paragraph = isJson ? @"\n\n"u8 : "\n\n"u8;
            output.Write(GoldText.StartsParagraph(sentence) ? paragraph : _spaceFollows ? " "u8 : default);
        }
        else if (isJson)
        {
            output.Write(id.IsEmpty ? "{"u8 : [.. "{\"id\":\""u8, .. Escaped(id), .. "\","u8]);
            output.Write("\"text\":\""u8);
        }

        output.Write(isJson ? Escaped(_text.Text) : _text.Text);
        (_isOpen, _spaceFollows) = (true, !GoldText.LacksSpaceAfter(sentence, GoldText.Tokens(sentence).Last().Row));
    }

    private void CountLosses(Sentence sentence)
    {
        foreach (Range range in sentence.Comments.Split((byte)'\n'))
        {
            ReadOnlySpan<byte> line = sentence.Comments[range];
            bool isKept = line.IsEmpty || (_isRunning && line.SequenceEqual("# newpar"u8))
                || (format == JsonLinesFormat.Instance && line.StartsWith("# newdoc"u8))
                || (!_isSplit && line.StartsWith(TextKey) && line[TextKey.Length..].SequenceEqual(_text.Text));
            losses.Drop("comments", "line", isKept ? 0 : 1);
        }

        losses.Drop("the division into sentences", "sentence", _isRunning ? 1 : 0);
        losses.Drop("the division into words", "word", _isSplit ? 0 : sentence.WordCount);
        int multiword = sentence.RowCount - sentence.NodeCount;
        losses.Drop(_isSplit ? "multiword tokens" : "the words of multiword tokens", "token", multiword);
        losses.Drop("empty nodes", "row", sentence.NodeCount - sentence.WordCount);
        for (var column = Column.Lemma; column < Column.Misc; column++)
        {
            losses.Drop(sentence, column, Names[(int)column]);
        }

        for (int word = 1; word <= sentence.WordCount; word++)
        {
            ReadOnlySpan<byte> misc = sentence.Word(word, Column.Misc);
            bool isKept = Cells.IsUnset(misc) || (!_isSplit && misc.SequenceEqual("SpaceAfter=No"u8));
            losses.Drop("MISC", "value", isKept ? 0 : 1);
        }
    }
}
