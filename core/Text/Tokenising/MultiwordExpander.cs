using System.Runtime.CompilerServices;
using Espalier.Unicode;

namespace Espalier.Text.Tokenising;

/// <summary>Decides from its context whether a token that a rule fits is a multiword token.</summary>
internal sealed class MultiwordExpander(TokeniserModel model, Classifier classifier)
{
    /// <summary>The rule to apply to a token of the sentence that starts at token <paramref name="first"/>.</summary>
    [MethodImpl(Hot.Path)]
    public MultiwordRule? RuleFor(Passage passage, int at, int first, GoldText? gold = null)
    {
        ref Piece token = ref passage[at];
        ReadOnlySpan<uint> keys = passage.Keys(token);
        if (model.Multiwords.Find(keys) is not { } rule || (token.Shape & Shape.Space) != 0
            || (token.Edges & Edges.IsFixed) != 0 || (passage.IsFolded && !CanCut(passage, token, rule)))
        {
            return null;
        }

        ref Piece before = ref passage[at == first ? -1 : at - 1];
        ref Piece after = ref passage[at + 1];
        ReadOnlySpan<uint> stem = rule.Place == RulePlace.Prefix ? keys[rule.Keys.Length..] : keys[..^rule.Keys.Length];
        uint stemKey = 0;
        foreach (uint key in stem)
        {
            stemKey = Graphemes.Extend(stemKey, key);
        }

        (uint id, uint stemClass) = (rule.Id, model.Lexicon.ClassOf(stemKey));
        bool? truth = gold?.EndsMultiword(token.End);
        if (!MayExpand(token, id, stemClass, truth))
        {
            return null;
        }

        FeatureList features = classifier.Ask(Question.Expand);
        features.Add((uint)rule.Place);
        features.Add(id);
        features.Add(token.Key);
        features.Add(token.Key, (uint)token.Shape);
        features.Add(token.Key, before.Key);
        features.Add(token.Key, after.Key);
        features.Add(token.Key, before.Class);
        features.Add(token.Key, after.Class);
        features.Add(id, token.Look);
        features.Add(id, stemClass, token.Class);
        features.Add(id, stemClass, after.Class);
        features.Add(id, before.Key);
        features.Add(id, after.Key);
        features.Add(id, passage.Suffix(token, rule.Keys.Length + 1));
        features.Add(id, passage.Suffix(token, rule.Keys.Length + 2));
        return classifier.Answer(features.Indexes, truth) ? rule : null;
    }

    /// <summary>Rules out the many tokens that only happen to end as a multiword token does, at little cost.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool MayExpand(in Piece token, uint rule, uint stemClass, bool? truth)
    {
        if (model.ScreeningMargin is not { } margin)
        {
            return true;
        }

        FeatureList features = classifier.Ask(Question.MayExpand);
        features.Add(rule, stemClass, token.Class, (uint)token.Shape);
        features.Add(token.Key);
        return !classifier.RulesOut(features.Indexes, margin, truth);
    }

    /// <summary>No word may end inside a ligature, whose letters were all typed at one offset.</summary>
    private static bool CanCut(Passage passage, in Piece token, MultiwordRule rule)
    {
        int first = rule.Place == RulePlace.Suffix ? token.Limit - rule.Keys.Length : token.First;
        for (int at = Math.Max(first, token.First + 1); at <= first + rule.Keys.Length && at < token.Limit; at++)
        {
            if (passage.OffsetOf(at) == passage.OffsetOf(at - 1))
            {
                return false;
            }
        }

        return true;
    }
}
