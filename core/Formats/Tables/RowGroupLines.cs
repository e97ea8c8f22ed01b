using System.Globalization;

namespace Espalier.Formats.Tables;

/// <summary>
/// A note in a word table's footer: for each row group, its rows and its lines of CoNLL-U, as <c>rows:lines</c> with
/// spaces between. It vouches that each row group begins with a sentence, so that it can be read by itself.
/// </summary>
internal static class RowGroupLines
{
    /// <summary>It ends in the version of the note.</summary>
    public const string Key = "espalier.lines.1";

    public static string Write(IEnumerable<(int Rows, int Lines)> rowGroups) =>
        string.Join(' ', rowGroups.Select(group => FormattableString.Invariant($"{group.Rows}:{group.Lines}")));

    /// <summary>
    /// The lines of each row group, or null if there is no note that fits the file. A program that rewrites a table may
    /// copy the note and change the row groups.
    /// </summary>
    public static int[]? Read(IParquetFile file)
    {
        string[] notes = file.Metadata(Key)?.Split(' ') ?? [];
        int[] lines = new int[notes.Length];
        bool Fits(int group) => notes[group].Split(':') is [var rows, var count]
            && rows == file.RowGroups[group].ToString(CultureInfo.InvariantCulture)
            && int.TryParse(count, NumberStyles.None, CultureInfo.InvariantCulture, out lines[group]);

        return notes.Length > 0 && notes.Length == file.RowGroups.Count && Enumerable.Range(0, notes.Length).All(Fits)
            ? lines
            : null;
    }
}
