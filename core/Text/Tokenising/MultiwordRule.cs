using System.Text;
using Espalier.Unicode;

namespace Espalier.Text.Tokenising;

internal enum RulePlace
{
    Whole,
    Suffix,
    Prefix,
}

/// <summary>
/// Replaces a token, or its end or start, by words. What an affix leaves of the token is a word too. As text it is its
/// place, the letters replaced and the words, with tabs between.
/// </summary>
internal sealed class MultiwordRule
{
    /// <summary>So that a sentence of the most tokens stays within the limit of words.</summary>
    public const int MostWords = 8;

    /// <exception cref="InvalidDataException">The text is not a rule.</exception>
    public MultiwordRule(string text)
    {
        string[] cells = text.Split('\t');
        if (cells.Length is < 3 or > MostWords + 2 || cells.Contains("") || cells[0] is not ("0" or "1" or "2"))
        {
            throw new InvalidDataException("a rule for multiword tokens is malformed");
        }

        (Text, Place) = (text, (RulePlace)(cells[0][0] - '0'));
        Keys = Graphemes.Keys(Encoding.UTF8.GetBytes(cells[1]));
        Words = [.. cells[2..].Select(Encoding.UTF8.GetBytes)];
        WordKeys = [.. Words.Select(word => Graphemes.Keys(word))];
        OnlyCuts = WordKeys.SelectMany(keys => keys).SequenceEqual(Keys)
            && !cells[1].Any(character => char.IsWhiteSpace(character));
        Id = Keys.Aggregate((uint)Place, Graphemes.Extend);
    }

    public string Text { get; }

    public RulePlace Place { get; }

    /// <summary>The graphemes that it replaces.</summary>
    public uint[] Keys { get; }

    public byte[][] Words { get; }

    public uint[][] WordKeys { get; }

    /// <summary>Whether the words spell what they replace. They are then cut from the token as it is written.</summary>
    public bool OnlyCuts { get; }

    public uint Id { get; }

    public static string Spell(RulePlace place, string replaced, IEnumerable<string> words) =>
        $"{(int)place}\t{replaced}\t{string.Join('\t', words)}";

    /// <summary>Whether it makes of a token the words that a rule for the whole token does.</summary>
    public bool Agrees(MultiwordRule whole)
    {
        uint[][] words = Place switch
        {
            RulePlace.Suffix => [whole.Keys[..^Keys.Length], .. WordKeys],
            RulePlace.Prefix => [.. WordKeys, whole.Keys[Keys.Length..]],
            _ => WordKeys,
        };
        return words.Length == whole.WordKeys.Length
            && words.Zip(whole.WordKeys).All(pair => pair.First.SequenceEqual(pair.Second));
    }
}
