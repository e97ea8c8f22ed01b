namespace Espalier.Formats.Treebanks;

/// <summary>Turns the lines of one format into the rows of a sentence.</summary>
internal abstract class RowParser(string name)
{
    public const string ExpectedId = "expected word id";

    /// <summary>If set, <see cref="Finish"/> lists here the faults that it can go on from.</summary>
    public List<Finding>? Findings { get; set; }

    /// <summary>Adds a token line, which is already stored in the sentence.</summary>
    public abstract void AddRow(Sentence sentence, Slice line);

    public virtual bool IsComment(ReadOnlySpan<byte> line) => line[0] == '#';

    /// <summary>Checks and decodes what needs the whole sentence.</summary>
    public abstract void Finish(Sentence sentence);

    /// <summary>Rows stand on consecutive lines, so a row's number gives its line.</summary>
    protected InputException Fault(Sentence sentence, int row, string cause) => new(name, sentence.Line + row, cause);

    protected void Refuse(InputException fault) =>
        (Findings ?? throw fault).Add(new Finding(fault.Line, IsError: true, fault.Cause));

    protected InputException WrongColumnCount(Sentence sentence, int row, string expected, int found) =>
        Fault(sentence, row, $"expected {expected} tab-separated columns, found {found}");

    protected InputException WrongId(Sentence sentence, int row, ReadOnlySpan<byte> id, int expected) =>
        Fault(sentence, row, $"{ExpectedId} {expected}, found {Symbols.Quote(id)}");

    protected void RefuseEmptyCells(Sentence sentence, int row, ReadOnlySpan<Slice> cells)
    {
        for (int column = 0; column < cells.Length; column++)
        {
            if (cells[column].Length == 0)
            {
                throw EmptyCell(sentence, row, column);
            }
        }
    }

    private InputException EmptyCell(Sentence sentence, int row, int column) =>
        Fault(sentence, row, $"column {column + 1} is empty; write _ for a value that is not given");
}
