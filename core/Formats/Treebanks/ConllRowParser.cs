using System.Runtime.CompilerServices;

namespace Espalier.Formats.Treebanks;

/// <summary>The ten-column formats. CoNLL-X is read as CoNLL-U without DEPS.</summary>
internal class ConllRowParser(string name, Annotation annotation) : RowParser(name)
{
    private readonly Slice[] _cells = new Slice[Sentence.ColumnCount];
    private int[] _scratch = [];
    private int _rangeRow;
    private int _rangeEnd;
    private int _emptyNodes;

    public override void AddRow(Sentence sentence, Slice line)
    {
        int row = BeginRow(sentence);
        int count = Cells.Split(sentence, line, _cells);
        if (count != Sentence.ColumnCount)
        {
            throw WrongColumnCount(sentence, row, "10", count);
        }

        RefuseEmptyCells(sentence, row, _cells);
        AddCells(sentence, _cells);
    }

    /// <summary>Adds the rows of an empty sentence, whose cells are set and not empty.</summary>
    [MethodImpl(Hot.Path)]
    public void AddReservedRows(Sentence sentence, int rows)
    {
        for (int row = BeginRow(sentence); row < rows; row++)
        {
            sentence.AddRow(ReadId(sentence, sentence.Cell(row, Column.Id)));
        }
    }

    public override void Finish(Sentence sentence)
    {
        if (_rangeEnd > sentence.WordCount)
        {
            Refuse(Fault(
                sentence, _rangeRow, $"the multiword token ends at word {_rangeEnd}, past the sentence's end"));
        }

        if (sentence.WordCount == 0)
        {
            throw Fault(sentence, 0, "the sentence has no words");
        }

        if ((annotation & Annotation.Tree) != 0
            || ((annotation & Annotation.Given) != 0 && sentence.HasAny(Column.Head)))
        {
            ReadHeads(sentence);
            RefuseCycles(sentence);
        }

        if ((annotation & (Annotation.Graph | Annotation.Given)) != 0 && sentence.Format.IsUniversal)
        {
            ReadDeps(sentence);
        }
    }

    /// <summary>Returns the new row's number. A first row forgets the last sentence, even if it proves bad.</summary>
    protected int BeginRow(Sentence sentence)
    {
        if (sentence.RowCount == 0)
        {
            _rangeEnd = _emptyNodes = 0;
        }

        return sentence.RowCount;
    }

    /// <summary>Adds a row of ten cells, of the kind that its id says.</summary>
    protected void AddCells(Sentence sentence, ReadOnlySpan<Slice> cells) =>
        cells.CopyTo(sentence.AddRow(ReadId(sentence, sentence[cells[0]])));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private RowKind ReadId(Sentence sentence, ReadOnlySpan<byte> id)
    {
        if (Cells.Number(id) != sentence.WordCount + 1)
        {
            return ReadOtherId(sentence, id);
        }

        _emptyNodes = 0;
        return RowKind.Word;
    }

    private RowKind ReadOtherId(Sentence sentence, ReadOnlySpan<byte> id)
    {
        int row = sentence.RowCount;
        int words = sentence.WordCount;
        if (Cells.TryPair(id, '-', out int first, out int last))
        {
            string? cause =
                last < first ? "ends before it starts"
                : first <= _rangeEnd ? "overlaps the one before it"
                : first != words + 1 ? $"must stand on the line before word {first}"
                : null;
            (_rangeRow, _rangeEnd) = cause is null
                ? (row, last)
                : throw Fault(sentence, row, $"the multiword token {first}-{last} {cause}");
            return RowKind.MultiwordToken;
        }

        if (!Cells.TryPair(id, '.', out int word, out int index))
        {
            throw WrongId(sentence, row, id, words + 1);
        }

        if (word != words || index != ++_emptyNodes)
        {
            throw Fault(sentence, row, $"the empty node {word}.{index} is out of order after word {words}");
        }

        return row > 0 && sentence.KindOf(row - 1) == RowKind.MultiwordToken
            ? throw Fault(sentence, row, "an empty node stands between a multiword token and its first word")
            : RowKind.EmptyNode;
    }

    [MethodImpl(Hot.Path)]
    private void ReadHeads(Sentence sentence)
    {
        Span<int> heads = sentence.Heads;
        bool isUnparsed = false;
        for (int word = 1; word < heads.Length; word++)
        {
            heads[word] = Cells.Number(sentence.Word(word, Column.Head));
            if ((uint)heads[word] >= (uint)heads.Length)
            {
                heads[word] = 0;
                if (Findings is null || !Cells.IsUnset(sentence.Word(word, Column.Head)))
                {
                    Refuse(BadHead(sentence, word));
                }
                else if (!isUnparsed)
                {
                    isUnparsed = true;
                    Findings.Add(Finding.Warning(
                        sentence.Line + sentence.RowOfWord(word), "HEAD is _, so the sentence can only be parsed"));
                }
            }
        }
    }

    private InputException BadHead(Sentence sentence, int word)
    {
        ReadOnlySpan<byte> cell = sentence.Word(word, Column.Head);
        string cause = Cells.IsUnset(cell)
            ? "HEAD is _, but this needs parsed trees"
            : $"HEAD {Symbols.Quote(cell)} is not a number from 0 to {sentence.WordCount}";
        return Fault(sentence, sentence.RowOfWord(word), cause);
    }

    /// <summary>
    /// Climbs from each word until it meets a visited one. If this same climb visited it, that is a cycle.
    /// </summary>
    [MethodImpl(Hot.Path)]
    private void RefuseCycles(Sentence sentence)
    {
        ReadOnlySpan<int> heads = sentence.Heads;
        Span<int> visitor = Buffers.Take(ref _scratch, heads.Length);
        visitor.Clear();
        visitor[0] = -1;
        for (int word = 1; word < heads.Length; word++)
        {
            int at = word;
            for (; visitor[at] == 0; at = heads[at])
            {
                visitor[at] = word;
            }

            if (visitor[at] == word)
            {
                Refuse(Fault(sentence, sentence.RowOfWord(at), $"the heads form a cycle through word {at}"));
            }
        }
    }

    private void ReadDeps(Sentence sentence)
    {
        Span<int> nodeOfWord = Buffers.Take(ref _scratch, sentence.WordCount + 2);
        nodeOfWord[0] = 0;
        nodeOfWord[^1] = sentence.NodeCount + 1;
        for (int node = 1, word = 0; node <= sentence.NodeCount; node++)
        {
            if (sentence.KindOf(sentence.RowOfNode(node)) == RowKind.Word)
            {
                nodeOfWord[++word] = node;
            }
        }

        for (int node = 1; node <= sentence.NodeCount; node++)
        {
            int row = sentence.RowOfNode(node);
            Slice cell = sentence.Cells(row)[(int)Column.Deps];
            ReadOnlySpan<byte> deps = sentence[cell];
            if (Cells.IsUnset(deps))
            {
                continue;
            }

            foreach (Range range in deps.Split((byte)'|'))
            {
                ReadOnlySpan<byte> item = deps[range];
                int colon = item.IndexOf((byte)':');
                if (colon <= 0 || colon == item.Length - 1)
                {
                    Refuse(Fault(sentence, row, $"the DEPS item {Symbols.Quote(item)} is not head:relation"));
                    continue;
                }

                int head = FindNode(item[..colon], nodeOfWord);
                if (head < 0)
                {
                    Refuse(Fault(
                        sentence, row, $"the DEPS head {Symbols.Quote(item[..colon])} is not in the sentence"));
                    continue;
                }

                var label = new Slice(cell.Start + range.Start.Value + colon + 1, item.Length - colon - 1);
                sentence.Arcs.Add(new GraphArc(head, node, label));
            }
        }
    }

    private static int FindNode(ReadOnlySpan<byte> id, ReadOnlySpan<int> nodeOfWord)
    {
        int word = Cells.Number(id);
        int index = 0;
        if (word < 0 && !(Cells.TryPair(id, '.', out word, out index) && index > 0))
        {
            return -1;
        }

        return word < nodeOfWord.Length - 1 && nodeOfWord[word] + index < nodeOfWord[word + 1]
            ? nodeOfWord[word] + index
            : -1;
    }
}
