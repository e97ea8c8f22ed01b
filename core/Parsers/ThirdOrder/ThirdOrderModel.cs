using Espalier.Features;
using Espalier.Learning;
using Espalier.Parsers.ArcFactored;
using Espalier.Parsers.Sibling;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.ThirdOrder;

/// <summary>The templates and settings of the <c>third-order</c> parser. Immutable, and shared by threads.</summary>
internal sealed class ThirdOrderModel
{
    /// <summary>The last four are labels: the dependent's, the other arc's, both, and both with the distance.</summary>
    private const string Contexts = "side distance agreement label other labels spaced";

    /// <summary>Each has a weight for every label.</summary>
    private const string RelationTemplates = """
        {d.form|d.lemma|d.tag|d.feats|d.suffix d.pos|d.shape d.pos|h.lemma|h.feats|h.tag} side, distance
        h.tag d.tag {side|distance}, h.pos d.pos {rivals|agreement|marks|verbs}, h.pos agreement
        h.lemma {d.pos|d.lemma|d.first} side, d.lemma h.pos side, d.lemma d.first side, h.shape d.shape d.pos side
        h.pos d.pos {d.first|d.lefts|h.lefts} side, d.pos {d.second|d.last|d.rights|h.first} side
        d.pos {d-1.form|d+1.form|d-1.tag d+1.tag|d-1.pos d-2.pos|d+1.pos d+2.pos} side
        h.pos {h-1.form|h+1.form|h-1.pos h+1.pos} side
        d.{m1|m2|m3|m4|m5|m6} d.pos, h.{m1|m2|m3|m4|m5|m6|m7|m8} h.pos
        {d.class|h.class|h.superclass d.superclass} side
        """;

    private const string SiblingTemplates = $$"""
        {{SiblingModel.SiblingTemplates}}
        {|h.tag|h.lemma|d.lemma|s.lemma|d.tag s.tag|d.first|s.first} labels, spaced, h.pos spaced
        s.tag label, s.form label, d.tag other, d.form other, s.first d.first labels
        """;

    private const string StopTemplates = """
        h.tag s.tag {side|distance}, h.lemma s.pos side, h.tag s.form side, h.pos s.pos {s-1.pos|s+1.pos} side
        {h.tag|h.lemma} label, {|h.tag|h.lemma|s.form} labels, spaced, h.feats label, s.tag other, h.pos s+1.form label
        """;

    private const string GrandparentTemplates = $$"""
        {{SiblingModel.GrandparentTemplates}}
        {|h.tag|d.lemma|h.lemma|g.tag|g.lemma|g.pos d.lemma|g.lemma d.lemma|g.tag h.tag|d.tag|d.first} labels
        spaced, d.lemma spaced, g.first d.form labels, g.pos h.pos d.pos labels, g.feats d.lemma other
        """;

    /// <summary>Grandparent, head, inner sibling and dependent. Here <c>label</c> is all three labels.</summary>
    private const string GrandSiblingTemplates = """
        g.pos h.pos s.pos d.pos side, g.tag s.tag d.tag side, {|h.pos|g.pos|d.lemma|s.lemma} label
        g.pos s.pos d.lemma side
        """;

    /// <summary>A head and the first or last word of its subtree, after Hall, Durrett and Klein (2014).</summary>
    private const string EdgeTemplates = """
        {e.form|e.tag|e-1.form|e+1.form|e-1.tag e.tag|e.tag e+1.tag|h.tag e.tag|e-1.pos e.pos e+1.pos} label
        h.pos {e-1.tag e.tag|e.tag e+1.tag|e-1.form e.pos|e.pos e+1.form} side, h.pos spaced, h.pos labels
        e.form labels, e.shape e-1.shape e+1.shape label
        """;

    /// <summary>Any two dependents of one head, the earlier first. <c>other</c> is a label that both have.</summary>
    private const string PairTemplates = """
        {|h.pos|h.lemma|s.tag d.tag|s.lemma|d.lemma} labels, other, h.pos s.tag d.tag agreement
        """;

    private const string CrossingTemplates = $$"""
        {{SiblingModel.CrossingTemplates}}
        label, other, labels, d.tag label, e.tag other, d.lemma label, e.lemma other
        """;

    /// <summary>What the labeller can afford here, beside its usual templates.</summary>
    private const string LabelTemplates = """
        h.pos d.pos {l.first|l.form r.pos|r.tag r.first|g.pos h.first} side
        h.pos d.pos {d-1.tag d-2.tag|d+1.tag d+2.tag|h-1.form|h+1.form} side
        d.lemma {d-1.form|d+1.form|d.last|d.lefts|h.tag|l.pos r.pos} side
        h.lemma {l.pos|r.pos|h.lefts|h.rights|d.feats} side
        {d.first|d.second|d.last|d.first d.tag|h.suffix h.pos|d.lastpos d.firstpos d.pos} side
        d.shape d-1.shape d+1.shape side
        {below|beside|latest|distance}, h.lemma {below|latest}, d.feats below, h.feats beside, d.lemma latest
        """;

    public ThirdOrderModel(ComponentSpec spec, WeightLayout layout)
    {
        Labels = new LabelModel(spec, layout);
        Arcs = new ArcModel(spec, layout);
        Relations = new(spec, "relation-templates", "h d", ArcContext.Names, layout.Reserve("relation", Limits.Labels));
        WeightRegion region = layout.Reserve("part");
        Siblings = new(spec, "sibling-templates", "h s d", Contexts, region);
        Stops = new(spec, "stop-templates", "h s", Contexts, region);
        Grandparents = new(spec, "grandparent-templates", "g h d", Contexts, region);
        GrandSiblings = new(spec, "grand-sibling-templates", "g h s d", Contexts, region);
        Edges = new(spec, "edge-templates", "h e", Contexts, region);
        Pairs = new(spec, "pair-templates", "h s d", Contexts, region);
        Crossings = new(spec, "crossing-templates", "h d g e", Contexts, region);

        // Without pruning every arc is scored, but the chart still has only so many lanes for a word's best.
        bool prunes = !ArcModel.NoPruning.IsSet(spec);
        MostArcs = prunes ? spec.Number("most-arcs", 1, LabelledArcs.Slots - 2) : LabelledArcs.Slots - 2;
        Beam = prunes ? spec.Number("arc-beam", 0, short.MaxValue) * Perceptron.Unit : ArcModel.UnlimitedBeam;
        Slack = spec.Number("arc-slack", 0, short.MaxValue) * Perceptron.Unit;
        LabelBeam = spec.Number("relation-beam", 0, short.MaxValue) * Perceptron.Unit;
        LabelMargin = spec.Number("relation-margin", 0, short.MaxValue) * Perceptron.Unit;
    }

    public ArcModel Arcs { get; }

    public LabelModel Labels { get; }

    public TemplateSet Relations { get; }

    public TemplateSet Siblings { get; }

    public TemplateSet Stops { get; }

    public TemplateSet Grandparents { get; }

    public TemplateSet GrandSiblings { get; }

    public TemplateSet Edges { get; }

    public TemplateSet Pairs { get; }

    public TemplateSet Crossings { get; }

    /// <summary>A word keeps at most this many labelled arcs.</summary>
    public int MostArcs { get; }

    /// <summary>A word keeps no arc that scores this far below its best.</summary>
    public int Beam { get; }

    /// <summary>A gold arc further below its word's best, margins included, is a mistake in itself.</summary>
    public int Slack { get; }

    /// <summary>An arc keeps no label that scores this far below its best.</summary>
    public int LabelBeam { get; }

    /// <summary>What training adds to every labelled arc but the gold one, beside the margin of a wrong head.</summary>
    public int LabelMargin { get; }

    public static void Configure(ComponentSpec spec, Tally census)
    {
        LabelModel.Configure(spec, census);
        ArcModel.Configure(spec, census);
        foreach ((string name, int bits) in
            new[] { ("pruner", 20), ("arc", 22), ("relation", 21), ("part", 22), ("label", 22) })
        {
            WeightLayout.Size(spec, name, census, bits);
        }

        TemplateSet.Configure(spec, "relation-templates", RelationTemplates);
        TemplateSet.Configure(spec, "sibling-templates", SiblingTemplates);
        TemplateSet.Configure(spec, "stop-templates", StopTemplates);
        TemplateSet.Configure(spec, "grandparent-templates", GrandparentTemplates);
        TemplateSet.Configure(spec, "grand-sibling-templates", GrandSiblingTemplates);
        TemplateSet.Configure(spec, "edge-templates", EdgeTemplates);
        TemplateSet.Configure(spec, "pair-templates", PairTemplates);
        TemplateSet.Configure(spec, "crossing-templates", CrossingTemplates);
        TemplateSet.Configure(
            spec, "label-templates", string.Join(',', [.. spec.List("label-templates"), LabelTemplates]));
        spec.Set("pruner-heads", 12);
        spec.Set("pruner-beam", 170);
        spec.Set("pruner-dropout", 20);
        spec.Set("margin", 150);
        spec.Set("dropout", 15);
        spec.Set("most-arcs", 10);
        spec.Set("arc-beam", 300);
        spec.Set("arc-slack", 100);
        spec.Set("relation-beam", 50);
        spec.Set("relation-margin", 80);
        spec.Set("label-margin", 120);
        spec.Set("label-dropout", 20);
        spec.Set("label-trust", 70);
    }
}
