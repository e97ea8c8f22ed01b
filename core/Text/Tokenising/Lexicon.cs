using System.Globalization;
using System.Runtime.CompilerServices;
using Espalier.Learning;

namespace Espalier.Text.Tokenising;

/// <summary>
/// A class for each common token: its usual tag, and whether it has a capital inside a sentence. No tagger has run
/// when sentences are split, and this stands in for one.
/// </summary>
internal sealed class Lexicon
{
    private const string Key = "lexicon";
    private const string CoverageKey = "lexicon-coverage";
    private const int LeastCount = 3;
    private const int MostEntries = 30_000;

    /// <summary>For a model that does not record its coverage. Most treebanks have more.</summary>
    private const int AssumedCoverage = 65;

    private static readonly string[] Tags =
    [
        "VERB", "AUX", "NOUN", "PROPN", "PRON", "DET", "ADJ", "ADV", "ADP", "NUM", "CCONJ", "SCONJ", "PART", "INTJ",
        "PUNCT", "SYM",
    ];

    private readonly KeyTable _classes;

    public Lexicon(ComponentSpec spec)
    {
        CoveragePercent = spec.Has(CoverageKey) ? spec.Number(CoverageKey, 0, 100) : AssumedCoverage;
        _classes = new KeyTable(spec.List(Key).Length);
        foreach (string entry in spec.List(Key))
        {
            _classes[ulong.TryParse(entry, NumberStyles.HexNumber, CultureInfo.InvariantCulture, out ulong value)
                ? (uint)(value >> 8)
                : throw new InvalidDataException("its lexicon is malformed")] = (byte)value;
        }
    }

    /// <summary>The share of the words of a new text in the treebank's language that are likely to be here.</summary>
    public int CoveragePercent { get; }

    public static bool IsVerb(byte tokenClass) => tokenClass >> 1 is 1 or 2;

    /// <summary>Counts a token that is not the first of its sentence.</summary>
    public static void Count(Tally census, uint key, string tag, bool isCapitalised)
    {
        int index = Array.IndexOf(Tags, tag);
        int tokenClass = (2 * (1 + (index < 0 ? Tags.Length : index))) + (isCapitalised ? 1 : 0);
        census.Add($"{Key}/{key:x8}{tokenClass:x2}");
    }

    public static void Configure(ComponentSpec spec, Tally census) => spec.Set(
        Key, Ranked(census).Take(MostEntries).Where(token => token.Count >= LeastCount).Select(token => token.Entry));

    /// <summary>A token counts as covered if it would be in the lexicon without its own occurrence.</summary>
    public static void ConfigureCoverage(ComponentSpec spec, Tally census)
    {
        (long Count, string Entry)[] tokens = [.. Ranked(census)];
        long covered = CountWords(tokens.Take(MostEntries).Where(token => token.Count > LeastCount));
        spec.Set(CoverageKey, 100 * covered / Math.Max(1, CountWords(tokens)));
    }

    /// <summary>0 for a rare token.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte ClassOf(uint key) => (byte)_classes[key];

    /// <summary>Each token with its commonest class, the commonest token first.</summary>
    private static IEnumerable<(long Count, string Entry)> Ranked(Tally census) =>
        census.Group(Key).GroupBy(pair => pair.Key[..8])
            .Select(token => (Count: token.Sum(pair => pair.Value), token.MaxBy(pair => pair.Value).Key))
            .OrderByDescending(token => token.Count);

    private static long CountWords(IEnumerable<(long Count, string Entry)> tokens) => tokens
        .Where(token => Tags.ElementAtOrDefault((Convert.ToInt32(token.Entry[8..], 16) / 2) - 1)
            is not ("PUNCT" or "SYM" or "NUM"))
        .Sum(token => token.Count);
}
