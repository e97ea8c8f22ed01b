using Espalier.Features;
using Espalier.Learning;

namespace Espalier.Parsers.Trees;

/// <summary>The relations and templates of a <see cref="Labeller"/>. Immutable, and shared by threads.</summary>
internal sealed class LabelModel : Relations
{
    /// <summary>The head, the dependent, the grandparent, and the siblings on its left and right.</summary>
    private const string Roles = "h d g l r";

    /// <summary>
    /// The last three are labels already given: the set below the word, the set beside it, and the latest.
    /// </summary>
    private const string Contexts = "side distance rivals agreement below beside latest";

    private const string DefaultTemplates = """
        {d.form|d.lemma|d.tag|d.feats|d.suffix d.pos|d.shape d.pos|h.lemma|h.feats} side
        h.tag d.tag {side|distance|rivals|agreement|below|beside|latest}
        h.pos d.pos {distance|agreement|below|beside|latest}, d.pos below
        h.lemma {d.pos|d.tag|d.lemma|d.pos d.first|d.pos d.last} side, h.lemma d.pos {below|beside|distance}
        d.lemma h.{pos|tag} side, d.form h.pos {distance|beside}, d.lemma {below|d.first side|h.first side}
        h.pos d.pos {d.first|d.second|d.last|d.lefts|d.rights|h.lefts|h.rights|h.first|h.up} side
        h.pos d.tag {d.first|d.first d.second|h.lefts} side, h.tag d.pos h.lefts h.rights side
        h.pos d.pos {d-1.pos|d+1.pos|d-1.pos d+1.pos|h-1.pos h+1.pos|d-1.form|d+1.form} side
        h.pos d.pos {l.tag|r.tag|l.pos r.pos|l.lemma|r.lemma|r.pos r.first|g.tag|g.lemma} side
        h.tag d.form {r.tag|l.tag|g.pos} side, h.feats d.pos side, h.pos d.feats side, h.shape d.shape d.pos side
        h.pos d.pos d.{m1|m2|m3|m4|m5|m6} side, d.tag h.{m1|m2|m3|m4|m5|m6|m7|m8} side
        {d.class|d.class h.pos|d.class d.first|h.class d.pos|h.class d.first|h.superclass d.superclass} side
        """;

    /// <summary>The templates that settle most labels, which come first if the labeller may stop early.</summary>
    private const string LeadingTemplates = """
        {d.form|d.lemma|d.tag|d.feats} side, h.tag d.tag {side|distance|agreement|below|beside}
        h.pos d.pos {distance|below|beside|latest}, h.lemma {d.pos|d.tag|d.lemma} side, d.lemma h.{pos|tag} side
        h.pos d.pos {d.first|d.lefts|h.lefts|h.rights|d+1.pos|r.tag} side
        """;

    public LabelModel(ComponentSpec spec, WeightLayout layout)
        : base(spec)
    {
        Margin = spec.Number("label-margin", 0, short.MaxValue) * Perceptron.Unit;
        Dropout = spec.Number("label-dropout", 0, 100);
        Trust = spec.Has("label-trust") ? spec.Number("label-trust", 0, short.MaxValue) * Perceptron.Unit : 0;
        FirstTemplates = spec.Has("label-first-templates") ? spec.Number("label-first-templates") : 0;
        Lead = FirstTemplates > 0 ? spec.Number("label-lead", 0, short.MaxValue) * Perceptron.Unit : 0;
        Templates = new(spec, "label-templates", Roles, Contexts, layout.Reserve("label", Limits.Labels));
    }

    public int Margin { get; }

    public int Dropout { get; }

    /// <summary>What a label gains from being the one that the search chose.</summary>
    public int Trust { get; }

    public TemplateSet Templates { get; }

    /// <summary>So many of the templates decide alone if their best label leads by <see cref="Lead"/>; or 0.</summary>
    public int FirstTemplates { get; }

    public int Lead { get; }

    public static void Configure(ComponentSpec spec, Tally census)
    {
        spec.Set("label-margin", 60);
        spec.Set("label-dropout", 10);
        WeightLayout.Size(spec, "label", census, 20);
        TemplateSet.Configure(spec, "label-templates", DefaultTemplates);
    }

    /// <summary>Lets a labeller that was configured stop after a few templates if they leave no doubt.</summary>
    public static void StopEarly(ComponentSpec spec)
    {
        string[] all = spec.List("label-templates");
        TemplateSet.Configure(spec, "label-templates", LeadingTemplates);
        string[] leading = spec.List("label-templates");
        spec.Set("label-templates", leading.Union(all));
        spec.Set("label-first-templates", leading.Length);
        spec.Set("label-lead", 30);
    }
}
