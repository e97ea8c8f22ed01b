using Espalier.Learning;

namespace Espalier.Parsers;

/// <summary>
/// Options of <c>train</c> that only steer a parser's search, and can therefore be changed in a trained model. Each
/// replaces the stored value of the <see cref="ComponentOption"/> of the same name.
/// </summary>
internal sealed record SearchOverrides
{
    public int? Beam { get; set; }

    public int? PredictionSize { get; set; }

    public bool NoLookahead { get; set; }

    public bool NoPruning { get; set; }

    public bool OneArcPerPair { get; set; }

    /// <summary>The first override that is foreign to the parser or out of range, in words; otherwise null.</summary>
    public string? Fault(ComponentKind parser)
    {
        foreach ((string name, int value) in Given())
        {
            if (parser.Options.FirstOrDefault(option => option.Name == name) is not { } known)
            {
                return $"--{name} does not apply to the parser '{parser.Name}'";
            }

            if (value < known.Least || value > known.Most)
            {
                return $"--{name} must be from {known.Least} to {known.Most} for the parser '{parser.Name}'";
            }
        }

        return null;
    }

    /// <summary>The part with the same weights, and with those overrides that are among its kind's options.</summary>
    public ModelPart ApplyTo(ModelPart part, ComponentKind kind)
    {
        var own = Given().Where(given => kind.Options.Any(option => option.Name == given.Name)).ToList();
        if (own.Count == 0)
        {
            return part;
        }

        ComponentSpec spec = part.Component.Spec.Copy();
        own.ForEach(given => spec.Set(given.Name, given.Value));
        return part with { Component = kind.Open(spec) };
    }

    private IEnumerable<(string Name, int Value)> Given()
    {
        (string Name, int? Value)[] all =
        [
            ("beam", Beam),
            ("prediction-size", PredictionSize),
            ("no-lookahead", NoLookahead ? 1 : null),
            ("no-pruning", NoPruning ? 1 : null),
            ("one-arc-per-pair", OneArcPerPair ? 1 : null),
        ];
        return all.Where(each => each.Value is not null).Select(each => (each.Name, each.Value!.Value));
    }
}
