using System.Runtime.CompilerServices;
using Espalier.Unicode;

namespace Espalier.Text.Tokenising;

/// <summary>Decides after each token whether the sentence ends. It never looks before the sentence's start.</summary>
internal sealed class SentenceSplitter(TokeniserModel model, Classifier classifier)
{
    /// <summary>A sentence is ended by force at this many tokens, or once it spans <see cref="MostBytes"/>.</summary>
    public const int MostTokens = 500;
    public const int MostBytes = 32 << 10;

    /// <summary>The index after the last token of the sentence that starts at <paramref name="first"/>.</summary>
    [MethodImpl(Hot.Path)]
    public int EndOfSentence(Passage passage, int first, bool onlyByForce, GoldText? gold = null)
    {
        var seen = new History(passage[first]);
        for (int at = first; at + 1 < passage.Count; at++)
        {
            if (at + 1 - first >= MostTokens || passage[at + 1].Start - passage[first].Start >= MostBytes)
            {
                return at + 1;
            }

            if (!onlyByForce)
            {
                seen.Add(passage[at]);
                bool? truth = gold is null ? null : passage[at].End >= gold.FirstSentenceEnd;
                if (MayEnd(passage[at], passage[at + 1], truth)
                    && classifier.Answer(Describe(passage, at, first, seen), truth))
                {
                    return at + 1;
                }
            }
        }

        return passage.Count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Kind(in Piece token) => (uint)token.Shape | ((uint)token.Class << 8);

    /// <summary>Punctuation as itself, and a word as its kind.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Outline(in Piece token) =>
        ((token.Shape & ~(Shape.Punctuation | Shape.Symbol)) == 0 ? token.Key : Kind(token) << 1)
        + (token.SpaceAfter ? 1u : 0);

    /// <summary>Rules out most places, such as those between two words in lower case, at little cost.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool MayEnd(in Piece left, in Piece right, bool? truth)
    {
        if (model.ScreeningMargin is not { } margin)
        {
            return true;
        }

        FeatureList features = classifier.Ask(Question.MayEndSentence);
        features.Add(Outline(left), (uint)right.Shape);
        features.Add((uint)left.Shape, Outline(right), left.SpaceAfter ? 1u : 0);
        return !classifier.RulesOut(features.Indexes, margin, truth);
    }

    [MethodImpl(Hot.Path)]
    private ReadOnlySpan<int> Describe(Passage passage, int at, int first, in History seen)
    {
        ref Piece earlier = ref passage[at - 2 < first ? -1 : at - 2];
        ref Piece before = ref passage[at - 1 < first ? -1 : at - 1];
        ref Piece left = ref passage[at];
        ref Piece right = ref passage[at + 1];
        ref Piece second = ref passage[at + 2];
        (uint b, uint l, uint r, uint s) = (Outline(before), Outline(left), Outline(right), Outline(second));
        uint length = (uint)(at - first < 4 ? at - first : 2 + int.Log2(at - first));
        uint gap = left.SpaceAfter ? 1u : 0;
        uint capital = (uint)right.Shape;
        uint ending = passage.Suffix(left, 1) + gap;
        FeatureList features = classifier.Ask(Question.EndSentence);
        features.Add(left.Look, right.Look);
        features.Add(left.Spelt);
        features.Add(right.Spelt, gap);
        features.Add(left.Spelt, capital);
        features.Add(left.Look, right.Spelt);
        features.Add(left.Key, right.Spelt);
        features.Add(before.Key, left.Spelt);
        features.Add(right.Spelt, second.Key);
        features.Add(l);
        features.Add(r, gap);
        features.Add(l, r);
        features.Add(b, l, capital);
        features.Add(b, l, r);
        features.Add(l, r, s);
        features.Add(r, s, Outline(passage[at + 3]));
        features.Add(Outline(earlier), b, l);
        features.Add(right.Spelt, s);
        features.Add(ending, (uint)left.Shape, capital);
        features.Add(before.Look, l, capital);
        features.Add(length, l, seen.HasVerb);
        features.Add(length, r, seen.HasVerb);
        features.Add(seen.Open, l, capital);
        features.Add(seen.Open, (uint)left.Shape, r, gap);
        features.Add(seen.First, length, capital);
        features.Add(seen.First, l);
        features.Add(seen.Opening, (uint)left.Shape, capital, seen.Shapes);
        features.Add(seen.Shapes, r, seen.HasVerb);
        return features.Indexes;
    }

    /// <summary>What the sentence holds so far.</summary>
    private struct History(Piece first)
    {
        private static readonly uint[] Marks = Graphemes.Keys("\"()[]"u8);
        private static readonly uint Quote = Graphemes.Extend(0, Marks[0]);
        private static readonly uint Round = Graphemes.Extend(0, Marks[1]);
        private static readonly uint RoundEnd = Graphemes.Extend(0, Marks[2]);
        private static readonly uint Square = Graphemes.Extend(0, Marks[3]);
        private static readonly uint SquareEnd = Graphemes.Extend(0, Marks[4]);

        public readonly uint First = first.Spelt;
        public readonly uint Opening = Outline(first);

        /// <summary>1 inside quotation marks, and 2 inside brackets.</summary>
        public uint Open;
        public uint HasVerb;
        public uint Shapes;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(in Piece token)
        {
            uint key = token.Key;
            Open = key == Quote ? Open ^ 1
                : key == Round || key == Square ? Open | 2
                : key == RoundEnd || key == SquareEnd ? Open & 1
                : Open;
            HasVerb |= Lexicon.IsVerb(token.Class) ? 1u : 0;
            Shapes |= 1u << (token.Shape == Shape.Lower ? 0 : (token.Shape & Shape.Digit) != 0 ? 1 : 2);
        }
    }
}
