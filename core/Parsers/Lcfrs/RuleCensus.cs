using System.Buffers;
using Espalier.Corpora;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Grammar;
using Espalier.Grammar.Chart;

namespace Espalier.Parsers.Lcfrs;

/// <summary>Counts the markovised rules of training data, beside another census.</summary>
/// <remarks>
/// Each rule of a construction tree is binarised from its anchor outwards, so that every step makes one arc that can be
/// scored. A <see cref="Factorisation"/> may join two dependents first, and would not do. The next dependent is the
/// first that does not raise the fan-out, right before left and near before far, or else the one that raises it least.
/// </remarks>
internal sealed class RuleCensus(ISentenceProcessor inner) : ISentenceProcessor
{
    public const string Group = "rules";

    private readonly ConstructionTree _tree = new();
    private readonly Dictionary<MarkovRule, long> _counts = [];
    private readonly List<short> _waiting = [];
    private bool[] _taken = [];

    public void Process(Sentence sentence, IBufferWriter<byte> output)
    {
        inner.Process(sentence, output);
        _tree.Compute(sentence.Heads);
        Count(sentence, 0, [Template.Anchor, .. _tree.TemplateOf(0)]);
        for (int word = 1; word <= sentence.WordCount; word++)
        {
            Count(sentence, word, _tree.TemplateOf(word));
        }
    }

    public void Summarise(Tally tally)
    {
        inner.Summarise(tally);
        tally.Add(_counts.Select(pair => KeyValuePair.Create($"{Group}/{pair.Key}", pair.Value)));
        _counts.Clear();
    }

    private static string Tag(Sentence sentence, int word) =>
        word == 0 ? "" : Symbols.Decode(TagSet.CoarseTag(sentence, word));

    private void Count(Sentence sentence, int head, ReadOnlySpan<short> template)
    {
        ReadOnlySpan<int> children = _tree.ChildrenOf(head);
        Buffers.Take(ref _taken, children.Length + 1).Clear();
        _taken[Template.Anchor] = true;

        // Arguments are numbered by their first blocks, so those that begin left of the anchor come first.
        int lefts = Template.Rank(template[..template.IndexOf(Template.Anchor)]);
        for (int place = 1; place <= children.Length; place++)
        {
            _waiting.Add((short)(lefts + place <= children.Length ? lefts + place : children.Length + 1 - place));
        }

        for ((History history, int fanOut) = (History.None, 1); _waiting.Count > 0;)
        {
            (short next, int least, BinaryYield yield) = (0, int.MaxValue, default);
            for (int place = 0; place < _waiting.Count && least > fanOut; place++)
            {
                (BinaryYield joined, int blocks) = Join(template, _waiting[place]);
                (next, least, yield) = blocks < least ? (_waiting[place], blocks, joined) : (next, least, yield);
            }

            int dependent = children[next - 1];
            if (Math.Max(Math.Max(fanOut, least), _tree.FanOutOf(dependent)) <= Cover.MostBlocks)
            {
                var rule = new MarkovRule(Tag(sentence, head), history, yield, Tag(sentence, dependent));
                _counts[rule] = _counts.GetValueOrDefault(rule) + 1;
            }

            _waiting.Remove(next);
            (_taken[next], history, fanOut) = (true, MarkovRule.After(yield), least);
        }
    }

    /// <summary>
    /// How the arguments taken so far join one more, and the fan-out of the result. The function means nothing past
    /// <see cref="Cover.MostBlocks"/>.
    /// </summary>
    private (BinaryYield Yield, int FanOut) Join(ReadOnlySpan<short> template, short argument)
    {
        (BinaryYield yield, int fanOut, uint previous) = (default, 0, BinaryYield.Gap);
        foreach (short item in template)
        {
            uint symbol = item == argument ? BinaryYield.Dependent
                : item != Template.Gap && _taken[item] ? BinaryYield.Head
                : BinaryYield.Gap;
            if (symbol != previous && symbol != BinaryYield.Gap)
            {
                bool opens = previous == BinaryYield.Gap;
                yield = (opens && fanOut > 0 ? yield.Then(BinaryYield.Gap) : yield).Then(symbol);
                fanOut += opens ? 1 : 0;
            }

            previous = symbol;
        }

        return (yield, fanOut);
    }
}
