using System.Runtime.CompilerServices;
using Espalier.Unicode;

namespace Espalier.Text.Tokenising;

/// <summary>Joins a passage's pieces into tokens, from left to right.</summary>
internal sealed class TokenJoiner(TokeniserModel model, Classifier classifier)
{
    private const int Lookahead = 10;

    /// <summary>Replaces the pieces by tokens. A learner gives the truth.</summary>
    [MethodImpl(Hot.Path)]
    public void Join(Passage passage, GoldText? gold = null)
    {
        int count = 0;
        Piece token = passage[0];
        Piece before = default;
        for (int at = 0; at < passage.Count; at++)
        {
            Piece left = passage[at];
            ref Piece right = ref passage[at + 1];
            bool joins = at + 1 < passage.Count && (!left.SpaceAfter || model.HasSpacesInForms)
                && right.End - token.Start <= Passage.LongestToken && ((left.Shape | right.Shape) & Shape.Space) == 0
                && (left.Edges & Edges.EndsToken) == 0 && (right.Edges & Edges.IsFixed) == 0;
            if (joins)
            {
                bool? truth = gold is null ? null : !gold.EndsToken(left.End);
                joins = MayJoin(token, right, truth)
                    && classifier.Answer(Describe(passage, at, before, token, passage[count - 1]), truth);
            }

            if (joins)
            {
                passage.Merge(ref token, right);
            }
            else
            {
                token.Class = model.Lexicon.ClassOf(token.Key);
                passage[count++] = token;
                token = right;
            }

            before = left;
        }

        passage.Truncate(count);
    }

    private static bool IsWord(in Piece piece) => (piece.Shape & (Shape.Letter | Shape.Capitalised)) != 0;

    /// <summary>Rules out many places, such as that before a comma and a space, at little cost.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool MayJoin(in Piece token, in Piece right, bool? truth)
    {
        if (model.ScreeningMargin is not { } margin)
        {
            return true;
        }

        FeatureList features = classifier.Ask(Question.MayJoin);
        features.Add((uint)token.Shape, right.Key, token.SpaceAfter ? 1u : 0, right.SpaceAfter ? 1u : 0);
        features.Add(token.Key, (uint)right.Shape, token.SpaceAfter ? 1u : 0);
        return !classifier.RulesOut(features.Indexes, margin, truth);
    }

    [MethodImpl(Hot.Path)]
    private ReadOnlySpan<int> Describe(Passage passage, int at, in Piece before, in Piece token, in Piece previous)
    {
        ref Piece left = ref passage[at];
        ref Piece right = ref passage[at + 1];
        ref Piece second = ref passage[at + 2];
        ref Piece third = ref passage[at + 3];
        uint gap = left.SpaceAfter ? 1u : 0;
        (uint l, uint r, uint s) = (left.Key + gap, right.Key + (right.SpaceAfter ? 1u : 0), second.Key);
        uint longer = Graphemes.Extend(token.Key, passage.Keys(right)[0]);
        uint known = model.Lexicon.ClassOf(token.Key);
        FeatureList features = classifier.Ask(Question.Join);
        features.Add(left.Look, right.Look);
        features.Add(l);
        features.Add(r, gap);
        features.Add(l, right.Key);
        features.Add(l, right.Look);
        features.Add(left.Look, r);
        features.Add(before.Key, l);
        features.Add(before.Key, l, right.Key);
        features.Add(before.Look, l, right.Look);
        features.Add(before.Spelt, left.Look, r);
        features.Add(l, r, s);
        features.Add(r, s, gap);
        features.Add(r, s, third.Key, gap);
        features.Add(l, r, s, third.Key);
        features.Add(left.Look, r, second.Look);
        features.Add(l, r, second.Look);
        features.Add(l, right.Look, second.Spelt);
        features.Add(token.Look, r, second.Look, third.Look);
        features.Add(token.Look, r, second.Look, third.Spelt);
        features.Add(token.Key, gap);
        features.Add(token.Key, right.Key, gap);
        features.Add(token.Spelt, r, s);
        features.Add(token.Look, l, right.Look);
        features.Add(token.Look, r, known);
        features.Add(previous.Key, token.Key, gap);
        features.Add(previous.Look, token.Look, r, second.Look == 0 ? 1u : 0);
        features.Add(known, model.Lexicon.ClassOf(longer), token.Look, right.Look);
        features.Add(passage.Suffix(token, 3), right.Key, gap);
        if (!left.SpaceAfter && IsWord(left) && IsWord(right))
        {
            uint further = LongestKnown(passage, token.Key, right);
            uint next = LongestKnown(passage, 0, right);
            features.Add(further >> 8, next >> 8, known == 0 ? 0u : 1, token.Look);
            features.Add(further, token.Look);
            features.Add(next, known);
            features.Add(further >> 8, next >> 8, token.Key);
        }

        return features.Indexes;
    }

    /// <summary>
    /// The most graphemes from a piece on that complete a token of the lexicon, times 256, plus that token's class.
    /// </summary>
    private uint LongestKnown(Passage passage, uint key, in Piece from)
    {
        (uint longest, uint length) = (0, 0);
        foreach (uint grapheme in passage.KeysFrom(from, Lookahead))
        {
            length++;
            uint known = model.Lexicon.ClassOf(key = Graphemes.Extend(key, grapheme));
            longest = known == 0 ? longest : (length << 8) + known;
        }

        return longest;
    }
}
