using Espalier.Features;
using Espalier.Learning;

namespace Espalier.Parsers.ArcFactored;

/// <summary>The templates and settings of a <see cref="PositionPruner"/>. Immutable, and shared by threads.</summary>
internal sealed class PositionModel
{
    private const string TemplatesKey = "position-templates";

    private const string DefaultTemplates = """
        d.pos, d.tag, d.form, d.pos {d-1.tag|d+1.tag|d-1.pos d+1.pos|d+1.pos d+2.pos|d-1.pos d-2.pos}
        """;

    private PositionModel(ComponentSpec spec, WeightLayout layout)
    {
        Templates = new(spec, TemplatesKey, "d", "", layout.Reserve("position", PositionPruner.RowLength));
        Beam = ArcModel.BeamOf(spec, "position-beam");
        Halving = spec.Number("position-halving", 1, 1000) * Perceptron.Unit;
    }

    public TemplateSet Templates { get; }

    /// <summary>No position is kept that scores this far below the word's best.</summary>
    public int Beam { get; }

    /// <summary>The fall in score that halves a head's probability.</summary>
    public int Halving { get; }

    /// <summary>Null if the parser was trained without this stage.</summary>
    public static PositionModel? Open(ComponentSpec spec, WeightLayout layout) =>
        spec.Has(TemplatesKey) ? new(spec, layout) : null;

    public static void Configure(ComponentSpec spec, Tally census)
    {
        WeightLayout.Size(spec, "position", census, 19);
        TemplateSet.Configure(spec, TemplatesKey, DefaultTemplates);
        spec.Set("position-beam", 54);
        spec.Set("position-halving", 6);
    }
}
