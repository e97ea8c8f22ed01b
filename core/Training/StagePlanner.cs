using System.Globalization;
using Espalier.Learning;
using Espalier.Pipelines;

namespace Espalier.Training;

/// <summary>
/// Lays out the stages that train a model's parts, one part after another. A part has its main stage, which chooses the
/// epoch; a stage for each fold, if later parts learn from its predictions; and on small data a last stage that also
/// sees the held-out sentences.
/// </summary>
internal sealed class StagePlanner(TrainingOptions options, Model? origin, bool isScored, bool refits)
{
    private readonly List<Feed> _feeds = [];

    public List<Stage> Stages { get; } = [];

    public List<StageShape> Shapes { get; } = [];

    public void Add(ComponentKind kind, Tally census, bool isLast)
    {
        int? part = origin?.Parts.Index().Where(known => known.Item.Component.Spec.Kind == kind.Name)
            .Select(known => (int?)known.Index).FirstOrDefault();
        ComponentSpec spec = SpecOf(kind, census, part is { } index ? origin?.Parts[index].Component.Spec : null);
        var stage = new Stage(spec, SkipsHeldOut: true, InModel: !refits, part) { Feeds = [.. _feeds] };
        string[] metrics = isScored ? [.. kind.Open(spec).Metrics] : [];
        int main = Add(stage, new StageShape(kind.Name, options.Epochs ?? kind.DefaultEpochs, metrics));
        StageShape Repeat(string name) => new($"{kind.Name} {name}", Shapes[main].Epochs, [], main);

        if (!isLast && kind.Folds > 1)
        {
            int[] folds = [.. Enumerable.Range(0, kind.Folds).Select(fold => Add(
                stage with { InModel = false, SkippedFold = fold, Folds = kind.Folds },
                Repeat($"fold {fold + 1} of {kind.Folds}")))];
            _feeds.Add(new Feed(main, folds));
        }

        if (refits)
        {
            Add(stage with { SkipsHeldOut = false, InModel = true }, Repeat("on all data"));
        }
    }

    private int Add(Stage stage, StageShape shape)
    {
        Stages.Add(stage);
        Shapes.Add(shape);
        return Stages.Count - 1;
    }

    private ComponentSpec SpecOf(ComponentKind kind, Tally census, ComponentSpec? trained)
    {
        ComponentSpec spec = trained?.Copy() ?? kind.NewSpec();
        foreach (ComponentOption option in kind.Options)
        {
            string? given = options.Settings.TryGetValue(option.Name, out int number)
                ? number.ToString(CultureInfo.InvariantCulture)
                : options.Texts.GetValueOrDefault(option.Name);
            if (given is not null && trained is not null && given != trained.Text(option.Name))
            {
                throw new EspalierException($"--{option.Name} cannot change in a model that is already trained");
            }

            spec.Set(option.Name, given ?? spec.Text(option.Name));
        }

        if (trained is null)
        {
            kind.Configure(spec, census);
        }
        else
        {
            kind.Extend(spec, census);
        }

        return spec;
    }
}
