using Espalier.Features;
using Espalier.Formats;

namespace Espalier.Parsers.Ternary;

/// <summary>
/// Finds the coarse tag of coordinating conjunctions: the one whose words most often join two words of one tag, either
/// as the head of both, under one label, or standing between a word and its head.
/// </summary>
internal static class Conjunctions
{
    private const string Seen = "conjunction-candidates";
    private const string Joining = "conjunction-joins";

    /// <summary>A tag with fewer than one word in this many says too little.</summary>
    private const int RarestTag = 200;

    public static void Count(Tally tally, Sentence sentence)
    {
        for (int word = 1; word <= sentence.WordCount; word++)
        {
            if (!Punctuation.IsPunctuation(sentence.Word(word, Column.Form)))
            {
                string tag = Symbols.Decode(TagSet.CoarseTag(sentence, word));
                tally.Add($"{Seen}/{tag}");
                tally.Add($"{Joining}/{tag}", HeadsLikes(sentence, word) || LinksLikes(sentence, word) ? 1 : 0);
            }
        }
    }

    /// <summary>One tag, or none if no word joins anything.</summary>
    public static string[] Choose(Tally tally)
    {
        long words = tally.Group(Seen).Sum(pair => pair.Value);
        return
        [
            .. tally.Group(Seen).Where(pair => pair.Value * RarestTag >= words && tally[$"{Joining}/{pair.Key}"] > 0)
                .OrderByDescending(pair => (double)tally[$"{Joining}/{pair.Key}"] / pair.Value)
                .Select(pair => pair.Key).Take(1),
        ];
    }

    private static bool HeadsLikes(Sentence sentence, int word)
    {
        int left = sentence.Heads[..word].LastIndexOf(word);
        int right = word + sentence.Heads[word..].IndexOf(word);
        return left > 0 && right > word && SameTag(sentence, left, right)
            && sentence.Word(left, Column.Deprel).SequenceEqual(sentence.Word(right, Column.Deprel));
    }

    private static bool LinksLikes(Sentence sentence, int word)
    {
        int head = sentence.Heads[word];
        int above = head > 0 ? sentence.Heads[head] : 0;
        return above > 0 && (head < word) != (above < word) && SameTag(sentence, head, above);
    }

    private static bool SameTag(Sentence sentence, int one, int other) =>
        TagSet.CoarseTag(sentence, one).SequenceEqual(TagSet.CoarseTag(sentence, other));
}
