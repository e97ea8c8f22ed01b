using Espalier.Features;
using Espalier.Learning;

namespace Espalier.Parsers.Sibling;

/// <summary>
/// How the <c>sibling</c> parser learns from a small treebank, where it overfits and where training time is cheap.
/// </summary>
/// <remarks>
/// Most features of new text were never seen in training there. Larger tables keep them from colliding with those that
/// were, and coarse templates give the labeller something to fall back on. Wider margins, more dropout and the mean of
/// several runs reduce the variance of the weights. The pruner and the arcs get no further templates, because they take
/// most of the parsing time.
/// </remarks>
internal static class SmallTreebanks
{
    private const string LabelTemplates = """
        {d.pos|h.pos|h.tag|d.first|d.lefts|h.pos d.pos|d.m1|d.m2|d.m3|d.m4} side, below, beside, agreement
        """;

    /// <summary>A treebank of under 5,000 words is a trial, for which a quick answer matters more.</summary>
    public static bool Include(long words) => words is >= 5_000 and < 65_536;

    public static Schedule Schedule(Schedule usual) => usual with { Epochs = 14, Runs = 3 };

    public static void Adapt(ComponentSpec spec)
    {
        spec.Set("arc-bits", spec.Number("arc-bits") + 1);
        spec.Set("label-bits", spec.Number("label-bits") + 2);
        TemplateSet.Configure(
            spec, "label-templates", string.Join(',', [.. spec.List("label-templates"), LabelTemplates]));
        spec.Set("margin", 120);
        spec.Set("dropout", 15);
        spec.Set("label-margin", 120);
        spec.Set("label-dropout", 20);
    }
}
