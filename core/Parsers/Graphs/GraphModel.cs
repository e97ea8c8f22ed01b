using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Parsers.ArcFactored;

namespace Espalier.Parsers.Graphs;

/// <summary>The labels, templates and settings of a graph parser. Immutable, and shared by threads.</summary>
internal sealed class GraphModel
{
    /// <summary>An enhanced label is learned if it occurs more than once in this many words.</summary>
    private const int WordsPerRareLabel = 20_000;

    private const string ArcTemplates = """
        h.tag d.tag {side|distance|gap|rivals|path|route|tags}, {h|d}.{tag|lemma} {distance|path|route|tags}
        h.lemma d.tag {side|distance|rivals|path|route}, h.tag d.lemma {side|distance|rivals|path|route}
        h.lemma d.lemma {|side}, h.form d.tag side, h.tag d.form side, h.suffix d.tag side, h.tag d.suffix side
        h.shape d.shape h.tag d.tag distance
        h.tag d.tag {h-1.tag d-1.tag|h-1.tag d+1.tag|h+1.tag d-1.tag|h+1.tag d+1.tag} side
        h.tag d.tag {h-1.tag|h+1.tag|d-1.tag|d+1.tag} {side|distance}
        h.tag d.tag {h-1.form|h+1.form|d-1.form|d+1.form} side, h.lemma d.tag {d-1.tag|d+1.tag|h+1.tag} side
        h.relation d.relation {side|distance|path|route|tags}, h.tag d.tag {h|d}.relation {side|route|rivals}
        h.lemma d.relation {side|route}, d.lemma h.relation {side|route}
        {h.below|d.below|h.leading|d.leading|h.first|d.first|h.siblings|d.siblings|h.feats|d.feats} path
        {m.lemma|m.tag|m.below|g.tag|g.lemma|g.relation|p.tag|p.lemma|p.relation} path
        h.tag d.tag {g.tag|p.tag|m.tag} route, h.tag h.below d.relation side, h.tag d.tag d.first side
        h.pos d.pos {side|distance|gap|rivals|path|route}, h.lemma d.pos {distance|rivals|gap|route}
        h.pos d.lemma {side|distance|route}, path, route, h.relation d.pos {distance|rivals|gap}
        h.pos d.pos {h-1.pos d-1.pos|h-1.pos d+1.pos|h+1.pos d-1.pos|h+1.pos d+1.pos|d+1.pos d+2.pos} side
        h.pos d.pos {d.below|h.below|d.up|h.up|d.lefts|d.rights|h.rights} side, h.lemma {d.up|h.below|h.up} side
        """;

    private const string LabelTemplates = """
        {h|d}.{form|lemma|tag|feats|suffix|relation|below|leading|first} {side|path}
        h.tag d.tag {side|distance|rivals|path|route|tags}, h.lemma {d.tag|d.lemma|d.relation|d.first|h.below} side
        h.tag d.{lemma|first|below|siblings} side, d.relation d.{leading|below|first|tag} route
        h.tag d.tag {h-1.form|h+1.form|d-1.form|d+1.tag|h.first|h.below|h.relation} side
        {m.lemma|m.leading|g.tag|p.tag} path, h.lemma distance, h.shape d.shape side
        """;

    private readonly Dictionary<uint, int> _numbers = [];

    public GraphModel(ComponentSpec spec)
    {
        var layout = new WeightLayout(spec);
        Tags = new TagSet(spec);
        Arcs = new(spec, "arc-templates", TreePaths.Roles, TreePaths.Contexts, layout.Reserve("arc", TagSet.Classes));
        Labelling =
            new(spec, "label-templates", TreePaths.Roles, TreePaths.Contexts, layout.Reserve("label", Limits.Labels));
        WeightCount = layout.Length;
        Labels = spec.List("labels") is { Length: > 0 and <= Limits.Labels } labels
            ? Array.ConvertAll(labels, Symbols.Encode)
            : throw new InvalidDataException("it has no labels, or too many");
        foreach ((int number, byte[] label) in Labels.Index())
        {
            _numbers[Spelling.Hash(label)] = number;
        }

        int Amount(string key) => spec.Number(key, 0, short.MaxValue) * Perceptron.Unit;
        (GoldMargin, WrongMargin) = (Amount("gold-margin"), Amount("wrong-margin"));
        LabelMargin = Amount("label-margin");
        (IsEnhanced, HasSeveralTops) = (spec.Flag("enhanced"), spec.Flag("several-tops"));
        LongestPath = spec.Number("longest-path", 1);
        LongestJump = ArcModel.NoPruning.IsSet(spec) ? int.MaxValue : spec.Number("longest-jump");
        HasOneArcPerPair = OneArcPerPair.IsSet(spec);
        Dropout = spec.Number("dropout", 0, 100);
    }

    public static ComponentOption OneArcPerPair { get; } =
        ComponentOption.Switch("one-arc-per-pair", "Allow at most one arc between two words.") with
        {
            IsStoredOnlyIfGiven = true,
        };

    public TagSet Tags { get; }

    public TemplateSet Arcs { get; }

    public TemplateSet Labelling { get; }

    public int WeightCount { get; }

    /// <summary>The patterns of <see cref="LabelPatterns"/>, commonest first.</summary>
    public byte[][] Labels { get; }

    /// <summary>Whether the graphs are those of DEPS, not of SDP.</summary>
    public bool IsEnhanced { get; }

    public bool HasSeveralTops { get; }

    /// <summary>Whether a graph never has both an arc and its reverse.</summary>
    public bool HasOneArcPerPair { get; }

    /// <summary>An arc is scored if the tree joins its words by this many arcs or fewer.</summary>
    public int LongestPath { get; }

    /// <summary>An arc is also scored if it is no longer than this.</summary>
    public int LongestJump { get; }

    /// <summary>What training takes from each gold arc. Raising it favours recall.</summary>
    public int GoldMargin { get; }

    /// <summary>What training adds to each other arc. Raising it favours precision.</summary>
    public int WrongMargin { get; }

    public int LabelMargin { get; }

    public int Dropout { get; }

    public static void Configure(ComponentSpec spec, Tally census)
    {
        TagSetBuilder.Configure(spec, census);
        spec.Set("enhanced", census[GraphCensus.Enhanced] > 0);
        spec.Set("several-tops", false);
        spec.Set("labels", []);
        Extend(spec, census);
        WeightLayout.Size(spec, "arc", census, 21);
        WeightLayout.Size(spec, "label", census, 20);
        TemplateSet.Configure(spec, "arc-templates", ArcTemplates);
        TemplateSet.Configure(spec, "label-templates", LabelTemplates);
        spec.Set("longest-path", 4);
        spec.Set("longest-jump", 8);
        spec.Set("gold-margin", 150);
        spec.Set("wrong-margin", 60);
        spec.Set("label-margin", 60);
        spec.Set("dropout", 15);
    }

    /// <summary>New labels come last: a feature's row of weights grows at its end.</summary>
    public static void Extend(ComponentSpec spec, Tally census)
    {
        bool isEnhanced = spec.Flag("enhanced");
        if (census[isEnhanced ? GraphCensus.Semantic : GraphCensus.Enhanced] > 0)
        {
            throw new EspalierException("one model cannot learn both SDP graphs and enhanced dependencies");
        }

        long rare = isEnhanced ? TreebankCensus.Words(census) / WordsPerRareLabel : 0;
        string[] labels =
        [
            .. spec.List("labels").Union(census.Group(GraphCensus.Labels).Where(pair => pair.Value > rare)
                .OrderByDescending(pair => pair.Value).Select(pair => pair.Key)),
        ];
        if (labels.Length is 0 or > Limits.Labels)
        {
            throw new EspalierException(
                $"the training graphs have {labels.Length} different labels, and need from 1 to {Limits.Labels}");
        }

        spec.Set("labels", labels);
        spec.Set("several-tops", spec.Flag("several-tops") || census[GraphCensus.SeveralTops] > 0);
    }

    /// <summary>The number of a label pattern, or -1 if the model lacks it.</summary>
    public int NumberOf(ReadOnlySpan<byte> pattern) => _numbers.GetValueOrDefault(Spelling.Hash(pattern), -1);
}
