using System.Globalization;
using Espalier.Learning;

namespace Espalier.Text.Tokenising;

/// <summary>
/// A class for each common token: its usual tag, and whether it has a capital inside a sentence. No tagger has run
/// when sentences are split, and this stands in for one.
/// </summary>
internal sealed class Lexicon
{
    private const string Key = "lexicon";
    private const int LeastCount = 3;
    private const int MostEntries = 30_000;

    private static readonly string[] Tags =
    [
        "VERB", "AUX", "NOUN", "PROPN", "PRON", "DET", "ADJ", "ADV", "ADP", "NUM", "CCONJ", "SCONJ", "PART", "INTJ",
        "PUNCT", "SYM",
    ];

    private readonly Dictionary<uint, byte> _classes = [];

    public Lexicon(ComponentSpec spec)
    {
        foreach (string entry in spec.List(Key))
        {
            _classes[ulong.TryParse(entry, NumberStyles.HexNumber, CultureInfo.InvariantCulture, out ulong value)
                ? (uint)(value >> 8)
                : throw new InvalidDataException("its lexicon is malformed")] = (byte)value;
        }
    }

    public static bool IsVerb(byte tokenClass) => tokenClass >> 1 is 1 or 2;

    /// <summary>Counts a token that is not the first of its sentence.</summary>
    public static void Count(Tally census, uint key, string tag, bool isCapitalised)
    {
        int index = Array.IndexOf(Tags, tag);
        int tokenClass = (2 * (1 + (index < 0 ? Tags.Length : index))) + (isCapitalised ? 1 : 0);
        census.Add($"{Key}/{key:x8}{tokenClass:x2}");
    }

    public static void Configure(ComponentSpec spec, Tally census) => spec.Set(
        Key,
        census.Group(Key).GroupBy(pair => pair.Key[..8])
            .Select(token => (Count: token.Sum(pair => pair.Value), Entry: token.MaxBy(pair => pair.Value).Key))
            .Where(token => token.Count >= LeastCount).OrderByDescending(token => token.Count).Take(MostEntries)
            .Select(token => token.Entry));

    /// <summary>0 for a rare token.</summary>
    public byte ClassOf(uint key) => _classes.TryGetValue(key, out byte tokenClass) ? tokenClass : (byte)0;
}
