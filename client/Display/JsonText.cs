using System.Buffers;
using System.Text;
using System.Text.Json;

namespace Espalier.Client.Display;

/// <summary>The output of <c>--json</c>. It is written field by field, since the names are a contract.</summary>
internal static class JsonText
{
    public static string Of(Action<Utf8JsonWriter> writeFields)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer, new JsonWriterOptions { Indented = true, NewLine = "\n" }))
        {
            json.WriteStartObject();
            writeFields(json);
            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(buffer.WrittenSpan) + "\n";
    }

    public static void WriteObject(this Utf8JsonWriter json, string name, Action<Utf8JsonWriter> writeFields)
    {
        json.WriteStartObject(name);
        writeFields(json);
        json.WriteEndObject();
    }

    /// <summary>Writes an array with an object for each item.</summary>
    public static void WriteObjects<T>(
        this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> writeFields)
    {
        json.WriteStartArray(name);
        foreach (T item in items)
        {
            json.WriteStartObject();
            writeFields(item);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    public static void WriteStrings(this Utf8JsonWriter json, string name, string[] values)
    {
        json.WriteStartArray(name);
        Array.ForEach(values, json.WriteStringValue);
        json.WriteEndArray();
    }

    public static void WriteCounts(this Utf8JsonWriter json, string name, IEnumerable<(string, long)> counts) =>
        json.WriteObject(name, _ => counts.ToList().ForEach(pair => json.WriteNumber(pair.Item1, pair.Item2)));

    public static void WriteNumbers(this Utf8JsonWriter json, IEnumerable<KeyValuePair<string, double>> numbers)
    {
        foreach ((string name, double value) in numbers)
        {
            json.WriteNumber(name, value);
        }
    }
}
