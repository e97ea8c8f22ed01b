using Espalier.Features;
using Espalier.Learning;

namespace Espalier.Parsers.ShiftReduce;

/// <summary>The templates and settings of the <c>shift-reduce</c> parser. Immutable, and shared by threads.</summary>
internal sealed class ShiftReduceModel
{
    /// <summary>A feature has a weight for each transition.</summary>
    public const int Row = 3;

    /// <summary>
    /// The heads on the stack from the top down, the next word, and the first word of the top tree. Then, for the top
    /// two trees, the outermost dependent on the left and the one next to it, and the same on the right.
    /// </summary>
    public const string Roles = "s0 s1 s2 q start s0l s0l2 s0r s0r2 s1l s1l2 s1r s1r2";

    /// <summary>Three of <see cref="ArcContext"/> for the top two heads, and their sets of dependents' tags.</summary>
    private const string Contexts = "distance marks agreement s0lefts s0rights s1lefts s1rights";

    /// <summary>After Huang and Sagae (2010) and Zhang and Nivre (2011), with dependents' words for labels.</summary>
    private const string DefaultTemplates = """
        {s0|s1|q}.{form|tag}, q+1.form, s0.feats s1.pos, s0.pos s1.feats
        s0.tag s1.tag {|distance|marks|agreement}, s0.pos s1.pos {distance|s0lefts|s0rights|s1lefts|s1rights}
        s0.lemma s1.lemma, s0.lemma s1.pos {|distance}, s0.pos s1.lemma {|distance|s0lefts|s1rights}
        s0.form s1.tag, s0.tag s1.form, s0.tag s1.tag {s0lefts|s1lefts}
        s0.suffix s0.pos s1.pos, s1.suffix s1.pos s0.pos, s0.shape s1.shape s0.pos s1.pos
        s0.tag {q.tag|q.form}, s0.lemma {q.tag|q.form}, s0.tag s1.tag q.tag, s0.pos s1.pos q.form
        s0.lemma s1.pos q.pos, s0.pos s1.lemma q.pos, s0.tag q.tag q+1.tag, s0.form q.pos q+1.pos
        s0.pos q.form q+1.pos, s0.pos q.pos q+1.form, s0.pos q.pos q+1.pos q+2.pos, s0.pos s1.pos q.pos q+1.pos
        s0.tag s1.tag s2.tag, s0.pos s1.pos {s2.pos|s2.lemma|s2.pos q.pos}, s0.lemma s1.pos s2.pos
        s0.pos s1.lemma s2.pos, s0.pos s0l.form s1.pos s2.pos
        s0.pos s1.pos {s0l|s0r|s1l|s1r|s0l2|s1l2}.form, s0.tag s1.tag {s0l|s0r|s1l|s1r}.tag
        s0.pos s1.pos {s0l.pos s0l2.pos|s0r.pos s0r2.pos|s1l.pos s1l2.pos|s1r.pos s1r2.pos}
        s0.pos s1.lemma {s0l.form|s0l2.form|s1r.pos}, s0.lemma s1.pos {s0l.form|s1l.form|s1r.pos}
        s0.pos s1.pos s0l.form {distance|marks|s1l.form|s1r.tag|s1rights}, s0.lemma s1.lemma s0l.form
        s0.tag s1.tag s0l.form, s0.tag s0l.form q.tag, s0.tag q.form {s0lefts|s0rights}, s0.lemma {s0lefts|s0rights}
        s1.lemma s1lefts, s0.pos s1.pos {start.tag start-1.tag|start.form|start-1.form|q-1.tag q.pos}
        s0.pos s1.pos {s0-1.pos s1+1.pos|s0+1.pos s1-1.pos|s0-1.pos s1-1.pos|s0+1.pos s1+1.pos}
        s0.pos s1.pos {s0.m1 s1.m1|s0.m2 s1.m2|s0.m3 s1.m3}
        """;

    public ShiftReduceModel(ComponentSpec spec, WeightLayout layout)
    {
        Templates = new(spec, "transition-templates", Roles, Contexts, layout.Reserve("transition", Row));
        Beam = spec.Number(BeamOption.Name, BeamOption.Least, BeamOption.Most);
        Margin = spec.Number("transition-margin", 1, short.MaxValue) * Perceptron.Unit;
        Dropout = spec.Number("transition-dropout", 0, 100);
    }

    public static ComponentOption BeamOption { get; } = new("beam", "States kept at each step", 4, 1, 256);

    public TemplateSet Templates { get; }

    public int Beam { get; }

    /// <summary>What training adds to every transition that the oracle would not make.</summary>
    public int Margin { get; }

    public int Dropout { get; }

    public static void Configure(ComponentSpec spec, Tally census)
    {
        WeightLayout.Size(spec, "transition", census, 21);
        TemplateSet.Configure(spec, "transition-templates", DefaultTemplates);
        spec.Set("transition-margin", 70);
        spec.Set("transition-dropout", 10);
    }
}
