namespace Espalier.Formats.Records;

/// <summary>Takes the wanted fields out of one record after another. Each thread has its own.</summary>
internal abstract class RecordParser
{
    /// <summary>The places in <see cref="Fields"/>.</summary>
    protected const int TextField = 0, IdField = 1, FirstKeptField = 2;

    private readonly long[] _recordsWith;
    private long _records;

    protected RecordParser(InputOptions options)
    {
        Fields = [options.TextField, options.IdField, .. options.KeepFields];
        (Values, _recordsWith) = (new string?[Fields.Length], new long[Fields.Length]);
    }

    /// <summary>The last record's text, valid until the next is read. The caller may change it.</summary>
    public Memory<byte> Text { get; protected set; }

    public string? Id => Values[IdField];

    /// <summary>The last record's values for <see cref="InputOptions.KeepFields"/>, with null for none.</summary>
    public ReadOnlySpan<string?> Kept => Values.AsSpan(FirstKeptField);

    /// <summary>The names of the wanted fields.</summary>
    protected string[] Fields { get; }

    /// <summary>The value of each of <see cref="Fields"/>, except the text.</summary>
    protected string?[] Values { get; }

    /// <summary>
    /// The index of the column that stands for a field, or -1. The same name goes before one that is only alike, and
    /// <c>doc_id</c> stands in for the default id field.
    /// </summary>
    public static int FindColumn(string[] names, string field, bool isId = false)
    {
        int found = Array.IndexOf(names, field);
        found = found >= 0 ? found : Array.FindIndex(names, name => AreAlike(name, field));
        return found < 0 && isId && field == InputOptions.DefaultIdField ? FindColumn(names, "doc_id") : found;
    }

    /// <summary>Reads a record of valid UTF-8 that starts with content, and returns what is wrong, or null.</summary>
    /// <param name="record">The record.</param>
    /// <param name="header">The block's <see cref="TextBlock.Header"/>.</param>
    public abstract string? Read(ReadOnlySpan<byte> record, string? header);

    /// <summary>Moves the counts for <see cref="MissingFields"/> to the tally.</summary>
    public void Summarise(Tally tally)
    {
        for (int field = 0; field < Fields.Length && _records > 0; field++)
        {
            if (Array.IndexOf(Fields, Fields[field]) == field)
            {
                tally.Add($"{MissingFields.Group}/{Fields[field]}", _recordsWith[field]);
            }
        }

        tally.Add(CorpusReader.Records, _records);
        _records = 0;
        Array.Clear(_recordsWith);
    }

    /// <summary>Counts a record whose fields could be told apart.</summary>
    protected void CountRecord() => _records++;

    /// <summary>Counts that the record has the field, even if its value is null.</summary>
    protected void CountField(int field) => _recordsWith[field]++;

    /// <summary>People who edit a table write <c>Doc ID</c> for <c>doc_id</c>.</summary>
    private static bool AreAlike(string name, string field) =>
        name.Replace(' ', '_').Equals(field.Replace(' ', '_'), StringComparison.OrdinalIgnoreCase);
}

/// <summary>A format whose blocks are records: documents of raw text, each with an id and other fields.</summary>
internal abstract class RecordFormat(string name, string storedName, params string[] extensions)
    : TextFormat(name, storedName, extensions)
{
    public sealed override bool NeedsCharacterOffsets => false;

    public override bool CanReadByRange => false;

    public override bool CanWrite => false;

    public abstract RecordParser CreateParser(ReadRequest request);
}
