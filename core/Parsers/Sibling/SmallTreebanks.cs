using Espalier.Features;
using Espalier.Learning;

namespace Espalier.Parsers.Sibling;

/// <summary>
/// How the <c>sibling</c> parser learns from a small treebank, where it overfits and where training time is cheap.
/// </summary>
/// <remarks>
/// Most features of new text were never seen in training there. Larger tables keep them from colliding with those that
/// were, and coarse templates give the parser something to fall back on. Wider margins, more dropout and the mean of
/// several runs reduce the variance of the weights. The scores are less certain, so the beams are wider.
/// </remarks>
internal static class SmallTreebanks
{
    private const string ArcTemplates = """
        {d.pos|h.pos|d.tag|h.tag|d.first|h.first|d.lefts|h.lefts|h.up} {side|distance}
        {|h.pos|d.pos} {verbs|marks|rivals|agreement}, distance, h.pos d.{m1|m2|m3|m4}, d.pos h.{m1|m2|m3|m4}
        h.pos d.{pos|lemma|first}, h.tag d.tag, h.lemma d.{pos|tag|first}
        """;

    private const string SiblingTemplates = """
        h.pos s.pos side, h.pos s.m1 d.m1, s.tag d.pos side, s.pos d.tag side, s.form d.pos side
        """;

    private const string GrandparentTemplates = """
        g.pos d.pos agreement, g.tag d.pos side, g.pos d.tag side, g.tag h.tag d.lemma, g.pos h.pos d.lemma agreement
        """;

    private const string LabelTemplates = """
        {d.pos|h.pos|h.tag|d.first|d.lefts|h.pos d.pos|d.m1|d.m2|d.m3|d.m4} side, below, beside, agreement
        {d.second|d.last|d.first d.tag|h.suffix h.pos|d.lastpos d.firstpos d.pos} side, latest, distance
        h.pos d.pos {l.first|l.form r.pos|r.tag r.first|g.pos h.first|h-1.form|h+1.form} side
        d.feats below, h.feats beside
        """;

    /// <summary>A treebank of under 5,000 words is a trial, for which a quick answer matters more.</summary>
    public static bool Include(long words) => words is >= 5_000 and < 65_536;

    public static Schedule Schedule(Schedule usual) => usual with { Epochs = 14, LeastEpochs = 10, Runs = 5 };

    public static void Adapt(ComponentSpec spec)
    {
        TemplateSet.Extend(spec, "arc-templates", ArcTemplates);
        TemplateSet.Extend(spec, "sibling-templates", SiblingTemplates);
        TemplateSet.Extend(spec, "grandparent-templates", GrandparentTemplates);
        TemplateSet.Extend(spec, "label-templates", LabelTemplates);
        spec.Set("arc-bits", spec.Number("arc-bits") + 1);
        spec.Set("label-bits", spec.Number("label-bits") + 2);
        spec.Set("margin", 120);
        spec.Set("dropout", 15);
        spec.Set("label-margin", 120);
        spec.Set("label-dropout", 20);
        spec.Set("label-lead", 80);
        spec.Set("keep-previous", true);
        spec.Set("pruner-dropout", 55);
        SiblingModel.WidenBeams(spec);
    }
}
