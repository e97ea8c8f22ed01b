using System.Buffers;
using Espalier.Corpora;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Parsers.ArcFactored;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.Ensemble;

/// <summary>
/// Several tree parsers that learn side by side, each with its own weights, and share one labeller. A member's spec and
/// census lie in the ensemble's, under keys that start with its place in the list.
/// </summary>
internal sealed class EnsembleKind(IReadOnlyList<TreeKind> candidates, string defaultMembers) : TreeParserKind
{
    private const string Members = "members";

    public override string Name => "ensemble";

    public override string Summary => "several parsers, whose votes are decoded into one tree";

    public override IReadOnlyList<ComponentOption> Options { get; } =
    [
        ComponentOption.Text(
            Members, $"The parsers that vote, the best first, with commas between. [default: {defaultMembers}]"),
        ArcModel.NoPruning,
    ];

    public override ISentenceProcessor CreateCensus() =>
        new Census(base.CreateCensus(), candidates.ToDictionary(kind => kind.Name, kind => kind.CreateCensus()));

    public override void Extend(ComponentSpec spec, Tally census)
    {
        base.Extend(spec, census);
        foreach ((int place, TreeKind kind) in MembersOf(spec).Index())
        {
            ComponentSpec member = SpecOf(spec, place, kind);
            kind.Extend(member, new Tally(census.Group(kind.Name)));
            Store(spec, place, member);
        }
    }

    protected internal override void ConfigureSearch(ComponentSpec spec, Tally census)
    {
        spec.Set(Members, spec.Text(Members) is "" ? defaultMembers : spec.Text(Members));
        foreach ((int place, TreeKind kind) in MembersOf(spec).Index())
        {
            ComponentSpec member = kind.NewSpec() with { Resources = spec.Resources };
            kind.Configure(member, new Tally(census.Group(kind.Name)));
            Store(spec, place, member);
        }
    }

    protected internal override Func<Weights, IHeadSearch> OpenSearch(ComponentSpec spec, WeightLayout layout)
    {
        Func<Weights, IHeadSearch> OpenMember(TreeKind kind, int place)
        {
            ComponentSpec member = SpecOf(spec, place, kind);
            member.Set(ArcModel.NoPruning.Name, ArcModel.NoPruning.IsSet(spec));
            return kind.OpenSearch(member, layout.For(member));
        }

        Func<Weights, IHeadSearch>[] members = [.. MembersOf(spec).Select(OpenMember)];
        bool singleRoot = HasSingleRoot(spec);
        return weights => new Vote([.. members.Select(create => create(weights))], singleRoot);
    }

    private static void Store(ComponentSpec spec, int place, ComponentSpec member)
    {
        foreach ((string key, string[] values) in member.Values)
        {
            spec.Set($"{place}/{key}", values);
        }
    }

    private static ComponentSpec SpecOf(ComponentSpec spec, int place, TreeKind kind) => new(
        kind.Name,
        spec.Values.Where(pair => pair.Key.StartsWith($"{place}/", StringComparison.Ordinal))
            .ToDictionary(pair => pair.Key.Split('/', 2)[1], pair => pair.Value));

    private IEnumerable<TreeKind> MembersOf(ComponentSpec spec) =>
        spec.Text(Members).Split(',') is { Length: <= Limits.EnsembleMembers } names
            ? names.Select(name => candidates.FirstOrDefault(kind => kind.Name == name)
                ?? throw new EspalierException(
                    $"an ensemble has no member '{name}': its members are perceptron tree parsers"))
            : throw new EspalierException($"an ensemble has at most {Limits.EnsembleMembers} members");

    private sealed class Census(ISentenceProcessor common, Dictionary<string, ISentenceProcessor> members)
        : ISentenceProcessor
    {
        public void Process(Sentence sentence, IBufferWriter<byte> output)
        {
            foreach (ISentenceProcessor census in members.Values.Append(common))
            {
                census.Process(sentence, output);
            }
        }

        public void Summarise(Tally tally)
        {
            common.Summarise(tally);
            foreach ((string name, ISentenceProcessor census) in members)
            {
                var own = new Tally();
                census.Summarise(own);
                tally.Add(own.Counts.Select(pair => KeyValuePair.Create($"{name}/{pair.Key}", pair.Value)));
            }
        }
    }
}
