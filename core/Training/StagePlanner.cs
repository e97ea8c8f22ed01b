using System.Globalization;
using Espalier.Learning;
using Espalier.Pipelines;

namespace Espalier.Training;

/// <summary>
/// Lays out the stages that train a model's parts, one part after another. A part has its main stage, which chooses the
/// epoch; a stage for each fold, if later parts learn from its predictions; and on small data a last stage that also
/// sees the held-out sentences. The parser may then be trained again in further runs.
/// </summary>
internal sealed class StagePlanner(
    TrainingOptions options, ComponentSpec sources, Model? origin, bool hasDev, bool hasHeldOut, bool refits)
{
    private readonly List<Feed> _feeds = [];

    /// <summary>The size of the treebank if new specs are to be adapted to it, and otherwise null.</summary>
    public long? AdaptsTo { get; init; }

    /// <summary>Whether a part that holds nothing out to choose its epoch must do so for the calibration.</summary>
    public bool Calibrates { get; init; }

    public List<Stage> Stages { get; } = [];

    public List<StageShape> Shapes { get; } = [];

    public void Add(
        ComponentKind kind, Tally census, Schedule schedule, bool isLast, (int Epochs, long Words) silver = default)
    {
        int? part = origin?.Parts.Index().Where(known => known.Item.Component.Spec.Kind == kind.Name)
            .Select(known => (int?)known.Index).FirstOrDefault();
        ComponentSpec spec = SpecOf(kind, census, part is { } index ? origin?.Parts[index].Component.Spec : null);
        bool holdsOut = hasHeldOut && schedule.HoldsOut;
        var stage = new Stage(spec, holdsOut, InModel: !(holdsOut && refits), part)
        {
            Feeds = [.. _feeds],
            SilverEpochs = silver.Epochs,
            SkipsCalibration = Calibrates && hasHeldOut && !holdsOut,
        };
        Component component = kind.Open(spec);
        string[] metrics = hasDev || holdsOut ? [.. component.Metrics] : [];
        int main = Add(stage, new(kind.Name, schedule.Epochs, metrics, null, schedule.Shards, schedule.RoundsPerEpoch)
        {
            SilverWords = silver.Words,
            LeastEpochs = schedule.LeastEpochs,
        });
        StageShape Repeat(string name) =>
            Shapes[main] with { Name = $"{kind.Name} {name}", Metrics = [], EpochsOf = main };

        if (!isLast && kind.Folds > 1)
        {
            int[] folds = [.. Enumerable.Range(0, kind.Folds).Select(fold => Add(
                stage with { InModel = false, SkippedFold = fold, Folds = kind.Folds },
                Repeat($"fold {fold + 1} of {kind.Folds}")))];
            _feeds.Add(new Feed(main, folds));
        }

        if (!stage.InModel)
        {
            Add(stage with { SkipsHeldOut = false, InModel = true }, Repeat("on all data"));
        }

        for (int run = 1; run < schedule.Runs && isLast && component is PerceptronComponent; run++)
        {
            Add(Stages[^1] with { Run = run }, Repeat($"run {run + 1} of {schedule.Runs}"));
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
            if (given is not null && trained is not null && given != option.TextIn(trained))
            {
                throw new EspalierException($"--{option.Name} cannot change in a model that is already trained");
            }

            if (given is not null)
            {
                spec.Set(option.Name, given);
            }
        }

        if (trained is null)
        {
            spec.Resources = sources.Resources.Where(resource => kind.Resources.Contains(resource.Key)).ToDictionary();
            kind.Configure(spec, census);
            if (AdaptsTo is { } words)
            {
                kind.Adapt(spec, words);
            }
        }
        else
        {
            kind.Extend(spec, census);
        }

        return spec;
    }
}
