namespace Espalier.Training;

/// <summary>A point on the trade between speed and accuracy, and the parser that measures best there.</summary>
internal sealed record Preset(string Name, string Parser)
{
    /// <summary>The parser that an earlier release gave this preset. Its models can still go on under it.</summary>
    public string? FormerParser { get; init; }
}

/// <summary>The presets for trees. Graphs have one choice, which every preset makes.</summary>
internal static class Presets
{
    public const string Default = "balanced";

    /// <summary>The preset that annotates raw text for the others to learn from.</summary>
    public const string Teacher = "accurate";

    public static IReadOnlyList<Preset> All { get; } =
        [new("fast", "greedy"), new(Default, "sibling"), new("accurate", "hybrid") { FormerParser = "third-order" }];

    public static Preset? Find(string name) => All.FirstOrDefault(preset => preset.Name == name);
}
