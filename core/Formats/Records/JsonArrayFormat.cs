using System.Buffers;
using Espalier.Formats.Streams;
using Espalier.Unicode;

namespace Espalier.Formats.Records;

/// <summary>An array of JSON objects, or objects that follow each other and may each take many lines.</summary>
internal sealed class JsonArrayFormat() : RecordFormat("json", "JsonArray", "JSON")
{
    public static CorpusFormat Instance { get; } = new JsonArrayFormat();

    public override string Description => "JSON";

    public override Evidence Detect(FormatSample sample)
    {
        ReadOnlySpan<byte> text = sample.Head.AsSpan(Utf8Text.SkipSpace(sample.Head));
        bool isArray = text is [(byte)'[', .. var rest]
            && (sample.Named == this || FileKinds.OpensJsonObject(rest.TrimStart(" \t\r\n"u8)));
        bool isIndented = FileKinds.OpensJsonObject(text) && text[1] is (byte)'\r' or (byte)'\n';
        return (isArray || isIndented) && !IsNamedTreebank(sample) ? Evidence.Records
            : sample.Named == this && !sample.First.IsTreebank ? Evidence.RecordExtension
            : Evidence.None;
    }

    public override RecordParser CreateParser(ReadRequest request) =>
        new JsonRecordParser(request.Options, isLine: false);

    protected override IBlockSource OpenBlocks(Stream stream, ReadRequest request) => new Scanner(stream, request.Name);

    /// <summary>Follows only strings and brackets, so that any other fault stays within its record.</summary>
    private sealed class Scanner(Stream stream, string name) : RecordScanner(stream, name, Limits.SentenceBytes)
    {
        private static readonly SearchValues<byte> Structure = SearchValues.Create("\"{}[],"u8);

        private bool _inArray;

        protected override (int Length, bool IsRecord) Scan(ReadOnlySpan<byte> text, bool isEnd)
        {
            if (text.IndexOfAnyExcept(" \t\r\n,"u8) is not 0 and int other)
            {
                return (other < 0 ? text.Length : other, false);
            }

            if (text.StartsWith("\uFEFF"u8))
            {
                return (3, false);
            }

            if (text[0] == (_inArray ? ']' : '['))
            {
                _inArray = !_inArray;
                return (1, false);
            }

            int length = ValueLength(text);
            return (length == 0 && isEnd ? throw CutShort() : length, true);
        }

        protected override void CheckEnd()
        {
            if (_inArray)
            {
                throw CutShort();
            }
        }

        private InputException CutShort() => Fault("the JSON is cut short: a bracket or a string is not closed");

        /// <summary>The length of the value that the text begins with, or 0 if it does not end in the text.</summary>
        private int ValueLength(ReadOnlySpan<byte> text)
        {
            for (int index = 0, depth = 0, found; (found = text[index..].IndexOfAny(Structure)) >= 0;)
            {
                byte mark = text[index += found];
                if (mark == '"')
                {
                    if ((index = EndOfString(text, index + 1)) < 0)
                    {
                        break;
                    }
                }
                else if (depth == 0 && mark is (byte)',' or (byte)']' or (byte)'}')
                {
                    return Math.Max(index, 1);
                }
                else
                {
                    index++;
                    depth += mark is (byte)'{' or (byte)'[' ? 1 : mark == ',' ? 0 : -1;
                    if (depth == 0)
                    {
                        return index;
                    }
                }
            }

            return 0;
        }

        /// <summary>The index after the closing quote, or -1.</summary>
        private int EndOfString(ReadOnlySpan<byte> text, int index)
        {
            for (int found; index < text.Length && (found = text[index..].IndexOfAny("\"\\\n"u8)) >= 0; index += 2)
            {
                index += found;
                if (text[index] != '\\')
                {
                    return text[index] == '"' ? index + 1 : throw Fault(
                        "a JSON string is not closed on its line, so the records after it cannot be found",
                        Lines + 1 + text[..index].Count((byte)'\n'));
                }
            }

            return -1;
        }
    }
}
