namespace Espalier.Formats.Tables;

/// <summary>
/// The last columns of a <see cref="WordTable"/>, which repeat as numbers what MISC and the comments say. A table has
/// them only if its sentences have such values, and a reader passes them over.
/// </summary>
/// <param name="HasConfidence">Whether it has <c>confidence</c>.</param>
/// <param name="HasRanks">Whether it has <c>rank</c> and <c>score</c>.</param>
internal readonly record struct DerivedColumns(bool HasConfidence, bool HasRanks)
{
    private static readonly TableColumn ConfidenceColumn = new("confidence", ColumnType.Double);

    private static readonly TableColumn[] RankColumns =
        [new(RankComments.Rank, ColumnType.Int32), new(RankComments.Score, ColumnType.Double)];

    public TableColumn[] Columns =>
        [.. HasConfidence ? [ConfidenceColumn] : (TableColumn[])[], .. HasRanks ? RankColumns : []];

    /// <summary>
    /// Those that the first sentence of some CoNLL-U has values for, unless a kept field has the name.
    /// </summary>
    public static DerivedColumns Of(ReadOnlySpan<byte> conllu, IReadOnlyList<string> keptFields)
    {
        ReadOnlySpan<byte> sentence = conllu[..Math.Max(0, conllu.IndexOf("\n\n"u8))];
        bool hasConfidence = false;
        foreach (Range range in sentence.Split((byte)'\n'))
        {
            ReadOnlySpan<byte> line = sentence[range];
            hasConfidence |= line is not [(byte)'#', ..]
                && Confidence.In(line[(line.LastIndexOf((byte)'\t') + 1)..]) is not null;
        }

        bool IsFree(TableColumn column) => !keptFields.Contains(column.Name, StringComparer.OrdinalIgnoreCase);
        return new(
            hasConfidence && IsFree(ConfidenceColumn),
            RankComments.In(sentence) is not null && RankColumns.All(IsFree));
    }

    /// <summary>Those among a table's columns. A kept field of the same name would hold text.</summary>
    public static IEnumerable<ParquetColumn> Among(IReadOnlyList<ParquetColumn> columns) =>
        new DerivedColumns(true, true).Columns.Select(column => WordTable.Find(columns, column.Name))
            .OfType<ParquetColumn>().Where(column => !column.IsText);
}
