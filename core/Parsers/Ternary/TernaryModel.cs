using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Parsers.ArcFactored;

namespace Espalier.Parsers.Ternary;

/// <summary>
/// The feature families of the <c>ternary</c> parser. A family that is switched off has no templates.
/// </summary>
internal sealed class TernaryModel
{
    public const string Tags = "conjunction-tags";

    private const string Sibling = "one-side-sibling";
    private const string Inner = "inner-grandchild";
    private const string Outer = "outer-grandchild";
    private const string TwoSide = "two-side-sibling";
    private const string Coordination = "coordination";
    private const string Words = "word-features";
    private const string Arc = "arc-features";

    private const string ThirdWordTemplates = """
        h.pos d.pos x.pos {side|distance}, h.tag d.tag x.tag side, d.pos x.pos side, d.tag x.tag {side|distance}
        h.lemma d.pos x.pos side, h.pos d.lemma x.pos side, h.pos d.pos x.lemma side, d.lemma x.lemma side
        d.form x.tag side, d.tag x.form side, h.lemma d.pos x.lemma side, h.pos d.pos x.pos {d|x}.first side
        h.tag d.tag x.form side
        """;

    private const string TwoSideTemplates = """
        h.pos d.pos x.pos y.pos side, d.pos x.pos y.pos side, h.pos x.pos y.pos side, x.pos y.pos side
        d.tag x.tag y.tag side, d.lemma x.pos y.pos side, d.pos x.lemma y.pos side, d.pos x.pos y.lemma side
        """;

    private static readonly (string Name, string[] Lacks)[] Systems =
    [
        ("system-i", [TwoSide, Coordination, Words]),
        ("system-ii", [Inner, Outer, Words]),
        ("system-i-word", [TwoSide, Coordination]),
    ];

    private static readonly string[] WordAtomNames = [".form", ".lemma", ".suffix", ".first", ".second", ".last"];

    public TernaryModel(ComponentSpec spec, WeightLayout layout)
    {
        Arcs = new ArcModel(spec, layout);
        WeightRegion region = layout.Reserve("history");
        TemplateSet Family(string name, string roles, string contexts) =>
            new(spec, $"{name}-templates", roles, contexts, region);
        Families =
        [
            Family(Sibling, "h d x", "side distance"),
            Family(Inner, "h d x", "side distance"),
            Family(Outer, "h d x", "side distance"),
            Family(TwoSide, "h d x y", "side"),
            Family(Coordination, "h d", "likeness"),
        ];
        ConjunctionTags = [.. spec.List("conjunctions").Select(tag => Spelling.Hash(Symbols.Encode(tag)))];
    }

    public static IReadOnlyList<ComponentOption> Options { get; } =
    [
        .. new[] { Arc, Sibling, Inner, Outer, TwoSide, Coordination, Words }.Select(
            family => ComponentOption.Switch($"no-{family}", $"Leave out the feature family '{family}'.")),
        .. Systems.Select(system =>
            ComponentOption.Switch(system.Name, $"A system of the paper: no {string.Join(", ", system.Lacks)}.")),
        ComponentOption.Switch("no-pruning", "Score every arc."),
        ComponentOption.Text(Tags, "The coarse tags of conjunctions, with commas between. [default: from the data]"),
    ];

    public ArcModel Arcs { get; }

    /// <summary>The templates of each family, in the order in which <see cref="HistoryFeatures"/> uses them.</summary>
    public TemplateSet[] Families { get; }

    /// <summary>The tags of coordinating conjunctions, as values of <see cref="Atom.Pos"/>.</summary>
    public uint[] ConjunctionTags { get; }

    public static void Configure(ComponentSpec spec, Tally census)
    {
        bool Has(string family) =>
            !spec.Flag($"no-{family}")
            && !Systems.Any(system => spec.Flag(system.Name) && system.Lacks.Contains(family));
        void Set(string family, string templates) =>
            TemplateSet.Configure(spec, $"{family}-templates", Has(family) ? templates : "");

        ArcModel.Configure(spec, census);
        WeightLayout.Size(spec, "history", census, 20);
        Array.ForEach([Sibling, Inner, Outer], family => Set(family, ThirdWordTemplates));
        Set(TwoSide, TwoSideTemplates);
        Set(Coordination, "likeness, h.pos likeness, d.tag likeness, d.lemma likeness");
        spec.Set("arc-templates", Has(Arc) ? spec.List("arc-templates") : []);
        spec.Set("conjunctions", ConjunctionsOf(spec, census));
        if (spec.Flag("no-pruning"))
        {
            spec.Set("pruner-heads", Limits.SentenceWords);
            spec.Set("pruner-beam", short.MaxValue);
        }

        foreach (string key in new[] { "pruner", "arc", Sibling, Inner, Outer, TwoSide, Coordination })
        {
            spec.Set($"{key}-templates", spec.List($"{key}-templates").Where(each => Has(Words) || !UsesWords(each)));
        }
    }

    private static bool UsesWords(string template) =>
        template.Split(' ').Any(term => WordAtomNames.Any(atom => term.EndsWith(atom, StringComparison.Ordinal)));

    private static string[] ConjunctionsOf(ComponentSpec spec, Tally census)
    {
        string[] given = spec.Text(Tags).Split(',', StringSplitOptions.RemoveEmptyEntries);
        string[] known = spec.List(TagSet.CoarseTagsKey);
        return given.Except(known).FirstOrDefault() is { } unknown
            ? throw new EspalierException($"--{Tags}: '{unknown}' is none of the coarse tags {string.Join(' ', known)}")
            : given.Length > 0 ? given : Conjunctions.Choose(census);
    }
}
