using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;

namespace Espalier.Text;

/// <summary>Builds a <see cref="Lexicon"/> from counts, or adds to the one that a spec has.</summary>
/// <remarks>
/// The counts include held-out sentences and every fold. So of a rare form the lexicon says only which labels to
/// consider, never which to prefer: that is left to the weights, which do not see those sentences.
/// </remarks>
internal static class LexiconBuilder
{
    /// <summary>A form is closed if Good and Turing's estimate of a new label is below one in this many.</summary>
    private const int ClosedOdds = 20;
    private const int LeastForClass = 4;
    private const int LeastForEnding = 8;
    private const int MostGuesses = 48;
    private const double GuessedMass = 0.998;

    /// <param name="spec">Where the lexicon is kept.</param>
    /// <param name="counts">The census.</param>
    /// <param name="labels">All labels, in the order of their numbers.</param>
    /// <param name="classOf">The coarse name of a label, from which the forms' classes are made.</param>
    public static void Add(ComponentSpec spec, WordCount[] counts, string[] labels, Func<string, string> classOf)
    {
        var numbers = labels.Index().ToDictionary(label => label.Item, label => label.Index);
        var spelling = new Spelling();
        var forms = new Dictionary<uint, LexiconEntry>();
        var open = new List<Example>();
        foreach (IGrouping<uint, WordCount> form in counts.GroupBy(word => Spell(word).Whole))
        {
            (string Label, long Count)[] own =
            [
                .. form.GroupBy(word => word.Label, (label, same) => (label, Count: same.Sum(word => word.Count)))
                    .OrderByDescending(label => label.Count),
            ];
            long total = own.Sum(label => label.Count);
            bool isClosed = total >= ClosedOdds * (1 + own.Count(label => label.Count == 1));
            IEnumerable<string> usual = own.Where(label => label.Count * 20 >= own[0].Count)
                .Select(label => classOf(label.Label)).Distinct().Take(3);
            uint kind = total < LeastForClass ? 0 : Spelling.Hash(Symbols.Encode(string.Join('\t', usual)));
            forms[form.Key] = new LexiconEntry(isClosed, kind, own.Select(label => numbers[label.Label]).ToArray());
            open.AddRange(
                form.Where(_ => !isClosed).Select(word => new Example(Endings(Spell(word)), numbers[word.Label])));
        }

        var endings = new Dictionary<uint, LexiconEntry>();
        Guess(endings, [.. open], 0, []);
        Merge(spec, Lexicon.FormsKey, forms, labels.Length);
        Merge(spec, Lexicon.EndingsKey, endings, labels.Length);

        Spelling Spell(WordCount word)
        {
            spelling.Read(word.Form);
            return spelling;
        }
    }

    private static uint[] Endings(Spelling word) =>
        [.. Enumerable.Range(-1, Lexicon.LongestEnding + 2).Select(length => Lexicon.EndingKey(word, length))];

    /// <summary>
    /// Ranks the labels of words that share an ending, as Brants (2000) does, smoothed by the next shorter ending with
    /// Witten and Bell's weights. Then it does the same for each longer ending.
    /// </summary>
    private static void Guess(
        Dictionary<uint, LexiconEntry> endings, Example[] words, int depth, Dictionary<int, double> shorter)
    {
        if (words.Length < (depth == 0 ? 1 : LeastForEnding))
        {
            return;
        }

        KeyValuePair<int, int>[] seen = [.. words.CountBy(word => word.Label)];
        double total = words.Length + (depth == 0 ? 0 : seen.Length);
        var shares = shorter.ToDictionary(pair => pair.Key, pair => pair.Value * seen.Length / total);
        foreach ((int label, int count) in seen)
        {
            shares[label] = shares.GetValueOrDefault(label) + (count / total);
        }

        double mass = 0;
        int[] likely =
        [
            .. shares.OrderByDescending(pair => pair.Value).ThenBy(pair => pair.Key).Take(MostGuesses)
                .TakeWhile(pair => (mass += pair.Value) - pair.Value < GuessedMass).Select(pair => pair.Key),
        ];
        endings[words[0].Endings[depth]] = new LexiconEntry(false, 0, likely);
        if (depth + 1 < words[0].Endings.Length)
        {
            foreach (IGrouping<uint, Example> longer in words.GroupBy(word => word.Endings[depth + 1]))
            {
                Guess(endings, [.. longer], depth + 1, shares);
            }
        }
    }

    /// <summary>A form keeps the class that its weights were learned with.</summary>
    private static void Merge(ComponentSpec spec, string key, Dictionary<uint, LexiconEntry> entries, int labels)
    {
        foreach ((uint hash, LexiconEntry old) in Lexicon.Read(spec.Has(key) ? spec.List(key) : [], labels))
        {
            LexiconEntry added = entries.GetValueOrDefault(hash, LexiconEntry.Unknown);
            entries[hash] = new LexiconEntry(
                old.IsClosed || added.IsClosed,
                old.Class == 0 ? added.Class : old.Class,
                old.Labels.Union(added.Labels).ToArray());
        }

        spec.Set(key, Lexicon.Write(entries));
    }

    private sealed record Example(uint[] Endings, int Label);
}
