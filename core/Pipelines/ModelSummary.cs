using Espalier.Learning;

namespace Espalier.Pipelines;

/// <summary>One part of a model, for people to read.</summary>
/// <param name="Kind">Its name in <see cref="ParserRegistry"/>.</param>
/// <param name="Method">What it is, in one line.</param>
/// <param name="Epochs">How many epochs its weights have behind them, if the model says.</param>
/// <param name="Weights">The size of its table.</param>
/// <param name="UsedWeights">How many weights are not zero.</param>
/// <param name="Options">The values of its options of <c>train</c>.</param>
/// <param name="Relations">The relations that it can give.</param>
internal sealed record PartSummary(
    string Kind,
    string Method,
    string? Epochs,
    int Weights,
    int UsedWeights,
    IReadOnlyList<(string Name, string Value)> Options,
    IReadOnlyList<string> Relations);

/// <summary>What a model holds, and how it was trained.</summary>
internal sealed record ModelSummary(IReadOnlyList<(string Name, string Value)> Training, PartSummary[] Parts)
{
    private const string Epochs = "epochs";

    public static ModelSummary Of(Model model)
    {
        string[] epochs = model.Training.Values.GetValueOrDefault(Epochs, []);
        return new(
            [
                .. from pair in model.Training.Values
                   where pair.Key != Epochs && !pair.Key.StartsWith(Calibration.WeightsPrefix, StringComparison.Ordinal)
                   select (pair.Key, string.Join(' ', pair.Value)),
            ],
            [.. model.Parts.Select((part, place) => Of(part, epochs.ElementAtOrDefault(place)))]);
    }

    private static PartSummary Of(ModelPart part, string? epochs)
    {
        ComponentSpec spec = part.Component.Spec;
        ComponentKind kind = ParserRegistry.Find(spec.Kind)!;
        return new(
            kind.Name,
            kind.Summary,
            epochs,
            part.Parameters.Length,
            part.Parameters.CountNonZero(),
            [
                .. kind.Options.Where(option => spec.Has(option.Name))
                    .Select(option => (option.Name, string.Join(' ', spec.List(option.Name)))),
            ],
            [.. spec.Values.GetValueOrDefault("labels", []).Order(StringComparer.Ordinal)]);
    }
}
