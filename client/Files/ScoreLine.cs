using System.Runtime.InteropServices;
using System.Text.Json;
using Espalier.Decoders;

namespace Espalier.Client.Files;

/// <summary>Reads the matrix of a line <c>{"scores": [[...], ...]}</c>. Other members are ignored.</summary>
internal sealed class ScoreLine
{
    private const string Shape = """expected {"scores": [[...], ...]}""";

    private readonly List<double> _scores = [];
    private readonly List<int> _lengths = [];

    public int Size => _lengths.Count;

    public ReadOnlySpan<double> Scores => CollectionsMarshal.AsSpan(_scores);

    public double[][] Rows() => [.. _scores.Chunk(Math.Max(1, Size))];

    public void Read(ReadOnlySpan<byte> line)
    {
        _scores.Clear();
        _lengths.Clear();
        var json = new Utf8JsonReader(line);
        try
        {
            ReadObject(ref json);
        }
        catch (JsonException error)
        {
            // Python's json module writes these words, which JSON does not have.
            ReadOnlySpan<byte> rest = line[(int)json.BytesConsumed..].TrimStart(", \t-"u8);
            string hint = rest.StartsWith("NaN"u8) ? ": a score cannot be NaN"
                : rest.StartsWith("Infinity"u8) ? ": a score cannot be infinite; null forbids an arc"
                : "";
            throw new EspalierException($"invalid JSON at byte {error.BytePositionInLine + 1}{hint}", error);
        }

        if (_lengths.FindIndex(length => length != Size) is >= 0 and int row)
        {
            throw CheckedScores.Ragged(row, _lengths[row], Size);
        }
    }

    private static void Expect(bool holds, string message)
    {
        if (!holds)
        {
            throw new EspalierException(message);
        }
    }

    private void ReadObject(ref Utf8JsonReader json)
    {
        Expect(json.Read() && json.TokenType == JsonTokenType.StartObject, Shape);
        bool found = false;
        while (json.Read() && json.TokenType == JsonTokenType.PropertyName)
        {
            if (!json.ValueSpan.SequenceEqual("scores"u8))
            {
                json.Skip();
                continue;
            }

            Expect(!found, "\"scores\" is given twice");
            Expect(found = json.Read() && json.TokenType == JsonTokenType.StartArray, Shape);
            while (json.Read() && json.TokenType != JsonTokenType.EndArray)
            {
                ReadRow(ref json);
            }
        }

        Expect(!json.Read() && found, Shape);
    }

    private void ReadRow(ref Utf8JsonReader json)
    {
        Expect(json.TokenType == JsonTokenType.StartArray, Shape);
        int start = _scores.Count;
        while (json.Read() && json.TokenType != JsonTokenType.EndArray)
        {
            double score = ScoreMatrix.Forbidden;
            bool isNumber = json.TokenType == JsonTokenType.Number;
            bool isFinite = isNumber && json.TryGetDouble(out score) && double.IsFinite(score);
            if (!isFinite && json.TokenType != JsonTokenType.Null)
            {
                string fault = isNumber ? "too large for a 64-bit number" : "neither a number nor null";
                throw new EspalierException($"scores[{Size}][{_scores.Count - start}] is {fault}");
            }

            _scores.Add(score);
        }

        _lengths.Add(_scores.Count - start);
    }
}
