using System.Buffers;
using Espalier.Learning.Network;
using Espalier.Learning.Vectors;

namespace Espalier.Tests.Network;

/// <summary>From counts to classes, on a language whose sentences cycle through four parts of speech.</summary>
public sealed class WordVectorTests
{
    private const int Classes = 4;

    private static readonly uint[] Words = [.. Enumerable.Range(0, 40).Select(word => (uint)word)];

    private readonly uint[][] _sentences;

    public WordVectorTests()
    {
        // Words from 40 on are not in the vocabulary.
        var random = new SeededRandom(11);
        _sentences = new uint[1500][];
        foreach (ref uint[] sentence in _sentences.AsSpan())
        {
            IEnumerable<int> places = Enumerable.Range(0, random.Below(12));
            sentence = [.. places.Select(place => (uint)((place % Classes) + (Classes * random.Below(11))))];
        }
    }

    [Fact]
    public void CountsAreThoseOfTheDefinition()
    {
        int[] offsets = [-2, -1, 1, 2];
        IEnumerable<(int, int, uint)> expected =
            from sentence in _sentences
            from word in Enumerable.Range(0, sentence.Length)
            from offset in offsets.Index()
            let isInside = word + offset.Item >= 0 && word + offset.Item < sentence.Length
            where sentence[word] < 40 && (!isInside || sentence[word + offset.Item] < 40)
            let context = isInside ? (int)sentence[word + offset.Item] : 4095
            group 1 by (Row: (int)sentence[word], Column: (offset.Index * 4096) + context) into cell
            orderby cell.Key
            select (cell.Key.Row, cell.Key.Column, (uint)cell.Count());
        Assert.Equal(
            expected,
            Count(_sentences).Cells().ToArray()
                .Select(
                    cell => (ContextCounts.RowOf(cell), ContextCounts.ColumnOf(cell), ContextCounts.CountOf(cell))));
    }

    [Fact]
    public void ShardsAddUpToTheWholeInAnyOrder()
    {
        (var merged, var shard) = (new ContextCounts(Words), new ContextCounts(Words));
        foreach (uint[][] part in Enumerable.Reverse(_sentences.Chunk(400)))
        {
            shard.Clear();
            Array.ForEach(part, sentence => shard.Add(sentence));
            merged.Merge(Bytes(shard.Write));
            merged.Cells();
        }

        Assert.Equal(Bytes(Count(_sentences).Write), Bytes(merged.Write));
        Assert.Throws<InvalidDataException>(() => new ContextCounts(Words[..9]).Merge(Bytes(merged.Write)));
        Assert.Throws<InvalidDataException>(() => merged.Merge(Bytes(shard.Write).AsSpan(0, 100)));
    }

    [Fact]
    public void AFullTableKeepsItsCommonestCellsAndItsTotals()
    {
        (ContextCounts whole, var cut) = (Count(_sentences), new ContextCounts(Words));
        cut.Merge(Bytes(Count(_sentences, mostCells: 500).Write));
        Assert.InRange(cut.Cells().Length, 400, 500);
        Assert.Equal(whole.Totals().Rows, cut.Totals().Rows);
        Assert.Equal(whole.Totals().Columns, cut.Totals().Columns);
        ILookup<int, ulong> lost = whole.Cells().ToArray().Except(cut.Cells().ToArray()).ToLookup(ContextCounts.RowOf);
        Assert.All(cut.Cells().ToArray(), cell =>
            Assert.True(ContextCounts.CountOf(cell) >= lost[ContextCounts.RowOf(cell)].Max(ContextCounts.CountOf)));
    }

    [Fact]
    public void PpmiIsThatOfTheDefinition()
    {
        ContextCounts counts = Count(_sentences);
        (long[] rows, long[] columns) = counts.Totals();
        double all = columns.Sum(total => Math.Pow(total, 0.75));
        double[] expected =
        [
            .. from cell in counts.Cells().ToArray()
               where ContextCounts.RowOf(cell) == 5
               let column = ContextCounts.ColumnOf(cell)
               let pmi = Math.Log(ContextCounts.CountOf(cell) * all / rows[5] / Math.Pow(columns[column], 0.75))
               where pmi > 0
               select pmi * (column is < 4096 or >= 3 * 4096 ? 0.6 : 1),
        ];
        SparseMatrix matrix = CountVectors.Ppmi(counts);
        Assert.Equal(
            expected.Select(value => value / Math.Sqrt(expected.Sum(other => other * other))),
            matrix.Values[matrix.RowStarts[5]..matrix.RowStarts[6]].Select(value => (double)value),
            (x, y) => Math.Abs(x - y) < 1e-5);
    }

    /// <summary>Rows of a Hadamard matrix are orthogonal, so scaling them gives known singular values.</summary>
    [Fact]
    public void TheSvdFindsKnownSingularValuesAndVectors()
    {
        const int Size = 128;
        static float Value(int row) => 100f / (1 + (row * 37 % Size));
        static int Sign(int row, int column) => int.PopCount(row & column) % 2 == 0 ? 1 : -1;
        int[] entries = [.. Enumerable.Range(0, Size * Size)];
        var matrix = new SparseMatrix(
            Size,
            [.. Enumerable.Range(0, Size + 1).Select(row => row * Size)],
            [.. entries.Select(i => (ushort)(i % Size))],
            [.. entries.Select(i => Value(i / Size) * Sign(i / Size, i % Size) / MathF.Sqrt(Size))]);
        (Matrix rows, float[] values) = RandomisedSvd.Reduce(matrix, 16, new SeededRandom(1));
        foreach ((int rank, int row) in Enumerable.Range(0, Size).OrderByDescending(Value).Take(16).Index())
        {
            Assert.Equal(Value(row), values[rank], 0.01f);
            Assert.Equal(Value(row), Math.Abs(rows[row][rank]), 0.01f);
        }
    }

    [Fact]
    public void WordsOfOnePartOfSpeechShareTheirVectorsDirectionAndTheirClass()
    {
        var vectors = WordVectors.Read(Bytes(CountVectors.Build(Count(_sentences), seed: 1).Write));
        var classes = WordClasses.Read(Bytes(WordClasses.Cluster(vectors, seed: 1).Write));
        Matrix unit = new MatrixBuffer().Take(Words.Length, vectors.Dimensions);
        Array.ForEach(Words, word => vectors.CopyTo(vectors.RowOf(word), unit[(int)word]));
        foreach ((uint one, uint other) in Words.SelectMany(_ => Words, (one, other) => (one, other)))
        {
            bool alike = one % Classes == other % Classes;
            float Cosine(uint word) => VectorMath.Dot(unit[(int)one], unit[(int)word]);
            Assert.Equal(alike, Cosine(other) > Words.Where(word => word % Classes != one % Classes).Max(Cosine));
            bool Share(int bits) =>
                WordClasses.Prefix(classes.PathOf(one), bits) == WordClasses.Prefix(classes.PathOf(other), bits);
            Assert.True(alike ? Share(1) : !Share(3));
        }

        Assert.Equal((-1, 0u), (vectors.RowOf(41), classes.PathOf(41)));
        Assert.Throws<InvalidDataException>(() => WordVectors.Read(Bytes(vectors.Write).AsSpan(0, 99)));
        Assert.Throws<InvalidDataException>(() => WordClasses.Read(Bytes(classes.Write).AsSpan(0, 99)));
    }

    [Theory, InlineData(0), InlineData(1), InlineData(6)]
    public void WordsThatWereNeverSeenStillGetAClass(int count)
    {
        var classes = WordClasses.Cluster(CountVectors.Build(new ContextCounts(Words[..count]), seed: 1), seed: 1);
        Assert.Equal(count, Words.Count(word => classes.PathOf(word) != 0));
    }

    private static ContextCounts Count(uint[][] sentences, int mostCells = 1 << 20)
    {
        var counts = new ContextCounts(Words, mostCells);
        Array.ForEach(sentences, sentence => counts.Add(sentence));
        return counts;
    }

    private static byte[] Bytes(Action<IBufferWriter<byte>> write)
    {
        var output = new ArrayBufferWriter<byte>();
        write(output);
        return output.WrittenSpan.ToArray();
    }
}
