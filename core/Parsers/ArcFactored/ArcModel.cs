using Espalier.Features;
using Espalier.Learning;

namespace Espalier.Parsers.ArcFactored;

/// <summary>The templates and settings of an <see cref="ArcCascade"/>. Immutable, and shared by threads.</summary>
internal sealed class ArcModel
{
    /// <summary>A beam that no difference between two scores exceeds.</summary>
    public const int UnlimitedBeam = 1 << 29;

    private const string Roles = "h d";

    private const string PrunerTemplates = """
        h.tag d.tag {distance|rivals|agreement|verbs}, h.pos d.pos {distance|marks}
        h.pos d.lemma {distance|rivals}
        h.lemma d.pos {side|distance}, h.lemma d.lemma side, h.tag d.form side, d.tag distance, h.tag distance
        h.pos d.pos {h-1.pos d-1.pos|h-1.pos d+1.pos|h+1.pos d-1.pos|h+1.pos d+1.pos} side
        h.tag d.pos {h-1.tag|h+1.tag|h-1.form} side, h.pos d.tag {d-1.tag|d+1.tag|d-1.form} side
        """;

    private const string ArcTemplates = """
        h.tag d.tag {side|distance|marks|verbs|rivals|agreement}, h.pos d.pos {distance|marks|verbs|rivals|agreement}
        h.lemma d.pos {side|distance|rivals}, h.pos d.lemma {side|distance|rivals|marks}
        h.form d.tag side, h.tag d.form {side|distance}, h.lemma d.lemma {|distance}, h.form d.form side
        h.feats d.pos side, h.pos d.feats side, h.feats d.feats side
        h.suffix h.pos d.pos side, h.pos d.suffix d.pos side, h.suffix d.suffix side,
        h.shape d.shape h.pos d.pos distance
        h.pos d.pos {h-1.pos d-1.pos|h-1.pos d+1.pos|h+1.pos d-1.pos|h+1.pos d+1.pos} {side|distance}
        h.tag d.tag {h-1.tag|h+1.tag|d-1.tag|d+1.tag} side
        h.pos d.pos {h-1.form|h+1.form|d-1.form|d+1.form} side
        h.pos d.pos {h-1.pos h-2.pos|h+1.pos h+2.pos|d-1.pos d-2.pos|d+1.pos d+2.pos} side
        h.pos d.form {d-1.pos|d+1.pos|h-1.pos|h+1.pos} side, h.lemma d.pos {d-1.form|d+1.pos} side
        h.pos d.pos {d.first|d.second|d.last|d.lefts|d.rights|h.first|h.last|h.lefts|h.rights|h.up|d.up} side
        h.tag d.tag {d.first|d.firstpos h.firstpos|d.lefts|h.lefts} side,
        h.pos d.pos d.first {distance|rivals|marks|verbs}
        h.lemma d.pos {d.first|d.second|d.last|d.lefts} side, h.pos d.lemma d.first side
        h.pos d.pos {h.first d.first|h.lefts d.lefts|h.first d.second} side, h.pos d.form {h.first|h.lefts|h.up} side
        h.pos d.pos {h.m1 d.m1|h.m2 d.m2|h.m3 d.m3|h.m4 d.m4} side
        h.pos d.tag h.{m5|m6} side, h.tag d.pos d.{m5|m6} side
        {h.class d.pos|h.pos d.class|h.superclass d.superclass} {side|distance}
        {h.class d.pos|h.pos d.class|h.superclass d.superclass} d.first side, h.class d.{class|lemma} side
        h.lemma d.class side, h.superclass d.superclass {d-1.superclass|h+1.superclass} side
        """;

    public ArcModel(ComponentSpec spec, WeightLayout layout)
    {
        Pruner = new(spec, "pruner-templates", Roles, ArcContext.Names, layout.Reserve("pruner", TagSet.Classes));
        Arcs = new(spec, "arc-templates", Roles, ArcContext.Names, layout.Reserve("arc", TagSet.Classes));
        Positions = PositionModel.Open(spec, layout);
        MostHeads = NoPruning.IsSet(spec) ? Limits.SentenceWords : spec.Number("pruner-heads", 1, Limits.SentenceWords);
        Beam = BeamOf(spec, "pruner-beam");
        PrunerMargin = spec.Number("pruner-margin", 0, short.MaxValue) * Perceptron.Unit;
        PrunerHalving = spec.Has("pruner-halving") ? spec.Number("pruner-halving", 1, 1000) * Perceptron.Unit : 0;
        KeepsPrevious = !spec.Has("keep-previous") || spec.Flag("keep-previous");
        PrunerDropout = spec.Has("pruner-dropout") ? spec.Number("pruner-dropout", 0, 100) : 0;
        Margin = spec.Number("margin", 0, short.MaxValue) * Perceptron.Unit;
        Dropout = spec.Number("dropout", 0, 100);
    }

    /// <summary>Keeps every head. The pruner still runs, because the arc features see its best guesses.</summary>
    public static ComponentOption NoPruning { get; } =
        ComponentOption.Switch("no-pruning", "Score every arc.") with { IsStoredOnlyIfGiven = true };

    /// <summary>The stage before the pruner, if any.</summary>
    public PositionModel? Positions { get; }

    public TemplateSet Pruner { get; }

    public TemplateSet Arcs { get; }

    /// <summary>The pruner keeps at most this many heads for a word.</summary>
    public int MostHeads { get; }

    /// <summary>The pruner keeps no head that scores this far below the word's best.</summary>
    public int Beam { get; }

    public int PrunerMargin { get; }

    /// <summary>
    /// If it is not 0, the pruner is a log-linear model, and this fall in score halves a head's probability.
    /// </summary>
    public int PrunerHalving { get; }

    /// <summary>
    /// Whether the pruner always keeps the word before as a head, so that there is a projective tree with one root. If
    /// not, a search that finds none must call <see cref="ArcCascade.AllowPrevious"/>.
    /// </summary>
    public bool KeepsPrevious { get; }

    /// <summary>It keeps the pruner fallible in training, as the later steps will find it on new text.</summary>
    public int PrunerDropout { get; }

    /// <summary>What training adds to every wrong arc, so that the gold tree must win by its distance.</summary>
    public int Margin { get; }

    public int Dropout { get; }

    /// <summary>A stored beam in fixed point, unless pruning is switched off.</summary>
    public static int BeamOf(ComponentSpec spec, string key) =>
        NoPruning.IsSet(spec) ? UnlimitedBeam : spec.Number(key, 0, short.MaxValue) * Perceptron.Unit;

    public static void Configure(ComponentSpec spec, Tally census)
    {
        WeightLayout.Size(spec, "pruner", census, 19);
        WeightLayout.Size(spec, "arc", census, 21);
        TemplateSet.Configure(spec, "pruner-templates", PrunerTemplates);
        TemplateSet.Configure(spec, "arc-templates", ArcTemplates);
        spec.Set("pruner-heads", 10);
        spec.Set("pruner-beam", 140);
        spec.Set("pruner-margin", 60);
        spec.Set("margin", 70);
        spec.Set("dropout", 10);
    }
}
