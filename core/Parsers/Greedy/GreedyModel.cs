using Espalier.Features;
using Espalier.Learning;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.Greedy;

/// <summary>The templates and settings of the <c>greedy</c> parser. Immutable, and shared by threads.</summary>
internal sealed class GreedyModel
{
    /// <summary>The stack from the top down, the buffer from its front, and the distant head.</summary>
    private const string MoveRoles = "s0 s1 s2 b0 b1 b2 far";

    /// <summary>Between s0 and b0, and with a 1 between s1 and s0. Marks are punctuation.</summary>
    private const string MoveContexts = "distance marks agreement distance1 marks1 agreement1 depth";

    /// <summary>The first seven lines are coarse. Without them to fall back on, the rest lose over a point.</summary>
    private const string MoveTemplates = """
        {s0|s1|b0|b1}.tag, s0.pos {b0.pos|s1.pos|s0.first|s0.lefts|s0.left|s0.right|distance|distance1}
        b0.pos {b0.lefts|b0.left|b1.pos|b0.first}, s0.first s1.pos, s1.lemma s0.first, s0.opening s1.tag
        s0.pos b0.pos {distance|marks|b0.left|s0.left|b1.pos|s1.pos|b0.verb|b0.ahead|b0.chunk|b1.chunk}
        s0.pos s1.pos {distance1|marks1|s0.left|s1.right|s1.left}
        s0.pos b0.form b0.verb, s0.form b0.verb, s0.pos b0.pos agreement, s0.pos s1.pos agreement1, s0.m1 {b0|s1}.pos
        {s0|b0|s1}.lemma, s0.lefts, s0.left b0.left, s0.pos {marks|marks1|s0.opening|s0.end|b0.form|s2.pos|b0.verb}
        s1.pos {b0.pos|s1.rights|s1.lefts|b0.form}, b0.pos {b0.verb|b0.opening|distance}
        {s0|s1|b0|b1}.form, s0.tag s0.lefts, s0.feats b0.pos, s0.pos b0.feats, s0.feats s1.pos
        s0.tag b0.tag {|distance|marks|agreement|b1.tag|s1.tag|b0.lefts|s0.lefts|s0.first|b0.first}
        s0.pos b0.pos {b1.form|b1.pos b2.pos|s1.pos b1.pos|s0.first b0.first|s0.lefts b0.lefts|s0.end|s0.rights}
        s0.pos b0.pos {s0.before s0.after|b0.before b0.after|s0.shape b0.shape|s0.opening|b0.opening}
        s0.lemma b0.lemma, s0.form b0.tag {|b1.pos}, s0.tag b0.form {|b1.pos|s1.pos}
        s0.lemma b0.pos {b0.lefts|b0.first|distance}, s0.pos b0.lemma {s0.first|b0.lefts|distance}
        s0.tag s1.tag {|distance1|marks1|agreement1|s0.first|s0.lefts|s1.rights|s2.tag}
        s0.pos s1.pos {s0.first s1.first|s0.lefts s1.lefts|s0.opening|s2.pos s0.first|b0.pos s0.lefts|s2.pos b0.pos}
        s0.lemma s1.lemma, s0.form s1.tag, s0.lemma s1.pos s0.first, s0.pos s1.lemma {s0.first|s0.lefts|s1.rights}
        s0.pos s1.pos s2.lemma s0.first, s0.pos s0.first s1.pos distance1, s0.pos b0.form depth s0.lefts
        b0.tag b1.tag b2.tag, b0.form b1.form, s0.pos b0.pos b1.pos b2.form, s0.suffix s0.pos b0.pos
        s0.class {b0.pos|b0.form|b0.class|s1.pos s0.first}, s0.pos b0.class, s1.class s0.first {s0.pos|s0.class}
        s0.superclass b0.superclass {|b1.superclass}, s0.superclass s1.superclass {s0.first|distance1}
        s0.pos b0.pos b1.superclass
        """;

    /// <summary>The templates of <see cref="Stage.First"/>: four blocks. The second stage has the others.</summary>
    private const string FirstMoveTemplates = """
        {s0|b0|b1}.form, s1.lemma, s0.tag b0.tag {|b1.tag|distance}, s0.tag s1.tag {|s0.first}, s0.tag s0.lefts
        s0.pos b0.pos {b1.pos|s1.pos|marks|b0.left|s0.left|b0.verb|b0.chunk|b0.lefts|agreement|b0.ahead}
        s0.pos s1.pos {distance1|s0.left|s1.right|s0.lefts|agreement1}, s0.pos {b0.form|b0.verb|s0.end}
        s0.form b0.pos, s0.first s1.pos, b0.pos b0.lefts, b0.tag b1.tag b2.tag
        """;

    /// <summary>The block that a guide adds to the first stage.</summary>
    private const string FirstGuidedTemplates = """
        guide.{left|right|distant|claim}, s0.pos guide.{place|left|right}, s0.pos b0.pos guide.front
        """;

    private const string GuidedTemplates = """
        guide.{front|second|place|place1|placeb|claim1}, s0.pos guide.{distant|claim}
        guide.claim guide.{left|right|distant|place}, guide.left guide.right, guide.place guide.{placeb|place1}
        s0.pos b0.pos guide.{left|placeb}, s0.pos s1.pos guide.right, guide.distant guide.distance
        s0.pos far.pos {guide.distant|guide.distance|guide.marks|guide.agreement|far.lefts|far.rights|s0.lefts}
        s0.tag far.tag
        """;

    /// <summary>The head, the dependent, the word that lost to the head, and the next word.</summary>
    private const string LabelRoles = "h d o n";

    private const string LabelContexts = "side distance marks agreement";

    private const string LabelTemplates = """
        {d.pos|d.tag|d.lemma|h.tag|d.first|d.lefts|h.pos d.pos|d.pos d.m1} side, d.pos {h.lefts|h.rights}
        {d.form|d.feats|d.suffix d.pos|h.lemma d.pos|h.feats d.pos|h.lemma d.lemma|d.lemma h.pos} side
        h.tag d.tag {distance|agreement|marks}, d.tag d.lefts h.pos side, d.pos d.rights h.pos side
        h.pos d.pos {h.lefts|h.rights|d.first|d.opening|d.before|d.after|o.tag|n.tag|h.after} side
        h.lemma d.pos {d.first|h.rights|h.lefts} side, d.lemma d.first, h.tag d.form h.lefts, h.shape d.shape d.pos side
        {d.class|h.class d.pos|h.superclass d.superclass} side, d.class d.first
        """;

    private const string FirstLabelTemplates = """
        {d.form|d.tag|d.first|h.pos d.pos|d.lefts} side, h.tag d.tag distance, h.pos d.pos {h.lefts|h.rights} side
        """;

    public GreedyModel(ComponentSpec spec, WeightLayout layout)
    {
        Relations = new Relations(spec);
        Moves = new(spec, "move-templates", MoveRoles, MoveContexts, layout.Reserve("move", Configuration.MoveCount));
        Labels = new(spec, "label-templates", LabelRoles, LabelContexts, layout.Reserve("label", Limits.Labels + 16));
        Guide = GuideModel.IsIn(spec) ? new GuideModel(spec, layout) : null;
        SingleRoot = TreeKind.HasSingleRoot(spec);
        Margin = spec.Number("move-margin", 1, 500) * Perceptron.Unit;
        LabelMargin = spec.Number("label-margin", 1, 500) * Perceptron.Unit;
        Dropout = spec.Number("dropout", 0, 100);
        Exploration = spec.Number("exploration", 0, 100);
    }

    public Relations Relations { get; }

    public SlotTemplates Moves { get; }

    public SlotTemplates Labels { get; }

    /// <summary>Null unless the treebank's word order is free.</summary>
    public GuideModel? Guide { get; }

    public bool SingleRoot { get; }

    /// <summary>By how much training wants the best move that loses no gold arc to beat every other.</summary>
    public int Margin { get; }

    public int LabelMargin { get; }

    /// <summary>The percentage of features that training leaves out of a decision.</summary>
    public int Dropout { get; }

    /// <summary>The percentage of its wrong moves that training follows, to learn how to go on from them.</summary>
    public int Exploration { get; }

    public static void Configure(ComponentSpec spec, Tally census)
    {
        WeightLayout.Size(spec, "move", census, 22);
        WeightLayout.Size(spec, "label", census, 20);
        TemplateSet.Configure(spec, "move-templates", MoveTemplates);
        TemplateSet.Configure(spec, "label-templates", LabelTemplates);
        spec.Set("move-margin", 80);
        spec.Set("label-margin", 40);
        spec.Set("dropout", 10);
        spec.Set("exploration", 90);
    }

    /// <summary>Divides each decision of a configured spec into stages, and adds a guide if one is wanted.</summary>
    public static void ConfigureStages(ComponentSpec spec, Tally census, bool isGuided)
    {
        (string first, string rest) = isGuided
            ? ($"{FirstMoveTemplates}\n{FirstGuidedTemplates}", $"{MoveTemplates}\n{GuidedTemplates}")
            : (FirstMoveTemplates, MoveTemplates);
        SlotTemplates.Configure(spec, "move-templates", first, rest, firstMargin: 30, clearLead: 60);
        SlotTemplates.Configure(
            spec, "label-templates", FirstLabelTemplates, LabelTemplates, firstMargin: 15, clearLead: 35);
        if (isGuided)
        {
            GuideModel.Configure(spec, census);
        }
    }
}
