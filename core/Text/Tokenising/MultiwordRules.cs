using System.Runtime.CompilerServices;
using Espalier.Learning;
using Espalier.Unicode;

namespace Espalier.Text.Tokenising;

/// <summary>
/// The one rule that may expand a token: that of the whole token, else of its longest suffix, else of its longest
/// prefix. A token has its own rule only where the affixes fail, so that common tokens teach the affixes' features.
/// </summary>
internal sealed class MultiwordRules
{
    private const string Key = "multiwords";

    /// <summary>An affix must be seen in this many different tokens.</summary>
    private const int LeastTypes = 3;
    private const uint FromEnd = 1;
    private const uint FromStart = 2;
    private const uint Edge = 3;

    /// <summary>Two tries, as the keys of their paths. A path that only leads on has null.</summary>
    private readonly Dictionary<uint, MultiwordRule?> _paths = [];

    /// <summary>By the hash of one or two graphemes, whether a rule ends in them. That rules out most tokens.</summary>
    private readonly bool[] _endings = new bool[1 << 12];
    private readonly bool _hasPrefixes;

    public MultiwordRules(ComponentSpec spec)
        : this(spec.List(Key).Select(text => new MultiwordRule(text)))
    {
    }

    private MultiwordRules(IEnumerable<MultiwordRule> rules)
    {
        foreach (MultiwordRule rule in rules)
        {
            bool isPrefix = rule.Place == RulePlace.Prefix;
            uint path = isPrefix ? FromStart : FromEnd;
            foreach (uint key in isPrefix ? rule.Keys : Enumerable.Reverse(rule.Keys))
            {
                _paths.TryAdd(path = Graphemes.Extend(path, key), null);
            }

            path = rule.Place == RulePlace.Whole ? Graphemes.Extend(path, Edge) : path;
            _paths[path] = _paths.GetValueOrDefault(path) ?? rule;
            _hasPrefixes |= isPrefix;
            if (rule.Keys is [.., uint last])
            {
                Ending(rule.Keys is [.., uint before, _] ? before : 0, last) = true;
            }
        }
    }

    public static void Count(Tally census, string token, IEnumerable<string> words) =>
        census.Add($"{Key}/{MultiwordRule.Spell(RulePlace.Whole, token, words).ToLowerInvariant()}");

    public static void Configure(ComponentSpec spec, Tally census)
    {
        MultiwordRule[] tokens =
        [
            .. census.Group(Key).OrderByDescending(pair => pair.Value).Select(pair => new MultiwordRule(pair.Key))
                .DistinctBy(rule => rule.Id),
        ];
        List<MultiwordRule> rules = [];
        IEnumerable<MultiwordRule> Unexplained()
        {
            var known = new MultiwordRules(rules);
            return [.. tokens.Where(token => known.Find(token.Keys)?.Agrees(token) != true)];
        }

        foreach (RulePlace place in (RulePlace[])[RulePlace.Suffix, RulePlace.Prefix])
        {
            rules.AddRange(Unexplained().Select(token => AffixOf(token, place)).OfType<string>().CountBy(text => text)
                .Where(pair => pair.Value >= LeastTypes).OrderByDescending(pair => pair.Value)
                .Select(pair => new MultiwordRule(pair.Key)));
        }

        spec.Set(Key, rules.Concat(Unexplained()).Select(rule => rule.Text));
    }

    [MethodImpl(Hot.Path)]
    public MultiwordRule? Find(ReadOnlySpan<uint> token)
    {
        if (!_hasPrefixes && token is [.., uint last]
            && !(Ending(0, last) | Ending(token[Math.Max(token.Length - 2, 0)], last)))
        {
            return null;
        }

        MultiwordRule? found = null;
        MultiwordRule? rule;
        uint path = FromEnd;
        for (int at = token.Length - 1; at >= 0; at--)
        {
            if (!_paths.TryGetValue(path = Graphemes.Extend(path, token[at]), out rule))
            {
                break;
            }

            found = (at > 0 ? rule : _paths.GetValueOrDefault(Graphemes.Extend(path, Edge))) ?? found;
        }

        if (found is null)
        {
            path = FromStart;
            for (int at = 0; at + 1 < token.Length; at++)
            {
                if (!_paths.TryGetValue(path = Graphemes.Extend(path, token[at]), out rule))
                {
                    break;
                }

                found = rule ?? found;
            }
        }

        // Paths are hashes, so two may collide.
        return found is not null && Matches(found, token) ? found : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref bool Ending(uint before, uint last) =>
        ref _endings[(((last * 0x85EBCA77) + before) * 0x9E3779B1) >> 20];

    private static bool Matches(MultiwordRule rule, ReadOnlySpan<uint> token) => rule.Place == RulePlace.Whole
        ? token.SequenceEqual(rule.Keys)
        : token.Length > rule.Keys.Length
            && (rule.Place == RulePlace.Suffix ? token.EndsWith(rule.Keys) : token.StartsWith(rule.Keys));

    private static string? AffixOf(MultiwordRule whole, RulePlace place)
    {
        string[] cells = whole.Text.Split('\t');
        (string token, string stem) = (cells[1], place == RulePlace.Suffix ? cells[2] : cells[^1]);
        return token.Length <= stem.Length ? null
            : place == RulePlace.Suffix && token.StartsWith(stem, StringComparison.Ordinal)
                ? MultiwordRule.Spell(place, token[stem.Length..], cells[3..])
            : place == RulePlace.Prefix && token.EndsWith(stem, StringComparison.Ordinal)
                ? MultiwordRule.Spell(place, token[..^stem.Length], cells[2..^1])
            : null;
    }
}
