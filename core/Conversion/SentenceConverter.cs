using Espalier.Formats;
using Espalier.Formats.Treebanks;

namespace Espalier.Conversion;

/// <summary>
/// Converts a sentence in two steps: from its own format to the columns of CoNLL-U, and from those to the target's.
/// </summary>
internal sealed class SentenceConverter(ConversionOptions options, Losses losses)
{
    private static readonly string[] Names = PlusColumns.StandardNames;

    private readonly GraphConverter _graphs = new(options, losses);
    private readonly Sentence _words = new();
    private readonly List<Slice> _cells = [];
    private readonly CorpusFormat _target = options.Target;

    /// <summary>Changes the sentence. The result is valid until the next call.</summary>
    public Sentence Convert(Sentence sentence, PlusColumns columns)
    {
        if (sentence.Format.IsSdp && _target.IsSdp)
        {
            if (_target == SdpFormat.Of2014)
            {
                losses.Drop(sentence, Column.Misc, "frames");
            }
        }
        else if (sentence.Format != _target || _target.IsUniversal)
        {
            Leave(sentence, columns);
            sentence = Enter(sentence, columns);
        }

        sentence.Format = _target;
        return sentence;
    }

    private void Leave(Sentence sentence, PlusColumns columns)
    {
        if (sentence.Format.IsSdp)
        {
            _graphs.FromSdp(sentence);
        }
        else if (sentence.Format == ConllXFormat.Instance)
        {
            losses.Drop(sentence, Column.Deps, "PHEAD");
            losses.Drop(sentence, Column.Misc, "PDEPREL");
        }

        for (int row = 0; row < sentence.RowCount && sentence.FileCells.Count > 0; row++)
        {
            ReadOnlySpan<Slice> cells = sentence.FileRow(row);
            for (int column = 0; column < cells.Length; column++)
            {
                ReadOnlySpan<byte> cell = sentence[cells[column]];
                string? lost = Cells.IsUnset(cell) ? null
                    : sentence.Columns is not { } own ? Conll2009RowParser.Unread(sentence, row, column)
                    : own.Places[column] >= 0 ? null
                    : _target == ConllUPlusFormat.Instance && columns.Names.Contains(own.Names[column]) ? null
                    : own.Names[column];
                losses.Drop(lost ?? "", "value", lost is null ? 0 : 1);
            }
        }
    }

    private Sentence Enter(Sentence sentence, PlusColumns columns)
    {
        if (_target == ConllUFormat.Instance)
        {
            WellFormed.Make(sentence, losses);
            return sentence;
        }

        if (_target == ConllUPlusFormat.Instance)
        {
            return EnterPlus(sentence, columns);
        }

        if (_target.IsText)
        {
            return sentence;
        }

        if (_target.IsSdp)
        {
            _graphs.ToSdp(sentence);
        }
        else
        {
            DropComments(sentence);
            Drop(sentence, Column.Deps, Column.Misc);
        }

        if (_target != ConllXFormat.Instance)
        {
            KeepOneTag(sentence);
        }

        if (_target == MaltTabFormat.Instance)
        {
            Drop(sentence, Column.Lemma, Column.Feats);
        }
        else if (_target.IsSdp)
        {
            Drop(sentence, Column.Feats);
        }

        return WordsOf(sentence);
    }

    private Sentence EnterPlus(Sentence sentence, PlusColumns columns)
    {
        if (PlusColumns.HeaderIn(sentence.Comments) is { } header)
        {
            sentence.RemoveComment(Symbols.Encode(header));
        }

        for (var column = Column.Form; column <= Column.Misc; column++)
        {
            for (int row = 0; row < sentence.RowCount && !columns.Has(column); row++)
            {
                losses.Drop(Names[(int)column], "value", Cells.IsUnset(sentence.Cell(row, column)) ? 0 : 1);
            }
        }

        _cells.Clear();
        for (int row = 0; row < sentence.RowCount; row++)
        {
            bool stays = columns.Has(Column.Id) || sentence.KindOf(row) == RowKind.Word;
            foreach (string name in stays ? columns.Names : [])
            {
                int column = Array.IndexOf(sentence.Columns?.Names ?? [], name);
                _cells.Add(column < 0 ? Sentence.Underscore : sentence.FileRow(row)[column]);
            }
        }

        // Without ids, a multiword token or an empty node would be read as a word.
        sentence = columns.Has(Column.Id) ? sentence : WordsOf(sentence);
        sentence.FileCells.Clear();
        sentence.FileCells.AddRange(_cells);
        sentence.Columns = columns;
        return sentence;
    }

    private void Drop(Sentence sentence, params ReadOnlySpan<Column> columns)
    {
        foreach (Column column in columns)
        {
            losses.Drop(sentence, column, Names[(int)column]);
        }
    }

    private void DropComments(Sentence sentence)
    {
        losses.Drop("comments", "line", sentence.Comments.Count((byte)'\n'));
        sentence.ClearComments();
    }

    /// <summary>The choice is made for the whole sentence, so that it does not mix two tag sets.</summary>
    private void KeepOneTag(Sentence sentence)
    {
        bool takesUpos = sentence.HasAny(Column.Upos) && (options.Upos || !sentence.HasAny(Column.Xpos));
        Column other = takesUpos ? Column.Xpos : Column.Upos;
        for (int word = 1; word <= sentence.WordCount; word++)
        {
            Span<Slice> cells = sentence.Cells(sentence.RowOfWord(word));
            Slice tag = cells[(int)(takesUpos ? Column.Upos : Column.Xpos)];
            ReadOnlySpan<byte> lost = sentence[cells[(int)other]];
            losses.Drop(Names[(int)other], "value", Cells.IsUnset(lost) || lost.SequenceEqual(sentence[tag]) ? 0 : 1);
            cells[(int)Column.Xpos] = tag;
        }
    }

    private Sentence WordsOf(Sentence sentence)
    {
        losses.Drop("multiword tokens", "row", sentence.RowCount - sentence.NodeCount);
        losses.Drop("empty nodes", "row", sentence.NodeCount - sentence.WordCount);
        _words.CopyWordsFrom(sentence);
        return _words;
    }
}
