using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Espalier.Learning;

namespace Espalier.Text.Tagging;

/// <summary>Finds the tag that <see cref="TagScorer"/> scores best, with fewer reads, for fixed weights.</summary>
/// <remarks>
/// <para>
/// The features of <see cref="Scope.Word"/> are summed once for each word type and place, into a list of candidates
/// with partial scores. The rows of <see cref="Scope.Neighbours"/> are prefetched for the whole sentence, so their
/// cache misses overlap. So are those of <see cref="Scope.History"/>, on the guess that each word takes its likeliest
/// tag. Of each row, only the cache lines are read in which the candidates' factors differ.
/// </para>
/// <para>
/// <see cref="TagScorer"/> saturates its sums, which makes them depend on the order of the rows. So the magnitudes of
/// the weights are summed as well, and a word whose sum could have saturated is left to that scorer.
/// </para>
/// </remarks>
internal sealed unsafe class CachedTagScorer
{
    private const int Line = TagScorer.Line;

    /// <summary>A place in <see cref="_sums"/> that stays zero, which fills up a tag's list of factors.</summary>
    private const byte NoFactor = byte.MaxValue;

    private readonly TaggerModel _model;
    private readonly TagFeatures _features;
    private readonly WeightTable _weights;
    private readonly short[] _sums = new short[NoFactor + 1];

    /// <summary>Each tag's factors, in a row of <see cref="_factorsPerTag"/> so that no loop is shorter.</summary>
    private readonly byte[] _factors;
    private readonly int _factorsPerTag;

    /// <summary>Each tag's factors as a set.</summary>
    private readonly UInt128[] _factorSets;

    /// <summary>For each tag, the last list that took it.</summary>
    private readonly long[] _takenBy;
    private long _listsBuilt;

    /// <summary>For each word type and place, where its list starts in <see cref="_lists"/>, or 0.</summary>
    private int[] _listOfType = [];
    private int _typeCount;
    private int _generation;

    /// <summary>The lists, each a header and then its candidates.</summary>
    private Candidate[] _lists = new Candidate[256];
    private int _listsLength;

    private Pending[] _words = [];

    public CachedTagScorer(TaggerModel model, TagFeatures features, WeightTable weights)
    {
        (_model, _features, _weights) = (model, features, weights);
        Tag[] tags = model.Inventory.Tags;
        foreach (Tag tag in tags)
        {
            _factorsPerTag = Math.Max(_factorsPerTag, (tag.Factors.Length + 3) & ~3);
        }

        _factors = new byte[tags.Length * _factorsPerTag];
        _factors.AsSpan().Fill(NoFactor);
        (_factorSets, _takenBy) = (new UInt128[tags.Length], new long[tags.Length]);
        for (int tag = 0; tag < tags.Length; tag++)
        {
            tags[tag].Factors.CopyTo(_factors, tag * _factorsPerTag);
            foreach (byte factor in tags[tag].Factors)
            {
                _factorSets[tag] |= UInt128.One << factor;
            }
        }
    }

    /// <summary>Prepares the first words of the sentence that the features have read.</summary>
    [MethodImpl(Hot.Path)]
    public void Begin(int count)
    {
        TagFeatures features = _features;
        MakeRoom();
        Span<Pending> words = Buffers.Take(ref _words, count + 1);
        short* table = _weights.Pointer;

        // With no branch between them, the reads of all words' lists overlap.
        for (int number = 1; number <= count; number++)
        {
            Prefetch.Line(ref _lists[ListOf(number)]);
        }

        for (int number = 1; number <= count; number++)
        {
            ref Pending word = ref words[number];
            if ((word.OnlyTag = features.OnlyTag(number)) >= 0)
            {
                features.Choose(number, word.OnlyTag);
                continue;
            }

            ref int list = ref ListOf(number);
            word.List = list == 0 ? list = BuildList(number) : list;
            Header header = Unsafe.BitCast<Candidate, Header>(_lists[list]);
            int likeliest = _lists[list + 1].Tag;
            features.Choose(number, likeliest);
            if (header.Count == 1)
            {
                word.OnlyTag = likeliest;
                continue;
            }

            var rows = new RowsOf<NeighboursScope>(features.Table, ref word.Rows[0]);
            features.Extract(number, hidesForm: false, ref rows);
            (word.RowCount, word.Whole) = (rows.Count, rows.Whole0);
            var guessed = new RowsOf<HistoryScope>(features.Table, ref word.Rows[word.RowCount]);
            features.Extract(number, hidesForm: false, ref guessed);
            PrefetchRows(table, word.Rows[..(word.RowCount + guessed.Count)], header.Lines);
            Prefetch.Line(table + guessed.Whole0 + likeliest);
            Prefetch.Line(table + word.Whole + likeliest);
        }
    }

    /// <summary>The best tag, once the words before have theirs; or -1 if a sum might saturate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Best(int word) => _words[word].OnlyTag is >= 0 and int only ? only : Choose(word);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void PrefetchRows(short* table, ReadOnlySpan<int> rows, uint lines)
    {
        for (; lines != 0; lines &= lines - 1)
        {
            short* line = table + (Line * BitOperations.TrailingZeroCount(lines));
            foreach (int row in rows)
            {
                Prefetch.Line(line + (uint)row);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref int ListOf(int word) =>
        ref _listOfType[(_features.TypeOf(word) * TagFeatures.Places) + _features.Place(word)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MakeRoom()
    {
        if (_generation != _features.Generation)
        {
            (_generation, _typeCount, _listsLength) = (_features.Generation, 0, 1);
        }

        Buffers.Extend(ref _listOfType, _features.TypeCount * TagFeatures.Places);
        _listOfType.AsSpan((_typeCount * TagFeatures.Places)..(_features.TypeCount * TagFeatures.Places)).Clear();
        _typeCount = _features.TypeCount;
    }

    [MethodImpl(Hot.Path)]
    private int Choose(int number)
    {
        ref Pending word = ref _words[number];
        var rows = new RowsOf<HistoryScope>(_features.Table, ref word.Rows[word.RowCount]);
        _features.Extract(number, hidesForm: false, ref rows);
        Header header = Unsafe.BitCast<Candidate, Header>(_lists[word.List]);
        if (header.Magnitude + Sum(word.Rows[..(word.RowCount + rows.Count)], header.Lines) >= short.MaxValue)
        {
            return -1;
        }

        short* history = _weights.Pointer + rows.Whole0;
        short* neighbours = _weights.Pointer + Math.Max(word.Whole, 0);
        int hasNeighbours = word.Whole < 0 ? 0 : -1;

        // The place in the list goes into the low bits, so that a maximum finds the first best without a branch.
        ReadOnlySpan<Candidate> candidates = _lists.AsSpan(word.List + 1, header.Count);
        long best = long.MinValue / 2;
        for (int place = 0; place < candidates.Length; place++)
        {
            (int tag, int score) = candidates[place];
            score += history[tag] + (neighbours[tag] & hasNeighbours) + SumOfFactors(tag);
            long key = ((long)score << 32) | (uint)~place;
            long lead = key - best;
            best = key - (lead & (lead >> 63));
        }

        return candidates[~(int)best].Tag;
    }

    /// <summary>Scores a word's candidates by its own features, and returns where their list starts.</summary>
    [MethodImpl(Hot.Path)]
    private int BuildList(int word)
    {
        _features.Spell(word);
        RowList own = default;
        var rows = new RowsOf<WordScope>(_features.Table, ref own[0]);
        _features.Extract(word, hidesForm: false, ref rows);
        ReadOnlySpan<int> seen = _features.Seen(word), guessed = _features.Guessed(word);
        Buffers.Extend(ref _lists, _listsLength + 2 + seen.Length + guessed.Length);
        Span<Candidate> candidates = _lists.AsSpan(_listsLength + 1);
        int count = 0;
        _listsBuilt++;
        for (int at = 0; at < seen.Length + guessed.Length; at++)
        {
            int tag = at < seen.Length ? seen[at] : guessed[at - seen.Length];
            candidates[count] = new Candidate(tag, 0);
            count += _takenBy[tag] == _listsBuilt ? 0 : 1;
            _takenBy[tag] = _listsBuilt;
        }

        short* table = _weights.Pointer;
        uint lines = DifferingLines(candidates[..count]);
        PrefetchRows(table, own[..rows.Count], lines);
        int magnitude = Sum(own[..rows.Count], lines);
        int best = int.MinValue;
        foreach (ref Candidate candidate in candidates[..count])
        {
            int tag = candidate.Tag;
            int score = SumOfFactors(tag) + table[rows.Whole0 + tag] + table[rows.Whole1 + tag]
                + (rows.Whole2 < 0 ? 0 : table[rows.Whole2 + tag]);
            (candidate, best) = (new Candidate(tag, score), Math.Max(best, score));
        }

        if (_model.Beam is { } beam && magnitude < short.MaxValue)
        {
            int kept = 0;
            foreach (Candidate candidate in candidates[..count])
            {
                candidates[kept] = candidate;
                kept += candidate.Score >= best - beam ? 1 : 0;
            }

            (count, lines) = (kept, DifferingLines(candidates[..kept]));
        }

        if (count == 0)
        {
            candidates[count++] = new Candidate(Choice.None.Label, 0);
        }

        int start = _listsLength;
        _lists[start] = Unsafe.BitCast<Header, Candidate>(new Header(count, (ushort)lines, (ushort)magnitude));
        _listsLength += 1 + count;
        return start;
    }

    /// <summary>
    /// A bit for each cache line of a row that has a factor of some candidates, but not of all. What
    /// <see cref="_sums"/> holds in the other lines adds the same to every candidate.
    /// </summary>
    [MethodImpl(Hot.Path)]
    private uint DifferingLines(ReadOnlySpan<Candidate> candidates)
    {
        (UInt128 some, UInt128 all) = (UInt128.Zero, UInt128.MaxValue);
        foreach (Candidate candidate in candidates)
        {
            some |= _factorSets[candidate.Tag];
            all &= _factorSets[candidate.Tag];
        }

        Vector128<uint> differing = Unsafe.BitCast<UInt128, Vector128<uint>>(some & ~all);
        return (~Vector128.Equals(differing, default)).ExtractMostSignificantBits();
    }

    /// <summary>Sums some lines of the rows, and returns the greatest sum of magnitudes in any lane.</summary>
    [MethodImpl(Hot.Path)]
    private int Sum(ReadOnlySpan<int> rows, uint lines)
    {
        Vector256<short> most = default;
        for (; lines != 0; lines &= lines - 1)
        {
            int at = Line * BitOperations.TrailingZeroCount(lines);
            short* table = _weights.Pointer + at;
            Vector256<short> low = default, high = default, magnitudes = default;
            foreach (int row in rows)
            {
                var first = Vector256.Load(table + (uint)row);
                var second = Vector256.Load(table + (uint)row + (Line / 2));
                low += first;
                high += second;
                magnitudes =
                    Vector256.AddSaturate(magnitudes, Vector256.Max(Vector256.Abs(first), Vector256.Abs(second)));
            }

            low.CopyTo(_sums, at);
            high.CopyTo(_sums, at + (Line / 2));
            most = Vector256.Max(most, magnitudes);
        }

        return Maximum.Of(most);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int SumOfFactors(int tag)
    {
        ref short sums = ref _sums[0];
        int score = 0;
        for (ReadOnlySpan<byte> factors = _factors.AsSpan(tag * _factorsPerTag, _factorsPerTag);
            factors.Length >= 4;
            factors = factors[4..])
        {
            score += Unsafe.Add(ref sums, factors[0]) + Unsafe.Add(ref sums, factors[1])
                + Unsafe.Add(ref sums, factors[2]) + Unsafe.Add(ref sums, factors[3]);
        }

        return score;
    }

    private readonly record struct Candidate(int Tag, int Score);

    /// <param name="Count">The candidates that follow.</param>
    /// <param name="Lines">Their <see cref="DifferingLines"/>.</param>
    /// <param name="Magnitude">A bound on any sum of the weights behind their partial scores.</param>
    private readonly record struct Header(int Count, ushort Lines, ushort Magnitude);

    /// <summary>A word of the sentence, with the rows that are known before the tags to its left are.</summary>
    private struct Pending
    {
        /// <summary>Its tag if there is no choice, and otherwise -1.</summary>
        public int OnlyTag;
        public int List, RowCount, Whole;
        public RowList Rows;
    }

    [InlineArray(TagFeatures.MostFactored)]
    private struct RowList
    {
        private int _first;
    }

    /// <summary>Collects the rows of one scope. No scope has more than three rows of whole tags.</summary>
    private ref struct RowsOf<TScope>(HashedWeights table, ref int rows) : ITagRows
        where TScope : IScope
    {
        private readonly ref int _rows = ref rows;

        public int Count;

        /// <summary>The rows of whole tags, the latest first; -1 where there is none.</summary>
        public int Whole0 = -1, Whole1 = -1, Whole2 = -1;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(Scope scope, uint template, uint first, uint second = 0, uint third = 0)
        {
            if (scope == TScope.Value)
            {
                Unsafe.Add(ref _rows, Count++) = table.Row(template, first, second, third) & -Line;
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void AddWhole(Scope scope, uint template, uint value)
        {
            if (scope == TScope.Value)
            {
                (Whole2, Whole1) = (Whole1, Whole0);
                Whole0 = table.Row(template, value);
            }
        }
    }

    private interface IScope
    {
        static abstract Scope Value { get; }
    }

    private struct WordScope : IScope
    {
        public static Scope Value => Scope.Word;
    }

    private struct NeighboursScope : IScope
    {
        public static Scope Value => Scope.Neighbours;
    }

    private struct HistoryScope : IScope
    {
        public static Scope Value => Scope.History;
    }
}
