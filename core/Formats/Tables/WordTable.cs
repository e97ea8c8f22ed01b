namespace Espalier.Formats.Tables;

/// <summary>The columns of the word table: a treebank with a row for each word.</summary>
/// <remarks>
/// <para>
/// <c>doc_id</c>, <c>sent_id</c> and the ten columns of CoNLL-U come first, then the kept fields. The next three give
/// the CoNLL-U back. <c>multiword_token</c> is the line of the token that starts at the word. <c>empty_nodes</c> are
/// the lines of those that follow it and, on word 1, of those before it.
/// </para>
/// <para>
/// <c>comments</c> is set on a sentence's first word, and has a line for each comment. A line that starts with
/// <c>#</c> is the comment itself. Any other is the name of the column that holds the comment's value, or
/// <c>text</c> for the text that the forms spell.
/// </para>
/// <para>Any <see cref="DerivedColumns"/> follow all these.</para>
/// </remarks>
internal static class WordTable
{
    public const string DocumentId = "doc_id", SentenceId = "sent_id", Text = "text";
    public const string Comments = "comments", MultiwordToken = "multiword_token", EmptyNodes = "empty_nodes";

    /// <summary>The place of <c>id</c>, from which on the columns are those of <see cref="Column"/>.</summary>
    public const int FirstWordColumn = 2;

    public const int FirstKeptColumn = FirstWordColumn + Sentence.ColumnCount;

    public static IReadOnlyList<string> WordColumns { get; } =
        ["id", "form", "lemma", "upos", "xpos", "feats", "head", "deprel", "deps", "misc"];

    /// <summary>All names but those of the kept fields.</summary>
    public static IReadOnlyList<string> OwnColumns { get; } =
        [DocumentId, SentenceId, .. WordColumns, Comments, MultiwordToken, EmptyNodes];

    /// <exception cref="EspalierException">Two columns would have the same name, as SQL compares names.</exception>
    public static TableColumn[] Columns(IReadOnlyList<string> keptFields, DerivedColumns derived = default)
    {
        string[] names = [.. OwnColumns.Take(FirstKeptColumn), .. keptFields, .. OwnColumns.Skip(FirstKeptColumn)];
        var seen = new HashSet<string>(OwnColumns.Append(Text), StringComparer.OrdinalIgnoreCase);
        seen.UnionWith(derived.Columns.Select(column => column.Name));
        return keptFields.FirstOrDefault(field => !seen.Add(field)) is { } taken
            ? throw new EspalierException($"--keep-field: the name '{taken}' is taken in the word table")
            : [.. names.Select(Column), .. derived.Columns];

        static TableColumn Column(string name) =>
            new(name, name is "id" or "head" ? ColumnType.Int32 : ColumnType.Text);
    }

    /// <summary>Whether a table is one of words. A query may have dropped any other column.</summary>
    public static bool Matches(IReadOnlyList<ParquetColumn> columns) =>
        Find(columns, "id") is not null && Find(columns, "form") is not null
        && (Find(columns, SentenceId) ?? Find(columns, "head")) is not null;

    public static ParquetColumn? Find(IReadOnlyList<ParquetColumn> columns, string name) =>
        columns.FirstOrDefault(column => column.Path.Equals(name, StringComparison.OrdinalIgnoreCase));

    /// <summary>The start of the comment that holds a column's value.</summary>
    public static string CommentPrefix(string column) => column == DocumentId ? "# newdoc id = " : $"# {column} = ";

    public static bool OpensDocument(ReadOnlySpan<byte> comment) =>
        comment.StartsWith("# newdoc"u8) && comment["# newdoc"u8.Length..] is [] or [(byte)' ', ..];
}
