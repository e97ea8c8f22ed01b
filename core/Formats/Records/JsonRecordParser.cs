using System.Text;
using System.Text.Json;

namespace Espalier.Formats.Records;

/// <summary>Reads a JSON object. It goes into a nested object only if a wanted field's dotted path does.</summary>
/// <param name="options">The wanted fields.</param>
/// <param name="isLine">Whether the record is a line of JSON Lines.</param>
internal sealed class JsonRecordParser(InputOptions options, bool isLine) : RecordParser(options)
{
    private static readonly JsonReaderOptions AnyDepth = new() { MaxDepth = int.MaxValue };

    private readonly Match[] _matches = new Match[FirstKeptField + options.KeepFields.Length];
    private char[] _path = new char[64];
    private byte[] _text = [];
    private bool _hasTextTwice;

    public override string? Read(ReadOnlySpan<byte> record, string? header)
    {
        try
        {
            return ReadFields(record.TrimEnd("\r\n"u8));
        }
        catch (JsonException error)
        {
            return WithNullForNonFinite(record) is { } mended ? Read(mended, header)
                : isLine
                    ? $"the JSON is broken at byte {error.BytePositionInLine + 1}; each line must be one whole object"
                : $"the JSON is broken in line {error.LineNumber + 1} of the record";
        }
        catch (InvalidOperationException)
        {
            return @"a JSON string holds half of a surrogate pair (\uD800 to \uDFFF), which is no character";
        }
    }

    /// <summary>Python writes <c>NaN</c> and <c>Infinity</c>, which JSON lacks. Null if the record has none.</summary>
    private static byte[]? WithNullForNonFinite(ReadOnlySpan<byte> record)
    {
        var mended = new List<byte>(record.Length);
        (bool inString, bool isChanged) = (false, false);
        for (int length; !record.IsEmpty; record = record[length..])
        {
            int word = inString ? 0
                : record.StartsWith("NaN"u8) ? 3
                : record.StartsWith("Infinity"u8) ? 8
                : record.StartsWith("-Infinity"u8) ? 9
                : 0;
            length = word > 0 ? word : inString && record is [(byte)'\\', _, ..] ? 2 : 1;
            mended.AddRange(word > 0 ? "null"u8 : record[..length]);
            (inString, isChanged) = (inString ^ record[0] == '"', isChanged || word > 0);
        }

        return isChanged ? [.. mended] : null;
    }

    private static Utf8JsonReader ReaderAt(ReadOnlySpan<byte> value)
    {
        var json = new Utf8JsonReader(value);
        json.Read();
        return json;
    }

    private string? ReadFields(ReadOnlySpan<byte> record)
    {
        var json = new Utf8JsonReader(record, AnyDepth);
        if (!json.Read() || json.TokenType != JsonTokenType.StartObject)
        {
            return $"the {(isLine ? "line" : "record")} is not a JSON object";
        }

        Array.Clear(_matches);
        _hasTextTwice = false;
        FindFields(ref json, pathLength: 0);

        // This throws if anything follows the object.
        json.Read();
        CountRecord();
        for (int field = 0; field < Fields.Length; field++)
        {
            if (_matches[field].Type != JsonTokenType.None)
            {
                CountField(field);
            }
        }

        Match text = _matches[TextField];
        if (text.Type != JsonTokenType.String || _hasTextTwice)
        {
            return text.Type == JsonTokenType.None
                ? $"the record has no field '{Fields[TextField]}'; --text-field names another"
                : $"the field '{Fields[TextField]}' {(_hasTextTwice ? "stands twice" : "is not a string")}";
        }

        Span<byte> room = Buffers.Take(ref _text, record[text.Value].Length);
        Text = _text.AsMemory(0, ReaderAt(record[text.Value]).CopyString(room));
        for (int field = IdField; field < Fields.Length; field++)
        {
            Values[field] = _matches[field].Type switch
            {
                JsonTokenType.None or JsonTokenType.Null => null,
                JsonTokenType.String => ReaderAt(record[_matches[field].Value]).GetString(),
                _ => Encoding.UTF8.GetString(record[_matches[field].Value]),
            };
        }

        return null;
    }

    /// <summary>Reads to the end of an object, whose own path and a dot stand at the start of the path.</summary>
    private void FindFields(ref Utf8JsonReader json, int pathLength)
    {
        while (json.Read() && json.TokenType == JsonTokenType.PropertyName)
        {
            Buffers.Extend(ref _path, pathLength + json.ValueSpan.Length + 1);
            int length = pathLength + json.CopyString(_path.AsSpan(pathLength));
            json.Read();
            (int start, JsonTokenType type) = ((int)json.TokenStartIndex, json.TokenType);
            _path[length] = '.';
            if (type == JsonTokenType.StartObject && LeadsToField(_path.AsSpan(0, length + 1)))
            {
                FindFields(ref json, length + 1);
            }
            else
            {
                json.Skip();
            }

            Note(_path.AsSpan(0, length), type, start..(int)json.BytesConsumed);
        }
    }

    private bool LeadsToField(ReadOnlySpan<char> prefix)
    {
        foreach (string field in Fields)
        {
            if (field.AsSpan().StartsWith(prefix, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>A name in the user's letter case goes before any other. Of equals, the last counts.</summary>
    private void Note(ReadOnlySpan<char> path, JsonTokenType type, Range value)
    {
        for (int field = 0; field < Fields.Length; field++)
        {
            ref Match match = ref _matches[field];
            bool isExact = path.SequenceEqual(Fields[field]);
            if (isExact || (!match.IsExact && path.Equals(Fields[field], StringComparison.OrdinalIgnoreCase)))
            {
                _hasTextTwice = field == TextField
                    ? match.Type != JsonTokenType.None && match.IsExact == isExact
                    : _hasTextTwice;
                match = new Match(type, value, isExact);
            }
        }
    }

    private readonly record struct Match(JsonTokenType Type, Range Value, bool IsExact);
}
