using System.Text;
using System.Text.Unicode;
using Espalier.Unicode;

namespace Espalier.Formats.Treebanks;

/// <summary>What CoNLL-U forbids in a sentence that has one reading all the same.</summary>
internal static class SentenceWarnings
{
    public static void Find(Sentence sentence, Action<long, string> warn)
    {
        for (ReadOnlySpan<byte> rest = sentence.Comments; rest.IndexOf("\uFEFF"u8) is >= 0 and int mark;)
        {
            warn(sentence.Line - rest[mark..].Count((byte)'\n'), "the comment holds a byte-order mark");
            rest = rest[(mark + rest[mark..].IndexOf((byte)'\n') + 1)..];
        }

        int roots = 0;
        for (int row = 0; row < sentence.RowCount; row++)
        {
            RowKind kind = sentence.KindOf(row);
            if (kind == RowKind.Word && sentence.Cell(row, Column.Head) is [(byte)'0'] && ++roots == 2)
            {
                warn(sentence.Line + row, "the sentence has several roots");
            }

            for (Column column = Column.Form; column <= Column.Misc; column++)
            {
                if (FaultOf(sentence.Cell(row, column), column, kind) is { } fault)
                {
                    warn(sentence.Line + row, $"{column.ToString().ToUpperInvariant()} {fault}");
                }
            }
        }
    }

    private static string? FaultOf(ReadOnlySpan<byte> cell, Column column, RowKind kind) =>
        Cells.IsUnset(cell) ? null
        : kind == RowKind.MultiwordToken && column is not (Column.Form or Column.Misc)
            && !cell.SequenceEqual("Typo=Yes"u8) ? "of a multiword token is not _"
        : kind == RowKind.EmptyNode && column is Column.Head or Column.Deprel ? "of an empty node is not _"
        : cell is [(byte)' ', ..] or [.., (byte)' '] ? "begins or ends with a space"
        : column is not (Column.Form or Column.Lemma or Column.Misc) && cell.Contains((byte)' ') ? "holds a space"
        : Ascii.IsValid(cell) ? null
        : cell.IndexOf("\uFEFF"u8) >= 0 ? "holds a byte-order mark"
        : !Utf8.IsValid(cell) ? "is not UTF-8"
        : Encoding.UTF8.GetString(cell) is var text && Nfc.Normalise(text) != text ? "is not in Unicode's form NFC"
        : null;
}
