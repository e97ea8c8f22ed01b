namespace Espalier.Training;

/// <summary>A point on the trade between speed and accuracy, and the parser that measures best there.</summary>
internal sealed record Preset(string Name, string Parser);

/// <summary>The presets for trees. Graphs have one choice, which every preset makes.</summary>
internal static class Presets
{
    public const string Default = "balanced";

    public static IReadOnlyList<Preset> All { get; } =
        [new("fast", "greedy"), new(Default, "sibling"), new("accurate", "third-order")];

    public static Preset? Find(string name) => All.FirstOrDefault(preset => preset.Name == name);
}
