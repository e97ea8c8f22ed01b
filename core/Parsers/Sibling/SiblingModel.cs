using Espalier.Decoders;
using Espalier.Features;
using Espalier.Learning;
using Espalier.Parsers.ArcFactored;

namespace Espalier.Parsers.Sibling;

/// <summary>The templates and settings of the <c>sibling</c> parser. Immutable, and shared by threads.</summary>
internal sealed class SiblingModel
{
    /// <summary>The head, the dependent's inner sibling, and the dependent.</summary>
    public const string SiblingTemplates = """
        h.pos s.pos d.pos {side|distance|agreement}, h.tag s.tag d.tag side, s.tag d.tag {side|distance}
        h.lemma s.pos d.pos side, h.pos s.lemma d.pos side, h.pos s.pos d.lemma side, s.lemma d.lemma side
        s.form d.tag side, s.tag d.form side
        h.pos s.pos d.pos {d.first|s.first|d-1.pos|s+1.pos} side
        h.pos s.superclass d.superclass side, h.class s.pos d.pos side
        """;

    /// <summary>The head and its outermost dependent on one side.</summary>
    private const string StopTemplates = """
        h.tag s.tag {side|distance}, h.lemma s.pos side, h.pos s.form side, h.tag s.form side
        h.pos s.pos {s-1.pos|s+1.pos|h.up} side
        """;

    /// <summary>The grandparent, the head and the dependent.</summary>
    public const string GrandparentTemplates = """
        g.pos h.pos d.pos {side|distance|agreement}, g.tag h.tag d.tag side, g.tag d.tag side
        g.lemma h.pos d.pos side, g.pos h.lemma d.pos side, g.pos h.pos d.lemma {side|distance}, g.tag h.tag d.form side
        g.lemma h.pos d.lemma side, g.pos h.lemma d.lemma side
        g.pos h.pos d.pos {d.first|h.first|g.first} side, g.pos h.pos h.first d.first side
        g.class h.pos d.lemma side, g.superclass h.superclass d.lemma side
        """;

    /// <summary>The heads and dependents of two arcs that cross, the one with the earlier dependent first.</summary>
    public const string CrossingTemplates = """
        side, h.pos d.pos side, g.pos e.pos side, h.pos d.pos g.pos e.pos side, d.tag e.tag side
        h.pos d.lemma, g.pos e.lemma, distance
        """;

    public SiblingModel(ComponentSpec spec, WeightLayout layout)
    {
        const string Contexts = "side distance agreement";
        Arcs = new ArcModel(spec, layout);
        WeightRegion region = layout.Reserve("sibling");
        Siblings = new(spec, "sibling-templates", "h s d", Contexts, region);
        Stops = new(spec, "stop-templates", "h s", Contexts, region);
        Grandparents = new(spec, "grandparent-templates", "g h d", Contexts, region);
        Crossings = new(spec, "crossing-templates", "h d g e", Contexts, region);
        Beam = ArcModel.BeamOf(spec, "arc-beam");
        SiblingBeam = OptionalBeam(spec, "sibling-beam");
        ClimbingBeam = OptionalBeam(spec, "climbing-beam");
    }

    public ArcModel Arcs { get; }

    public TemplateSet Siblings { get; }

    public TemplateSet Stops { get; }

    public TemplateSet Grandparents { get; }

    public TemplateSet Crossings { get; }

    /// <summary>An arc that scores this far below its word's best gets no higher-order features.</summary>
    public int Beam { get; }

    /// <summary>The beam of the <see cref="SiblingEisnerDecoder"/>.</summary>
    public double SiblingBeam { get; }

    /// <summary>Hill climbing tries no arc that, with its crossings, is this far below the present one.</summary>
    public double ClimbingBeam { get; }

    public static void Configure(ComponentSpec spec, Tally census)
    {
        ArcModel.Configure(spec, census);
        WeightLayout.Size(spec, "sibling", census, 19);
        TemplateSet.Configure(spec, "sibling-templates", SiblingTemplates);
        TemplateSet.Configure(spec, "stop-templates", StopTemplates);
        TemplateSet.Configure(spec, "grandparent-templates", GrandparentTemplates);
        TemplateSet.Configure(spec, "crossing-templates", CrossingTemplates);
        spec.Set("arc-beam", 500);
    }

    /// <summary>Gives up some speed where the usual beams would cost accuracy.</summary>
    public static void WidenBeams(ComponentSpec spec)
    {
        spec.Set("position-beam", 70);
        spec.Set("pruner-beam", 120);
        spec.Set("arc-beam", 500);
        spec.Set("sibling-beam", 60);
        spec.Set("climbing-beam", 300);
    }

    private static double OptionalBeam(ComponentSpec spec, string key) =>
        spec.Has(key) ? ArcModel.BeamOf(spec, key) : double.PositiveInfinity;
}
