using System.Runtime.CompilerServices;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;

namespace Espalier.Text.Tagging;

/// <summary>A combination of UPOS, XPOS and FEATS that training saw.</summary>
/// <param name="Cells">The three values.</param>
/// <param name="Hashes">Their hashes.</param>
/// <param name="Factors">Its places in a row of weights.</param>
internal sealed record Tag(byte[][] Cells, uint[] Hashes, byte[] Factors)
{
    /// <summary>The three values with tabs between them, and then <see cref="Sentence.Slack"/>.</summary>
    private readonly byte[] _joined = [.. Cells[0], 9, .. Cells[1], 9, .. Cells[2], .. new byte[Sentence.Slack]];

    /// <summary>Writes all three columns of a word with one copy.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void WriteTo(Sentence sentence, int word)
    {
        Slice all = sentence.Store(_joined, _joined.Length - Sentence.Slack);
        (int upos, int xpos) = (Cells[0].Length, Cells[1].Length);
        Span<Slice> cells = sentence.Cells(sentence.RowOfWord(word));
        cells[(int)Column.Upos] = new Slice(all.Start, upos);
        cells[(int)Column.Xpos] = new Slice(all.Start + upos + 1, xpos);
        cells[(int)Column.Feats] = new Slice(all.Start + upos + xpos + 2, all.Length - upos - xpos - 2);
    }
}

/// <summary>
/// The tags, and their factors: each UPOS, each XPOS and each single feature. Tags that share a factor share its
/// weights, so a row stays short and a rare tag is learned from common ones.
/// </summary>
internal sealed class TagInventory
{
    /// <summary>Rarer factors than these have no weights; their tags differ by the weights of whole tags.</summary>
    public const int MostFactors = 128;

    private const string TagsKey = "tags";
    private const string FactorsKey = "factors";

    /// <summary>A larger set of XPOS spells out the morphology, and would only crowd out the features.</summary>
    private const int MostXpos = 80;

    private readonly Dictionary<string, int> _numbers = [];

    public TagInventory(ComponentSpec spec)
    {
        var factors = new Dictionary<string, int>();
        foreach (string factor in spec.List(FactorsKey).Take(MostFactors))
        {
            factors.TryAdd(factor, factors.Count);
        }

        FactorCount = factors.Count;
        Tags = new Tag[spec.List(TagsKey).Length];
        foreach ((int number, string name) in spec.List(TagsKey).Index())
        {
            byte[][] cells = Array.ConvertAll(name.Split('\t'), Symbols.Encode);
            if (cells.Length != Columns.Length || cells.Any(cell => cell.Length == 0))
            {
                throw new InvalidDataException("one of its tags does not have three columns");
            }

            byte[] places = [.. FactorsOf(name).Where(factors.ContainsKey).Select(factor => (byte)factors[factor])];
            Tags[number] = new Tag(cells, Array.ConvertAll(cells, cell => Spelling.Hash(cell)), places);
            _numbers[name] = number;
            for (int column = 0; column < cells.Length; column++)
            {
                Predicted |= Formats.Cells.IsUnset(cells[column]) ? Gap.None : GapOf(column);
            }
        }
    }

    public static ReadOnlySpan<Column> Columns => [Column.Upos, Column.Xpos, Column.Feats];

    /// <summary>In the order of their numbers.</summary>
    public Tag[] Tags { get; }

    public int FactorCount { get; }

    /// <summary>The columns in which the training data had anything.</summary>
    public Gap Predicted { get; }

    public static Gap GapOf(int column) => (Gap)((int)Gap.Upos >> column);

    /// <summary>A word's tag as text, with its features in UD's order; null if it has none.</summary>
    public static string? NameOf(Sentence sentence, int word)
    {
        string Cell(Column column) => Symbols.Decode(sentence.Word(word, column)) is [_, ..] text ? text : "_";
        string[] features = Cell(Column.Feats).Split('|');
        IEnumerable<string> sorted = features.All(feature => feature.Contains('='))
            ? features.OrderBy(feature => feature.ToLowerInvariant(), StringComparer.Ordinal)
            : features;
        string name = $"{Cell(Column.Upos)}\t{Cell(Column.Xpos)}\t{string.Join('|', sorted)}";
        return name == "_\t_\t_" ? null : name;
    }

    /// <summary>Adds the tags and factors that the spec lacks, and returns all its tags.</summary>
    public static string[] Add(ComponentSpec spec, WordCount[] counts)
    {
        string[] Known(string key) => spec.Has(key) ? spec.List(key) : [];
        (string Name, long Count)[] uses =
            [.. counts.GroupBy(word => word.Label, (name, words) => (name, words.Sum(word => word.Count)))];
        string[] tags = WordCensus.Ranked(Known(TagsKey), uses);
        if (tags.Length > Limits.Tags)
        {
            throw new EspalierException(
                $"the training data has {tags.Length} combinations of UPOS, XPOS and FEATS, "
                + $"and the limit is {Limits.Tags}");
        }

        char unused = tags.DistinctBy(tag => tag.Split('\t')[1]).Count() > MostXpos ? 'x' : 'p';
        IEnumerable<string> factors = WordCensus
            .Ranked([], uses.SelectMany(tag => FactorsOf(tag.Name), (tag, factor) => (factor, tag.Count)))
            .Where(factor => factor[0] != unused).OrderBy(factor => factor[0] != 'u');
        spec.Set(TagsKey, tags);
        spec.Set(FactorsKey, Known(FactorsKey).Union(factors).Take(MostFactors));
        return tags;
    }

    /// <summary>The number of a word's tag, or -1.</summary>
    public int NumberOf(Sentence sentence, int word) =>
        NameOf(sentence, word) is { } name ? _numbers.GetValueOrDefault(name, -1) : -1;

    /// <summary>Where there are no features, the characters of a positional XPOS stand in for them.</summary>
    private static IEnumerable<string> FactorsOf(string name)
    {
        string[] cells = name.Split('\t');
        return
        [
            "u" + cells[0],
            "x" + cells[1],
            .. cells[2] == "_"
                ? cells[1].EnumerateRunes().Index().Where(letter => letter.Item.Value != '-')
                    .Select(letter => FormattableString.Invariant($"p{letter.Index} {letter.Item}"))
                : cells[2].Split('|').Distinct().Select(feature => "f" + feature),
        ];
    }
}
