using Espalier.Features;
using Espalier.Learning;

namespace Espalier.Parsers.Sibling;

/// <summary>
/// How the <c>sibling</c> parser learns from a small treebank, where it overfits and where training time is cheap.
/// </summary>
/// <remarks>
/// Most features of new text were never seen in training there. Larger tables keep them from colliding with those that
/// were, and coarse templates give the parser something to fall back on. Wider margins, more dropout and the mean of
/// several runs reduce the variance of the weights.
/// </remarks>
internal static class SmallTreebanks
{
    private const string ArcTemplates = """
        {h.pos|d.pos|h.tag|d.tag} distance, {h.lemma|d.lemma|d.first|h.feats|d.feats} side
        h.pos {d.first|d.lefts|h.lefts|h.up|marks|verbs}, agreement, rivals, d.pos {agreement|marks|verbs|rivals}
        h.pos d.pos side, h.pos {h-1.pos|h+1.pos} d.pos side, h.pos d.pos {d-1.pos|d+1.pos} side
        """;

    private const string SiblingTemplates =
        "s.pos d.pos {side|agreement}, h.pos s.tag d.tag side, h.pos s.m1 d.m1 side";

    private const string GrandparentTemplates = "g.pos d.pos side, g.pos d.lemma side";

    private const string LabelTemplates = """
        {d.pos|h.pos|h.tag|d.first|d.lefts|h.pos d.pos|d.m1|d.m2|d.m3|d.m4} side, below, beside, agreement
        """;

    /// <summary>A treebank of under 5,000 words is a trial, for which a quick answer matters more.</summary>
    public static bool Include(long words) => words is >= 5_000 and < 65_536;

    public static Schedule Schedule(Schedule usual) => usual with { Epochs = 14, Runs = 3 };

    public static void Adapt(ComponentSpec spec)
    {
        foreach ((string table, int bits) in new[] { ("pruner", 1), ("arc", 2), ("sibling", 2), ("label", 2) })
        {
            spec.Set($"{table}-bits", spec.Number($"{table}-bits") + bits);
        }

        Add("arc-templates", ArcTemplates);
        Add("sibling-templates", SiblingTemplates);
        Add("grandparent-templates", GrandparentTemplates);
        Add("label-templates", LabelTemplates);
        spec.Set("margin", 120);
        spec.Set("dropout", 15);
        spec.Set("label-margin", 120);
        spec.Set("label-dropout", 20);

        void Add(string name, string templates) =>
            TemplateSet.Configure(spec, name, string.Join(',', [.. spec.List(name), templates]));
    }
}
