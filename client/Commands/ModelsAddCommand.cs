using System.CommandLine;
using System.Diagnostics;
using Espalier.Client.Display;
using Espalier.Client.Files;
using Espalier.Client.Options;
using Espalier.Client.Sessions;
using Espalier.Formats.Records;
using Espalier.Formats.Treebanks;
using Espalier.Models;
using Espalier.Scoring;
using Espalier.Training;
using static System.FormattableString;

namespace Espalier.Client.Commands;

internal sealed class ModelsAddCommand : Subcommand
{
    private static readonly string[] Metrics = ["Sentences", "Words", "UPOS", "UFeats", "Lemmas", "UAS", "LAS"];

    private readonly Argument<string> _name = CommonOptions.Checked(new Argument<string>("NAME")
    {
        Description = "A language's code or English name, or one treebank: de, german or de_gsd.",
    });

    private readonly Option<string> _preset = new Option<string>("--preset")
    {
        Description = $"Chooses between speed and accuracy. [default: {Presets.Default}]",
    }.AcceptOnlyFromAmong([.. Presets.All.Select(preset => preset.Name)]);

    private readonly Option<bool> _force = new("--force") { Description = "Train it again even if it is there." };

    public ModelsAddCommand()
        : base(
            "add",
            "Get a treebank of Universal Dependencies, train a pipeline on it, and keep that under its name. "
            + $"{TreebankSource.Variable} may name a folder with the release, or a mirror.")
    {
        Add(_name);
        Array.ForEach<Option>([_preset, _force, CommonOptions.Json], Add);
        this.AddThreadsOption();
        this.AddQuietOption();
    }

    public override IReadOnlyList<string> Examples { get; } =
        ["espalier models add de", "espalier models add fr_sequoia --preset fast"];

    public override async Task Run(ParseResult line, CancellationToken cancellation)
    {
        (TreebankSource source, ModelFolder models) = (TreebankSource.OfUser, ModelFolder.OfUser);
        CatalogueEntry entry = source.Choose(line.GetRequiredValue(_name));
        string path = models.PathOf(entry.Name);
        string? preset = line.GetValue(_preset);
        if (File.Exists(path) && models.CardOf(entry.Name) is { } card && card.Preset == (preset ?? card.Preset)
            && !line.GetValue(_force))
        {
            Console.Error.WriteLine($"{entry.Name} was added before; --force trains it again");
        }
        else
        {
            // A folder that cannot be written should show before the download, not after the training.
            Destination.OpenFile(path, [], cancellation).Dispose();
            await using Session session = await Session.Open(line, cancellation);
            TreebankFiles files = await source.Get(entry, session.Scratch, DownloadFor(line), cancellation);
            string model = Path.Join(session.Scratch, "model");
            card = await Train(session, files, source, preset ?? Presets.Default, model, line, cancellation);
            models.Add(model, card);
        }

        string name = models.Find(entry.LanguageCode) == path ? entry.LanguageCode : entry.Name;
        Console.Out.Write(line.GetValue(CommonOptions.Json)
            ? JsonText.Of(json => ModelTables.WriteModel(json, models, entry.Name))
            : $"{ModelTables.Describe(card, path)}\nUse it with: espalier parse FILE --model {name}\n");
    }

    private static async Task<ModelCard> Train(
        Session session, TreebankFiles files, TreebankSource source, string preset, string path, ParseResult line,
        CancellationToken cancellation)
    {
        CatalogueEntry entry = files.Entry;
        files = files.Test is null ? files with { Test = files.Dev.FirstOrDefault(), Dev = [] } : files;
        string testSet = Path.GetFileName(files.Test)
            ?? throw new EspalierException($"{entry.Repository} has no test file to score a model on");
        if (files.Train.Length == 0)
        {
            Console.Error.WriteLine($"warning: {entry.Repository} has no training file, so the model learns from nine "
                + $"tenths of {testSet}, and will be weak");
            (files, testSet) = (files.DivideTestFile(session.Scratch), $"the last tenth of {testSet}");
        }

        Note(line, $"training the {preset} preset on {entry.Repository}");
        using Destination model = Destination.OpenFile(path, [], cancellation), parsed = Open("parsed.conllu");
        RawTestText test = RawTestText.Write(files.Test!, ConllUFormat.Instance, Open, cancellation)!;
        await session.Train(new TrainingOptions { Preset = preset, Pipeline = true }, files.Train, files.Dev, model);
        await session.Parse(path, [test.Text], parsed, input: new() { Format = RawTextFormat.Paragraphs });
        EvaluationReport scores = EvalCommand.Score(test.Gold, parsed.Location!, line, cancellation);
        return new ModelCard(
            entry.Name, entry.Repository, source.Description, preset, entry.Licence, files.Contributors, testSet,
            Metrics.ToDictionary(metric => metric, metric => scores.Percentages[metric]));

        Destination Open(string file) => Destination.OpenFile(Path.Join(session.Scratch, file), [], cancellation);
    }

    private static TreebankDownload DownloadFor(ParseResult line)
    {
        var sinceLastLine = Stopwatch.StartNew();
        return new TreebankDownload
        {
            Note = text => Note(line, text),
            Progress = (bytes, total) =>
            {
                if (sinceLastLine.Elapsed.TotalSeconds >= 2)
                {
                    sinceLastLine.Restart();
                    Note(line, Invariant($"  {bytes / 1e6:F1}{(total is null ? "" : " of ")}{total / 1e6:F1} MB"));
                }
            },
        };
    }

    private static void Note(ParseResult line, string text)
    {
        if (!line.Quiet())
        {
            Console.Error.WriteLine(TextTable.Printable(text));
        }
    }
}
