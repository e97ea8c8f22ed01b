using Espalier.Learning;

namespace Espalier.Features;

/// <summary>
/// Decides how a treebank's tags become atoms. A fine tag set helps only while its pairs and triples are dense enough
/// to learn, so the fine tag is built up from the coarse one, by the attributes that say most about the relation.
/// </summary>
internal static class TagSetBuilder
{
    private const int WordsPerFineTag = 200;
    private const int MostFineTags = 120;

    /// <summary>An attribute must put this share of the words right to be worth a sparser tag.</summary>
    private const double LeastGain = 0.004;

    public static void Configure(ComponentSpec spec, Tally census)
    {
        TagCount[] counts = TreebankCensus.TagCounts(census);
        HashSet<string>[] all = Attributes(counts);
        HashSet<string>[] attributes =
        [
            .. all.Take(TagSet.AgreeingAttributes),
            .. all.Skip(TagSet.AgreeingAttributes)
                .OrderByDescending(attribute => Purity(counts, tags => $"{tags.Pos}\t{Value(attribute, tags)}"))
                .Take(TagSet.Attributes - TagSet.AgreeingAttributes),
        ];
        spec.Set(
            TagSet.AttributesKey, attributes.Select(items => string.Join('|', items.Order(StringComparer.Ordinal))));
        spec.Set(TagSet.FineTagKey, FineTag(counts, attributes, TreebankCensus.Words(census)));
        spec.Set(TagSet.CoarseTagsKey, Commonest(counts.Select(tags => (tags.Pos, tags.Count))));
        spec.Set(TagSet.VerbKey, TreebankCensus.CommonestRootTag(census));
    }

    private static IEnumerable<string> Commonest(IEnumerable<(string Item, long Count)> counts) =>
        counts.GroupBy(pair => pair.Item, pair => pair.Count).OrderByDescending(group => group.Sum())
            .Select(g => g.Key);

    /// <summary>
    /// Groups feature values into attributes, the commonest first. <c>Case=Nom</c> says where it belongs. A bare
    /// value joins the first attribute with none of whose values it is ever seen.
    /// </summary>
    private static HashSet<string>[] Attributes(TagCount[] counts)
    {
        const int MostValues = 2000;
        string[] values =
            [.. Commonest(counts.SelectMany(tags => tags.Features, (tags, value) => (value, tags.Count)))
                .Take(MostValues)];
        ILookup<string, TagCount> uses = counts.SelectMany(tags => tags.Features, (tags, value) => (tags, value))
            .ToLookup(use => use.value, use => use.tags);
        var bare = new List<HashSet<string>>();
        foreach (string value in values.Where(value => !value.Contains('=')))
        {
            HashSet<string> companions = [.. uses[value].SelectMany(tags => tags.Features)];
            if (bare.Find(attribute => !attribute.Overlaps(companions)) is { } free)
            {
                free.Add(value);
            }
            else
            {
                bare.Add([value]);
            }
        }

        return
        [
            .. values.Where(value => value.Contains('=')).GroupBy(value => value.Split('=')[0])
                .Select(group => group.ToHashSet()).Concat(bare)
                .OrderByDescending(attribute => attribute.Sum(value => uses[value].Sum(tags => tags.Count))),
        ];
    }

    private static List<string> FineTag(TagCount[] counts, HashSet<string>[] attributes, long words)
    {
        List<(string Name, Func<TagCount, string> Value)> unused =
        [
            (TagSet.Xpos, tags => tags.Xpos),
            .. attributes.Select((attribute, index) =>
                (TagSet.AttributeName(index), (Func<TagCount, string>)(tags => Value(attribute, tags)))),
        ];
        var chosen = new List<string>();
        Func<TagCount, string> current = tags => tags.Pos;
        long most = Math.Min(MostFineTags, words / WordsPerFineTag);
        while (true)
        {
            Func<TagCount, string> before = current;
            var best = unused
                .Select(part => (part, Tag: (Func<TagCount, string>)(tags => $"{before(tags)}\t{part.Value(tags)}")))
                .Where(next => Inventory(counts, next.Tag, words) <= most)
                .Select(next => (next.part, next.Tag, Purity: Purity(counts, next.Tag)))
                .OrderByDescending(next => next.Purity).FirstOrDefault();
            if (best.Tag is null || best.Purity - Purity(counts, before) < LeastGain * words)
            {
                return chosen;
            }

            chosen.Add(best.part.Name);
            unused.Remove(best.part);
            current = best.Tag;
        }
    }

    private static string Value(HashSet<string> attribute, TagCount tags) =>
        Array.Find(tags.Features, attribute.Contains) ?? "";

    /// <summary>The number of tags that cover all but a hundredth of the words.</summary>
    private static int Inventory(TagCount[] counts, Func<TagCount, string> tag, long words)
    {
        long left = words - (words / 100);
        return counts.GroupBy(tag, tags => tags.Count).Select(group => group.Sum()).OrderDescending()
            .TakeWhile(count => (left -= count) + count > 0).Count();
    }

    /// <summary>
    /// How many words would get their relation by copying another word of their tag, drawn at random. Leaving the word
    /// itself out penalises sparse tags, and unlike entropy this needs no logarithm, whose last bit varies by platform.
    /// </summary>
    private static double Purity(TagCount[] counts, Func<TagCount, string> tag) =>
        counts.GroupBy(tag).Sum(group =>
            group.GroupBy(tags => tags.Relation, tags => tags.Count).Select(same => same.Sum()).Sum(n => n * (n - 1.0))
            / group.Sum(tags => tags.Count));
}
