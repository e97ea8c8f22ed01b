using System.Globalization;

namespace Espalier.Formats.Treebanks;

/// <summary>CoNLL-U Plus: any of the ten columns in any order, and extra ones, which pass through.</summary>
internal sealed class PlusRowParser(string name, PlusColumns? columns, Annotation annotation)
    : MappedRowParser(name, annotation)
{
    private readonly string _width = (columns?.Names.Length ?? 0).ToString(CultureInfo.InvariantCulture);
    private readonly bool _needsHeads = annotation.HasFlag(Annotation.Tree);

    /// <summary>Where the first column is not ID, a row too may start with <c>#</c>.</summary>
    public override bool IsComment(ReadOnlySpan<byte> line) => base.IsComment(line)
        && !(columns is { Places: [not (int)Column.Id, ..] }
            && (line is [_] || (columns.Names.Length > 1 && line.Count((byte)'\t') >= columns.Names.Length - 1)));

    protected override void Map(Sentence sentence, ReadOnlySpan<Slice> file, Span<Slice> cells)
    {
        if (columns is null || (_needsHeads && !columns.Has(Column.Head)))
        {
            throw Fault(sentence, sentence.RowCount, columns is null
                ? $"CoNLL-U Plus must open with a line such as '{PlusColumns.Prefix}ID FORM HEAD'"
                : "global.columns has no HEAD, but this needs parsed trees");
        }

        if (file.Length != columns.Names.Length)
        {
            throw WrongColumnCount(sentence, sentence.RowCount, _width, file.Length);
        }

        for (int column = 0; column < file.Length; column++)
        {
            if (columns.Places[column] is >= 0 and int place)
            {
                cells[place] = file[column];
            }
        }

        sentence.Columns = columns;
        sentence.FileCells.AddRange(file);
    }
}
