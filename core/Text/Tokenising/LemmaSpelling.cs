using System.Text;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Unicode;

namespace Espalier.Text.Tokenising;

/// <summary>
/// The typography of a treebank's lemmas. The lemmatiser sees and predicts folded words, but some treebanks give
/// <c>«</c> the lemma <c>«</c>, or write every lemma with <c>’</c>.
/// </summary>
internal sealed class LemmaSpelling(ComponentSpec spec)
{
    private const string KeptKey = "lemma-characters";
    private const string ApostropheKey = "lemma-apostrophe";
    private const string InForms = "typography-in-forms";
    private const string InLemmas = "typography-in-lemmas";

    /// <summary>The characters that folding changes, and that the treebank's lemmas keep.</summary>
    private readonly string _kept = spec.Text(KeptKey);
    private readonly string _apostrophe = spec.Text(ApostropheKey);

    /// <summary>Whether a lemma may need <see cref="Respell"/> even if folding did not change its form.</summary>
    public bool HasOwnApostrophe => _apostrophe != "'";

    public static void Count(Tally census, Sentence sentence)
    {
        for (int word = 1; word <= sentence.WordCount; word++)
        {
            ReadOnlySpan<byte> lemma = sentence.Word(word, Column.Lemma);
            if (!Cells.IsUnset(lemma))
            {
                Count(census, InForms, sentence.Word(word, Column.Form));
                Count(census, InLemmas, lemma);
            }
        }
    }

    public static void Configure(ComponentSpec spec, Tally census)
    {
        spec.Set(KeptKey, string.Concat(census.Group(InLemmas)
            .Where(pair => 2 * pair.Value > census[$"{InForms}/{pair.Key}"]).Select(pair => pair.Key)));
        spec.Set(ApostropheKey, census.Group(ApostropheKey).OrderByDescending(pair => pair.Value)
            .Select(pair => pair.Key).FirstOrDefault("'"));
    }

    /// <summary>A predicted lemma as the treebank would spell it.</summary>
    public ReadOnlySpan<byte> Respell(ReadOnlySpan<byte> lemma, ReadOnlySpan<byte> typedForm, ref byte[] buffer)
    {
        byte[] plain = [.. Folding.Fold(lemma, ref buffer)];
        if (HasOwnApostrophe && plain.Length > 1 && plain.AsSpan().Contains((byte)'\''))
        {
            return Symbols.Encode(Symbols.Decode(plain).Replace("'", _apostrophe, StringComparison.Ordinal));
        }

        return Folding.Fold(typedForm, ref buffer).SequenceEqual(plain) && KeepsAll(typedForm) ? typedForm : plain;
    }

    /// <summary>The second character of <c>--</c> and of <c>''</c> counts as one that folding changes.</summary>
    private static bool IsChanged(int point, int previous) => (point == previous && point is '-' or '\'')
        || !Folding.PlainSpelling(point).IsEmpty || Folding.IsInvisible(point, previous);

    private static void Count(Tally census, string group, ReadOnlySpan<byte> word)
    {
        for (int at = 0, previous = 0, size; at < word.Length; at += size)
        {
            int point = Folding.ReadPoint(word[at..], out size);
            if (IsChanged(point, previous))
            {
                census.Add($"{group}/{new Rune(point)}");
            }

            if (group == InLemmas && size < word.Length
                && (point == '\'' || Folding.PlainSpelling(point) is [(byte)'\'']))
            {
                census.Add($"{ApostropheKey}/{new Rune(point)}");
            }

            previous = point;
        }
    }

    private bool KeepsAll(ReadOnlySpan<byte> form)
    {
        for (int at = 0, previous = 0, size; at < form.Length; at += size)
        {
            int point = Folding.ReadPoint(form[at..], out size);
            if (IsChanged(point, previous) && !_kept.Contains(char.ConvertFromUtf32(point), StringComparison.Ordinal))
            {
                return false;
            }

            previous = point;
        }

        return true;
    }
}
