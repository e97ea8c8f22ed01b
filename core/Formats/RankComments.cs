using System.Globalization;

namespace Espalier.Formats;

/// <summary>The comments <c># rank = 2</c> and <c># score = -0.41</c> on each of a sentence's k best trees.</summary>
internal static class RankComments
{
    public const string Rank = "rank", Score = "score";

    /// <summary>Null unless the comments have both, since a corpus may use either name for its own ends.</summary>
    public static (int Rank, double Score)? In(ReadOnlySpan<byte> comments) =>
        Cells.Number(ValueAfter(comments, "# rank = "u8)) is > 0 and int rank
        && double.TryParse(
            ValueAfter(comments, "# score = "u8), NumberStyles.Float, CultureInfo.InvariantCulture, out double score)
            ? (rank, score)
            : null;

    private static ReadOnlySpan<byte> ValueAfter(ReadOnlySpan<byte> comments, ReadOnlySpan<byte> prefix)
    {
        foreach (Range line in comments.Split((byte)'\n'))
        {
            if (comments[line].StartsWith(prefix))
            {
                return comments[line][prefix.Length..];
            }
        }

        return default;
    }
}
