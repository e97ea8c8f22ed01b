using Espalier.Features;
using Espalier.Learning;

namespace Espalier.Parsers.Greedy;

/// <summary>The templates and settings of a <see cref="HeadGuide"/>. Immutable, and shared by threads.</summary>
internal sealed class GuideModel(ComponentSpec spec, WeightLayout layout)
{
    private const string TemplatesKey = "guide-templates";

    /// <summary>Few look at words, since the parser would trust a guide that knew the training set by heart.</summary>
    private const string GuideTemplates = """
        h.tag d.tag {distance|rivals|agreement|verbs}, h.pos d.pos {distance|marks|rivals|agreement}
        h.pos d.lemma {distance|rivals}, h.lemma d.tag side, h.feats d.tag side, h.tag d.feats side
        h.pos d.pos {h-1.pos d-1.pos|h-1.pos d+1.pos|h+1.pos d-1.pos|h+1.pos d+1.pos} side
        h.tag d.pos {h-1.tag|h+1.tag|h-1.form} side, h.pos d.tag {d-1.tag|d+1.tag|d-1.form} side, h.tag d.tag marks
        h.lemma d.lemma side, h.pos d.pos {h.m1 d.m1|h.m2 d.m2|h.m3 d.m3} side
        h.tag d.tag {d+1.tag|d-1.tag|h+1.tag|h-1.tag} side
        """;

    public TemplateSet Templates { get; } = new(spec, TemplatesKey, "h d", ArcContext.Names, layout.Reserve("guide"));

    /// <summary>How many words on each side of a word are scored as its head.</summary>
    public int Reach { get; } = spec.Number("guide-reach", 1, 100);

    /// <summary>Scores that differ by two to this power are one grade apart.</summary>
    public int GradeBits { get; } = spec.Number("guide-grade-bits", 1, 20);

    public int WorstDistantGrade { get; } = spec.Number("guide-distant-grade", 0, 100);

    public int Margin { get; } = spec.Number("guide-margin", 1, 500) * Perceptron.Unit;

    public int Dropout { get; } = spec.Number("guide-dropout", 0, 100);

    public static bool IsIn(ComponentSpec spec) => spec.Has(TemplatesKey);

    public static void Configure(ComponentSpec spec, Tally census)
    {
        WeightLayout.Size(spec, "guide", census, 21);
        TemplateSet.Configure(spec, TemplatesKey, GuideTemplates);
        spec.Set("guide-reach", 14);
        spec.Set("guide-grade-bits", 9);
        spec.Set("guide-distant-grade", 9);
        spec.Set("guide-margin", 80);
        spec.Set("guide-dropout", 25);
    }
}
