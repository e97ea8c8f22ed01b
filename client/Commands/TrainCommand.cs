using System.CommandLine;
using Espalier.Client.Display;
using Espalier.Client.Files;
using Espalier.Client.Options;
using Espalier.Client.Runtime;
using Espalier.Client.Sessions;
using Espalier.Parsers.Lcfrs;
using Espalier.Pipelines;
using Espalier.Training;

namespace Espalier.Client.Commands;

internal sealed class TrainCommand : Subcommand
{
    private readonly Argument<string[]> _inputs = CommonOptions.Inputs(ArgumentArity.OneOrMore);
    private readonly Option<string> _model = CommonOptions.Model("The model file to write.");
    private readonly TrainOptions _training = new(ParserRegistry.All);

    private readonly Option<string> _dev = CommonOptions.Path(
        "--dev", "The data that chooses the epoch. [default: a small part of the training data]");

    private readonly Option<string> _from = CommonOptions.Path(
        "--from", "A model to go on training. It keeps its parser and features, and learns any new labels.");

    public TrainCommand()
        : base("train", "Train a parser on a treebank, with the tags that it has, or a whole pipeline.")
    {
        Add(_inputs);
        Array.ForEach<Option>([_model, _dev, _from, _training.Pipeline], Add);
        _training.AddTo(this);
        this.AddRawTextOptions();
        Rejects.AddOptionsTo(this);
        this.AddJobOptions();
    }

    public override IReadOnlyList<string> Examples { get; } =
    [
        "espalier train train.conllu --dev dev.conllu --model en.model",
        "espalier train 'parts/*.conllu.gz' --parser mst --epochs 5 --shards 8 --model mst.model",
        "espalier train train.conllu --pipeline --model en.model",
        "espalier train train.conllu --pipeline --preset fast --raw crawl/ --model en.model",
        "espalier train more.conllu --from en.model --model adapted.model",
    ];

    public override async Task Run(ParseResult line, CancellationToken cancellation)
    {
        string[] from = line.GetValue(_from) is { } origin ? [InputPaths.Model(origin)] : [];
        if (from is [InputPaths.StandardInput])
        {
            throw new UsageException("--from needs a file, not standard input");
        }

        TrainingOptions options = _training.Read(
            line,
            given => from is [var name] ? given.Continuing(InputPaths.LoadModel(name, cancellation), name) : given);
        IReadOnlyList<string> inputs = InputPaths.Expand(line.GetRequiredValue(_inputs));
        IReadOnlyList<string> dev = line.GetValue(_dev) is { } path ? InputPaths.Expand([path]) : [];
        line.CheckRawText(options, continues: from.Length > 0);
        IReadOnlyList<string> raw = InputPaths.Expand(line.Raw(), line.RawInputOptions().Format);
        string[] vectors = line.Vectors() is { } file ? [InputPaths.Single(file)] : [];
        string[] grammar = _training.Texts(line).GetValueOrDefault(LcfrsKind.Grammar.Name) is { } rules ? [rules] : [];
        string[] read = [.. inputs, .. dev, .. from, .. raw, .. vectors, .. grammar];
        InputPaths.CheckStandardInput(read);
        using var model = Destination.Open(line.GetRequiredValue(_model), read, cancellation);
        if (model.IsStandardOutput && !Console.IsOutputRedirected)
        {
            throw new UsageException("a model is not text; name a file with --model, or redirect the output");
        }

        using var rejects = Rejects.Open(line, read, model.Location, cancellation);
        await using Session session =
            await Session.Open(line, cancellation, () => Resumption.KeyOf(line, read, model));
        session.SkipInto(rejects);
        if (await session.Train(options, inputs, dev, model, from.FirstOrDefault(), raw, vectors.FirstOrDefault())
            is { } training)
        {
            rejects?.Publish();
            (model.IsStandardOutput ? Console.Error : Console.Out).Write(EpochLog.Summary(training));
        }
    }
}
