using Espalier.Features;
using Espalier.Learning;
using Espalier.Parsers.ArcFactored;
using Espalier.Parsers.Sibling;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.TopDown;

/// <summary>The templates and settings of the <c>top-down</c> parser. Immutable, and shared by threads.</summary>
internal sealed class TopDownModel
{
    /// <summary>The head, the predicted word, the first word in the queue, and the head's leftmost dependent.</summary>
    private const string PredictTemplates = """
        {side|span}, d.pos span, d.tag q.tag span, d.pos q.form span, d.lemma q.pos side
        h.pos d.pos q.pos {side|span}, h.pos d.pos q.form side, h.lemma d.pos q.form side, h.pos d.lemma q.form side
        d.pos q.pos {q-1.pos|q+1.pos|q-1.form} side, h.pos d.pos q.pos q-1.pos side
        h.pos d.pos {l.tag|l.form} side, h.tag d.tag l.pos side, h.pos d.pos l.form q.form side
        h.pos d.form l.form side, h.pos d.pos l.pos q.pos side, h.pos d.tag q.tag side
        """;

    /// <summary>For scan and complete: the head, its parent, the last word read, and the leftmost dependent.</summary>
    private const string EndTemplates = """
        side, h.pos span, h.tag e+1.tag span, h.pos e+1.form side, h.lemma e+1.pos side
        h.pos e.pos e+1.pos side, h.pos e.form side, h.pos e+1.pos e+2.pos side, g.pos h.pos {e+1.pos|e+1.form} side
        g.pos h.pos {l.tag|l.form} side, g.lemma h.pos l.form side, g.pos h.lemma l.form side
        """;

    private static readonly ComponentOption Width = new("beam", "The states kept at each step.", 8, 1, 1024);
    private static readonly ComponentOption PredictionSize =
        new("prediction-size", "The words that one state may predict.", 5, 1, 1024);
    private static readonly ComponentOption NoLookahead =
        ComponentOption.Switch("no-lookahead", "Predict without the FIRST sets.");
    private static readonly ComponentOption FirstOrder =
        ComponentOption.Switch("first-order", "Weight predictions without their siblings.");

    public TopDownModel(ComponentSpec spec, WeightLayout layout)
    {
        const string Contexts = "side span";
        int Value(ComponentOption option) => spec.Number(option.Name, option.Least, option.Most);
        Parts = new SiblingModel(spec, layout);
        WeightRegion region = layout.Reserve("stack");
        Predictions = new(spec, "predict-templates", "h d q l", Contexts, region);
        Ends = new(spec, "end-templates", "h g e l", Contexts, region);
        Beam = new(Value(Width), Value(PredictionSize), TreeParserKind.HasSingleRoot(spec));
        Lookahead = Value(NoLookahead) == 1 ? null : new FirstSets(spec);
        HasSiblings = Value(FirstOrder) == 0;
        PrunedPenalty = spec.Number("pruned-penalty", 0, short.MaxValue) * Perceptron.Unit;
    }

    public static IReadOnlyList<ComponentOption> Options { get; } =
        [Width, PredictionSize, NoLookahead, FirstOrder, ArcModel.NoPruning];

    public SiblingModel Parts { get; }

    public TemplateSet Predictions { get; }

    public TemplateSet Ends { get; }

    public BeamSettings Beam { get; }

    public FirstSets? Lookahead { get; }

    public bool HasSiblings { get; }

    /// <summary>How far below its word's best arc a pruned arc scores, when a state has no other way on.</summary>
    public int PrunedPenalty { get; }

    public static void Configure(ComponentSpec spec, Tally census)
    {
        SiblingModel.Configure(spec, census);
        FirstSets.Configure(spec, census);
        WeightLayout.Size(spec, "stack", census, 19);
        TemplateSet.Configure(spec, "predict-templates", PredictTemplates);
        TemplateSet.Configure(spec, "end-templates", EndTemplates);
        spec.Set("pruned-penalty", 500);
    }
}
