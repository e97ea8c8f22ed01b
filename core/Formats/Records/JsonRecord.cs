using System.Globalization;
using System.Text;
using System.Text.Json;

namespace Espalier.Formats.Records;

/// <summary>The text and the id of one line of JSON Lines. It is filled again for each line.</summary>
internal sealed class JsonRecord
{
    private byte[] _text = [];

    public ReadOnlyMemory<byte> Text { get; private set; }

    public string? Id { get; private set; }

    /// <summary>An id as it stands in a comment: on one line, and with nothing that a reader would trim.</summary>
    public static string Escape(string id)
    {
        var escaped = new StringBuilder(id.Length);
        for (int index = 0; index < id.Length; index++)
        {
            _ = id[index] switch
            {
                '\\' => escaped.Append(@"\\"),
                '\n' => escaped.Append(@"\n"),
                '\r' => escaped.Append(@"\r"),
                '\t' => escaped.Append(@"\t"),
                ' ' => escaped.Append(index == 0 || index == id.Length - 1 ? @"\s" : " "),
                char other when char.IsControl(other) || char.IsWhiteSpace(other) =>
                    escaped.Append(CultureInfo.InvariantCulture, $@"\u{(int)other:X4}"),
                char other => escaped.Append(other),
            };
        }

        return escaped.ToString();
    }

    /// <summary>Reads a line of valid UTF-8, and returns what is wrong with it, or null.</summary>
    public string? Read(ReadOnlySpan<byte> line, InputOptions options)
    {
        try
        {
            return ReadFields(line.TrimEnd("\r\n"u8), options);
        }
        catch (JsonException error)
        {
            return $"the JSON is broken at byte {error.BytePositionInLine + 1}; each line must be one whole object";
        }
        catch (InvalidOperationException)
        {
            return @"a JSON string holds half of a surrogate pair (\uD800 to \uDFFF), which is no character";
        }
    }

    private string? ReadFields(ReadOnlySpan<byte> line, InputOptions options)
    {
        var json = new Utf8JsonReader(line, new JsonReaderOptions { MaxDepth = int.MaxValue });
        if (!json.Read() || json.TokenType != JsonTokenType.StartObject)
        {
            return "the line is not a JSON object";
        }

        bool hasText = false;
        Id = null;
        while (json.Read() && json.TokenType == JsonTokenType.PropertyName)
        {
            (bool isText, bool isId) = (json.ValueTextEquals(options.TextField), json.ValueTextEquals(options.IdField));
            json.Read();
            if (isText)
            {
                if (hasText || json.TokenType != JsonTokenType.String)
                {
                    return $"the field '{options.TextField}' {(hasText ? "stands twice" : "is not a string")}";
                }

                int length = json.CopyString(Buffers.Take(ref _text, json.ValueSpan.Length));
                (Text, hasText) = (_text.AsMemory(0, length), true);
            }

            int start = (int)json.TokenStartIndex;
            JsonTokenType type = json.TokenType;
            json.Skip();
            if (isId && type != JsonTokenType.Null)
            {
                Id = type == JsonTokenType.String
                    ? json.GetString()
                    : Encoding.UTF8.GetString(line[start..(int)json.BytesConsumed]);
            }
        }

        // This throws if anything follows the object.
        json.Read();
        return hasText ? null : $"the record has no field '{options.TextField}'; --text-field names another";
    }
}
