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

    /// <summary>
    /// All of the paper's systems have the arc features of McDonald et al., which include words (its section 5.1). Only
    /// system I-word also has words in the families that look at the parse history (its table 4 and section 5.3.1).
    /// </summary>
    private static readonly PaperSystem[] Systems =
    [
        new("system-i", [Sibling, Inner, Outer], HistoryHasWords: false),
        new("system-ii", [Sibling, TwoSide, Coordination], HistoryHasWords: false),
        new("system-i-word", [Sibling, Inner, Outer], HistoryHasWords: true),
    ];

    /// <summary>The atoms that are computed from a form or a lemma.</summary>
    private static readonly Atom[] LexicalAtoms =
    [
        Atom.Form, Atom.Lemma, Atom.Suffix, Atom.Shape, Atom.Class, Atom.Superclass, Atom.First, Atom.Second, Atom.Last,
    ];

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
        .. new[] { Arc, Sibling, Inner, Outer, TwoSide, Coordination }.Select(
            family => ComponentOption.Switch($"no-{family}", $"Leave out the feature family '{family}'.")),
        ComponentOption.Switch($"no-{Words}", "Leave out every feature of a form or a lemma."),
        .. Systems.Select(system => ComponentOption.Switch(
            system.Name,
            $"A system of the paper: arc features, and {string.Join(", ", system.Families)} "
            + (system.HistoryHasWords ? "over tags and words." : "over tags."))),
        ArcModel.NoPruning with { IsStoredOnlyIfGiven = false },
        ComponentOption.Text(Tags, "The coarse tags of conjunctions, with commas between. [default: from the data]"),
    ];

    public ArcModel Arcs { get; }

    /// <summary>The templates of each family, in the order in which <see cref="HistoryFeatures"/> uses them.</summary>
    public TemplateSet[] Families { get; }

    /// <summary>The tags of coordinating conjunctions, as values of <see cref="Atom.Pos"/>.</summary>
    public uint[] ConjunctionTags { get; }

    /// <summary>The spec must already hold the templates of the labeller and the re-attacher.</summary>
    public static void Configure(ComponentSpec spec, Tally census)
    {
        PaperSystem[] systems = [.. Systems.Where(system => spec.Flag(system.Name))];
        void ConfigureFamily(string family, string templates)
        {
            bool isUsed = !spec.Flag($"no-{family}") && systems.All(system => system.Families.Contains(family));
            TemplateSet.Configure(spec, $"{family}-templates", isUsed ? templates : "");
            RemoveTemplates(spec, $"{family}-templates", atom => systems.Any(system =>
                DescribesAnalysis(atom) || (!system.HistoryHasWords && LexicalAtoms.Contains(atom))));
        }

        ArcModel.Configure(spec, census);
        WeightLayout.Size(spec, "history", census, 20);
        Array.ForEach([Sibling, Inner, Outer], family => ConfigureFamily(family, ThirdWordTemplates));
        ConfigureFamily(TwoSide, TwoSideTemplates);
        ConfigureFamily(Coordination, "likeness, h.pos likeness, d.tag likeness, d.lemma likeness");
        spec.Set("arc-templates", spec.Flag($"no-{Arc}") ? [] : spec.List("arc-templates"));
        RemoveTemplates(spec, "arc-templates", atom => systems.Length > 0 && DescribesAnalysis(atom));
        spec.Set("conjunctions", ConjunctionsOf(spec, census));
        foreach (string key in spec.Values.Keys.Where(IsTemplateKey).ToArray())
        {
            RemoveTemplates(spec, key, atom => spec.Flag($"no-{Words}") && LexicalAtoms.Contains(atom));
        }

        static bool IsTemplateKey(string key) => key.EndsWith("-templates", StringComparison.Ordinal);
    }

    /// <summary>
    /// Such atoms give the pruner's guess at a word's head and dependents. The paper has nothing like them, and they
    /// would tell the arc features much of what its other families are there to add.
    /// </summary>
    private static bool DescribesAnalysis(Atom atom) => atom >= Atom.First;

    /// <summary>Removes the templates that use any such atom.</summary>
    private static void RemoveTemplates(ComponentSpec spec, string key, Func<Atom, bool> isUnwanted) => spec.Set(
        key,
        spec.List(key).Where(template => !template.Split(' ').Any(term =>
            term.Split('.') is [_, string atom] && isUnwanted(Enum.Parse<Atom>(atom, ignoreCase: true)))));

    private static string[] ConjunctionsOf(ComponentSpec spec, Tally census)
    {
        string[] given = spec.Text(Tags).Split(',', StringSplitOptions.RemoveEmptyEntries);
        string[] known = spec.List(TagSet.CoarseTagsKey);
        return given.Except(known).FirstOrDefault() is { } unknown
            ? throw new EspalierException($"--{Tags}: '{unknown}' is none of the coarse tags {string.Join(' ', known)}")
            : given.Length > 0 ? given : Conjunctions.Choose(census);
    }

    private sealed record PaperSystem(string Name, string[] Families, bool HistoryHasWords);
}
