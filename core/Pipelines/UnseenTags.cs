using System.Runtime.CompilerServices;
using Espalier.Features;
using Espalier.Formats;

namespace Espalier.Pipelines;

/// <summary>Counts the words whose coarse tag the parser did not meet in training: a sign of another tag set.</summary>
internal sealed class UnseenTags(Model model)
{
    private const string Key = "unseen-tags";

    /// <summary>A rare tag of the right set stays well below one word in this many.</summary>
    private const int OneIn = 5;

    private readonly HashSet<uint> _known = KnownTags(model);
    private long _words;

    /// <summary>The warning, if any. It uses the totals of a whole job, so sharding does not change it.</summary>
    public static string? Warning(Tally tally) => tally[Key] > 0 && OneIn * tally[Key] >= tally["words"]
        ? FormattableString.Invariant($"{tally[Key]:N0} of {tally["words"]:N0} words have a tag that the model ")
            + "was not trained on, so the parses will be poor; use the model's tag set, or --retag if it has a tagger"
        : null;

    [MethodImpl(Hot.Path)]
    public void Count(Sentence sentence)
    {
        for (int word = 1; word <= sentence.WordCount && _known.Count > 0; word++)
        {
            _words += _known.Contains(Spelling.Hash(TagSet.CoarseTag(sentence, word))) ? 0 : 1;
        }
    }

    public void Summarise(Tally tally)
    {
        if (_words > 0)
        {
            tally.Add(Key, _words);
            _words = 0;
        }
    }

    private static HashSet<uint> KnownTags(Model model)
    {
        var known = new HashSet<uint>();
        foreach (string tag in model.Parts.Select(part => part.Component.Spec)
            .Where(spec => spec.Has(TagSet.CoarseTagsKey)).SelectMany(spec => spec.List(TagSet.CoarseTagsKey)))
        {
            known.Add(Spelling.Hash(Symbols.Encode(tag)));
        }

        return known;
    }
}
