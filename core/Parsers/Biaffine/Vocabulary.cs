using System.Buffers;
using System.Globalization;
using System.Runtime.CompilerServices;
using Espalier.Corpora;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;

namespace Espalier.Parsers.Biaffine;

/// <summary>
/// The <see cref="WordFeatures"/> that have an embedding, and the tags that the network can give: combinations of UPOS,
/// XPOS and FEATS. Immutable, and shared by threads.
/// </summary>
internal sealed class Vocabulary
{
    /// <summary>The embedding of the root, which comes before those of the features.</summary>
    public const int Root = 0;

    private const string FeaturesKey = "embedded-features";
    private const string TagsKey = "predicted-tags";
    private const string FormGroup = "network-form";
    private const string TagGroup = "network-tag";
    private const int MostFeatures = 100_000;
    private const int MostTags = 1024;

    private readonly Dictionary<uint, int> _rows = [];
    private readonly Dictionary<uint, int> _tagNumbers = [];
    private readonly Dictionary<uint, int> _coarseNumbers = [];

    public Vocabulary(ComponentSpec spec)
    {
        foreach (string text in spec.List(FeaturesKey))
        {
            if (!uint.TryParse(text, NumberStyles.HexNumber, CultureInfo.InvariantCulture, out uint key)
                || !_rows.TryAdd(key, _rows.Count + 1) || _rows.Count > MostFeatures)
            {
                throw new InvalidDataException($"its '{FeaturesKey}' are damaged");
            }
        }

        Tags = [.. spec.List(TagsKey).Select(tag => Array.ConvertAll(tag.Split('\t'), Symbols.Encode))];
        if (Tags.Length is 0 or > MostTags
            || Tags.Any(cells => cells.Length != 3 || cells.Any(cell => cell.Length == 0)))
        {
            throw new InvalidDataException("its tags do not have three columns");
        }

        CoarseTagOf = new int[Tags.Length];
        foreach ((int number, byte[][] cells) in Tags.Index())
        {
            _tagNumbers.TryAdd(TagKey(cells[0], cells[1], cells[2]), number);
            _coarseNumbers.TryAdd(CoarseKey(cells[0], cells[1]), _coarseNumbers.Count);
            CoarseTagOf[number] = _coarseNumbers[CoarseKey(cells[0], cells[1])];
        }
    }

    public static ReadOnlySpan<Column> TagColumns => [Column.Upos, Column.Xpos, Column.Feats];

    public int Embeddings => _rows.Count + 1;

    /// <summary>The cells of each tag, in the order of <see cref="TagColumns"/>.</summary>
    public byte[][][] Tags { get; }

    public int CoarseTags => _coarseNumbers.Count;

    public int[] CoarseTagOf { get; }

    /// <summary>Adds the counts of forms and tags to those of another census.</summary>
    public static ISentenceProcessor CreateCensus(ISentenceProcessor other) => new Census(other);

    /// <summary>Keeps the features that occur twice or more, and the commonest tags.</summary>
    public static void Configure(ComponentSpec spec, Tally census)
    {
        (var features, var counts) = (new WordFeatures(), new Dictionary<uint, long>());
        void Count(ReadOnlySpan<uint> keys, long count)
        {
            foreach (uint key in keys)
            {
                counts[key] = counts.GetValueOrDefault(key) + count;
            }
        }

        foreach ((string form, long count) in census.Group(FormGroup))
        {
            Count(features.OfForm(Symbols.Encode(form)), count);
        }

        foreach ((string tag, long count) in census.Group(TagGroup))
        {
            byte[][] cells = Array.ConvertAll(tag.Split('\t'), Symbols.Encode);
            Count(features.OfTags(cells[0], cells[1], cells[2]), count);
        }

        spec.Set(
            FeaturesKey,
            counts.Where(pair => pair.Value > 1).OrderByDescending(pair => pair.Value).ThenBy(pair => pair.Key)
                .Take(MostFeatures).Select(pair => pair.Key.ToString("x", CultureInfo.InvariantCulture)));
        spec.Set(
            TagsKey,
            census.Group(TagGroup).OrderByDescending(pair => pair.Value).Take(MostTags).Select(pair => pair.Key)
                .DefaultIfEmpty("_\t_\t_"));
    }

    public static bool IsTagged(Sentence sentence, int word) => !Cells.IsUnset(TagSet.CoarseTag(sentence, word));

    /// <summary>The row of a feature's embedding, or -1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int RowOf(uint key) => _rows.TryGetValue(key, out int row) ? row : -1;

    /// <summary>The numbers of a word's tags, each -1 if it is unset or unknown.</summary>
    public (int CoarseTag, int Tag) TagsOf(Sentence sentence, int word)
    {
        ReadOnlySpan<byte> upos = sentence.Word(word, Column.Upos), xpos = sentence.Word(word, Column.Xpos);
        return (
            _coarseNumbers.GetValueOrDefault(CoarseKey(upos, xpos), -1),
            _tagNumbers.GetValueOrDefault(TagKey(upos, xpos, sentence.Word(word, Column.Feats)), -1));
    }

    private static uint CoarseKey(ReadOnlySpan<byte> upos, ReadOnlySpan<byte> xpos) =>
        Spelling.Hash(Cells.IsUnset(upos) ? xpos[..Math.Min(xpos.Length, 2)] : upos);

    private static uint TagKey(ReadOnlySpan<byte> upos, ReadOnlySpan<byte> xpos, ReadOnlySpan<byte> features) =>
        WordAtoms.Combine(WordAtoms.Combine(Spelling.Hash(upos), Spelling.Hash(xpos)), Spelling.Hash(features));

    private sealed class Census(ISentenceProcessor other) : ISentenceProcessor
    {
        private readonly Tally _tally = new();

        public void Process(Sentence sentence, IBufferWriter<byte> output)
        {
            other.Process(sentence, output);
            for (int word = 1; word <= sentence.WordCount; word++)
            {
                string Cell(Column column) => Symbols.Decode(sentence.Word(word, column)) is [_, ..] text ? text : "_";
                _tally.Add($"{FormGroup}/{Cell(Column.Form)}");
                if (IsTagged(sentence, word))
                {
                    _tally.Add($"{TagGroup}/{Cell(Column.Upos)}\t{Cell(Column.Xpos)}\t{Cell(Column.Feats)}");
                }
            }
        }

        public void Summarise(Tally tally)
        {
            other.Summarise(tally);
            _tally.MoveTo(tally);
        }
    }
}
