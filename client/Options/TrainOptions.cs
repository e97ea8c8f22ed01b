using System.CommandLine;
using Espalier.Client.Runtime;
using Espalier.Formats.Streams;
using Espalier.Learning;
using Espalier.Pipelines;
using Espalier.Training;
using static System.FormattableString;

namespace Espalier.Client.Options;

/// <summary>The options of every command that trains. Those of the parsers come from the registry.</summary>
internal sealed class TrainOptions(IReadOnlyList<ComponentKind> kinds)
{
    private static readonly TrainingOptions Defaults = new();

    private readonly Option<string> _preset = new Option<string>("--preset")
    {
        Description = $"Chooses the parser for trees, unless --parser does. [default: {Presets.Default}]",
    }.AcceptOnlyFromAmong([.. Presets.All.Select(preset => preset.Name)]);

    private readonly Option<string> _parser = new Option<string>("--parser")
    {
        Description = string.Concat(kinds.Select(kind => $"{kind.Name}: {kind.Summary}\n"))
            + "[default: the preset's]",
        HelpName = "NAME",
    }.AcceptOnlyFromAmong([.. kinds.Select(kind => kind.Name)]);

    private readonly Option<bool> _graph = new("--graph")
    {
        Description = "Learn the enhanced graphs in DEPS. SDP files always hold graphs. "
            + $"[parser: {ParserRegistry.DefaultForGraphs}]",
    };

    private readonly Option<int?> _epochs = CommonOptions.Count(
        "--epochs", "Passes over the data. The best is kept. [default: the parser's]", 1, TrainingOptions.MostEpochs);

    private readonly Option<int?> _runs = CommonOptions.Count(
        "--runs",
        "Train a perceptron parser N times and average its weights. [default: by the data's size; 1 with --epochs]",
        1,
        TrainingOptions.MostRuns);

    private readonly Option<int?> _shards = CommonOptions.Count(
        "--shards",
        "Parts of the data that learn side by side. The model depends on it. [default: by the data's size]",
        1,
        TrainingOptions.MostShards);

    private readonly Option<string> _mixing = new Option<string>("--mixing")
    {
        Description = $"How the shards' weights are combined. [default: {NameOf(Defaults.Mixing)}]",
    }.AcceptOnlyFromAmong([.. Enum.GetValues<MixingRule>().Select(NameOf)]);

    private readonly Option<int?> _mixEvery = CommonOptions.Count(
        "--mix-every", "Mix after about N sentences of each shard. [default: by the shards]", 1, int.MaxValue);

    private readonly Option<int?> _seed =
        CommonOptions.Count("--seed", Invariant($"Seeds the shuffling. [default: {Defaults.Seed}]"), 0, int.MaxValue);

    private readonly Option<bool> _noCalibration = new("--no-calibration")
    {
        Description = "Do without confidences. A network that has no --dev then learns from every sentence.",
    };

    private readonly Option[] _settings =
    [
        .. kinds.SelectMany(kind => kind.Options, (kind, option) => (kind.Name, option))
            .GroupBy(use => use.option.Name).Select(uses => Setting([.. uses])),
    ];

    /// <summary>Not among those of <see cref="AddTo"/>: only a command that keeps the model offers it.</summary>
    public Option<bool> Pipeline { get; } = new("--pipeline")
    {
        Description = "Also learn a tokeniser, a tagger and a lemmatiser, so that the model takes raw text.",
    };

    public void AddTo(Command command) => Array.ForEach(
        [_preset, _parser, _graph, _epochs, _runs, _shards, _mixing, _mixEvery, _seed, _noCalibration, .. _settings],
        command.Add);

    /// <summary>The parsers' own options, as far as they were given.</summary>
    public Dictionary<string, int> Settings(ParseResult line) => _settings
        .Where(option => option is not Option<string> && line.GetResult(option) is { Implicit: false })
        .ToDictionary(option => option.Name[2..], option => ValueOf(option, line));

    public int Seed(ParseResult line) => line.GetValue(_seed) ?? Defaults.Seed;

    public Dictionary<string, string> Texts(ParseResult line) => _settings.OfType<Option<string>>()
        .Where(option => line.GetValue(option) is not null)
        .ToDictionary(option => option.Name[2..], option => line.GetRequiredValue(option));

    /// <param name="line">The command line.</param>
    /// <param name="complete">Fills in what follows from elsewhere, before the options are checked.</param>
    public TrainingOptions Read(ParseResult line, Func<TrainingOptions, TrainingOptions>? complete = null)
    {
        var options = new TrainingOptions
        {
            Parser = line.GetValue(_parser),
            Preset = line.GetValue(_preset),
            Graph = line.GetValue(_graph),
            Pipeline = line.GetValue(Pipeline),
            Epochs = line.GetValue(_epochs),
            Runs = line.GetValue(_runs),
            Shards = line.GetValue(_shards),
            MixEvery = line.GetValue(_mixEvery),
            Mixing = line.GetValue(_mixing) is { } rule ? Enum.Parse<MixingRule>(rule, true) : Defaults.Mixing,
            Seed = Seed(line),
            Calibrate = !line.GetValue(_noCalibration),
            Settings = Settings(line),
            Texts = Texts(line),
        };
        options = complete?.Invoke(options) ?? options;
        return options.Fault() is { } fault ? throw new UsageException(fault) : WithGrammarText(options);
    }

    /// <summary>A job carries a grammar's text and not its path, which a cluster might not be able to read.</summary>
    private static TrainingOptions WithGrammarText(TrainingOptions options)
    {
        foreach (ComponentOption option in options.Kind().Options.Where(option => option.IsGrammar))
        {
            if (options.Texts.GetValueOrDefault(option.Name) is { } path)
            {
                Stream file = File.Exists(path)
                    ? File.OpenRead(path)
                    : throw new EspalierException($"{path}: no such file");
                string text = GrammarText.Read(InputStream.Open(file, path), path);
                options = options with { Texts = new(options.Texts) { [option.Name] = text } };
            }
        }

        return options;
    }

    private static string NameOf(MixingRule rule) => rule.ToString().ToLowerInvariant();

    private static int ValueOf(Option option, ParseResult line) => option is Option<bool> flag
        ? Convert.ToInt32(line.GetValue(flag))
        : line.GetValue((Option<int?>)option)!.Value;

    /// <summary>One option for all the parsers that share its name. The chosen parser checks its own range.</summary>
    private static Option Setting((string Parser, ComponentOption Option)[] uses)
    {
        ComponentOption first = uses[0].Option;
        if (first.IsSwitch || first.IsText)
        {
            string parsers = string.Join(", ", uses.Select(use => use.Parser));
            Option option = first.IsGrammar ? CommonOptions.Path("--" + first.Name, "")
                : first.IsText ? new Option<string>("--" + first.Name)
                : new Option<bool>("--" + first.Name);
            option.Description = $"{first.Description} [for {parsers}]";
            return option;
        }

        IEnumerable<string> defaults = uses.GroupBy(use => use.Option.Default, use => use.Parser)
            .Select(parsers => Invariant($"{parsers.Key} for {string.Join(", ", parsers)}"));
        return CommonOptions.Count(
            "--" + first.Name,
            $"{first.Description} [default: {string.Join("; ", defaults)}]",
            uses.Min(use => use.Option.Least),
            uses.Max(use => use.Option.Most));
    }
}
