namespace Espalier.Formats.Treebanks;

/// <summary>
/// SemEval SDP: <c>ID FORM LEMMA POS TOP PRED</c>, in 2015 a frame, then one argument column for each predicate.
/// Under <see cref="Annotation.None"/> a row may stop after POS, as the task's test input does.
/// </summary>
internal sealed class SdpRowParser(string name, bool hasFrames, Annotation annotation) : RowParser(name)
{
    private const int Pos = 3;
    private const int Top = 4;
    private const int Pred = 5;
    private const int Frame = 6;

    private readonly int _firstArgument = hasFrames ? Frame + 1 : Frame;
    private readonly List<int> _widths = [];
    private Slice[] _cells = new Slice[32];
    private bool _readsArcs;

    public override void AddRow(Sentence sentence, Slice line)
    {
        int row = sentence.RowCount;
        if (row == 0)
        {
            _widths.Clear();
        }

        if ((annotation & Annotation.Tree) != 0)
        {
            throw Fault(sentence, row, "this is an SDP file, which holds graphs, but trees are needed here");
        }

        int count = Cells.Split(sentence, line, _cells);
        if (count > _cells.Length)
        {
            Cells.Split(sentence, line, Buffers.Take(ref _cells, count));
        }

        if (row == 0)
        {
            _readsArcs = annotation != Annotation.None && !(Findings is not null && count == Top);
        }

        int least = _readsArcs ? _firstArgument : Top;
        if (count < least)
        {
            throw WrongColumnCount(sentence, row, $"at least {least}", count);
        }

        TrimSpaces(sentence, _cells.AsSpan(Pos..count));
        RefuseEmptyCells(sentence, row, _cells.AsSpan(0, count));
        if (Cells.Number(sentence[_cells[0]]) != row + 1)
        {
            throw WrongId(sentence, row, sentence[_cells[0]], row + 1);
        }

        Span<Slice> cells = sentence.AddRow(RowKind.Word);
        cells.Fill(Sentence.Underscore);
        _cells.AsSpan(0, Pos).CopyTo(cells);
        cells[(int)Column.Xpos] = _cells[Pos];
        if (hasFrames && count > Frame)
        {
            cells[(int)Column.Misc] = _cells[Frame];
        }

        if (_readsArcs)
        {
            ReadArcs(sentence, row, count);
        }
    }

    public override void Finish(Sentence sentence)
    {
        if (!_readsArcs)
        {
            Findings?.Add(Finding.Warning(sentence.Line, "TOP is missing, so the sentence can only be parsed"));
        }

        int predicates = sentence.Predicates.Count;
        for (int row = 0; row < _widths.Count; row++)
        {
            if (_widths[row] != predicates)
            {
                Refuse(Fault(
                    sentence, row, $"the row has {_widths[row]} argument columns for {predicates} predicates"));
            }
        }

        for (int i = 0; i < sentence.Arcs.Count; i++)
        {
            if (sentence.Arcs[i] is { Head: > 0 } arc && arc.Head <= predicates)
            {
                sentence.Arcs[i] = arc with { Head = sentence.Predicates[arc.Head - 1] };
            }
        }
    }

    /// <summary>A stray space beside <c>_</c> would otherwise make it the label of an arc.</summary>
    private static void TrimSpaces(Sentence sentence, Span<Slice> cells)
    {
        foreach (ref Slice cell in cells)
        {
            ReadOnlySpan<byte> rest = sentence[cell].TrimStart((byte)' ');
            cell = new Slice(cell.Start + cell.Length - rest.Length, rest.TrimEnd((byte)' ').Length);
        }
    }

    /// <summary>An arc's head is the number of its column until <see cref="Finish"/> knows all predicates.</summary>
    private void ReadArcs(Sentence sentence, int row, int count)
    {
        if (IsMarked(sentence, row, Top, "TOP"))
        {
            sentence.Arcs.Add(new GraphArc(0, row + 1, default));
        }

        if (IsMarked(sentence, row, Pred, "PRED"))
        {
            sentence.Predicates.Add(row + 1);
        }

        _widths.Add(count - _firstArgument);
        for (int column = _firstArgument; column < count; column++)
        {
            if (!Cells.IsUnset(sentence[_cells[column]]))
            {
                sentence.Arcs.Add(new GraphArc(column - _firstArgument + 1, row + 1, _cells[column]));
            }
        }
    }

    private bool IsMarked(Sentence sentence, int row, int column, string title) => sentence[_cells[column]] switch
    {
        [(byte)'+'] => true,
        [(byte)'-'] => false,
        var other => throw Fault(sentence, row, $"{title} must be + or -, found {Symbols.Quote(other)}"),
    };
}
