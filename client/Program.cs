using System.CommandLine;
using System.CommandLine.Help;
using Espalier;
using Espalier.Client.Commands;
using Espalier.Client.Files;
using Espalier.Client.Options;
using Espalier.Client.Runtime;
using Espalier.Grains.Storage;

// These commands are run again and again on small inputs. So their compilation begins first, and no other is made.
string? frequent = args is ["parse" or "coverage" or "search", ..] ? args[0] : null;
if (frequent is not null)
{
    StartProfile.Begin(frequent == "parse" ? "filter" : frequent);
}

var root = new RootCommand("Trains dependency parsers, parses corpora and measures the shape of treebanks.")
{
    StorageOption.Option,
};
Array.ForEach(frequent is null ? AllCommands() : [FrequentCommand(frequent)], root.Add);
HelpOption help = root.Options.OfType<HelpOption>().Single();
help.Action = new HelpWithExamples((HelpAction)help.Action!);

// Without response files, a file's name may begin with @.
ParseResult line = root.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
if (line.Action is { ClearsParseErrors: true } || (line.Errors.Count == 0 && line.CommandResult.Command == root))
{
    StartProfile.End(keep: false);
    return line.Invoke();
}

using var interrupt = new Interrupt();
try
{
    if (line.Errors.Count > 0)
    {
        throw new UsageException(UnknownCommand.Describe(line) ?? line.Errors[0].Message);
    }

    StorageOption.Read(line);
    EncodingOption.Read(line);
    await ((Subcommand)line.CommandResult.Command).Run(line, interrupt.Token);
    StartProfile.End(keep: true);
    return ExitCode.Success;
}
catch (Exception) when (interrupt.Token.IsCancellationRequested)
{
    Console.Error.WriteLine("espalier: interrupted");
    return interrupt.ExitCode;
}
catch (IOException error) when (StandardStreams.IsClosedPipe(error))
{
    return ExitCode.Success;
}
catch (Exception error) when (FullDisk.CauseOf(error) is { } cause)
{
    Console.Error.WriteLine($"espalier: {cause}; the output is incomplete");
    return ExitCode.Failure;
}
catch (UsageException error)
{
    Console.Error.WriteLine($"espalier: {Secrets.Redact(error.Message)}");
    Console.Error.WriteLine($"See '{PathOf(line.CommandResult.Command)} --help'.");
    return ExitCode.Usage;
}
catch (Exception error) when (error is EspalierException or IOException or UnauthorizedAccessException)
{
    Console.Error.WriteLine(Secrets.Redact(error.Message));
    return ExitCode.Failure;
}
finally
{
    StartProfile.End(keep: false);
    CommandTelemetry.Finish();
}

static Command FrequentCommand(string name) => name switch
{
    "parse" => new ParseCommand(),
    "coverage" => new CoverageCommand(),
    _ => new SearchCommand(),
};

static Command[] AllCommands() =>
[
    new CommandGroup(
        "models", "Get, list and remove models by name, such as 'de', trained on Universal Dependencies.",
        new ModelsAddCommand(), new ModelsListCommand(), new ModelsRemoveCommand()),
    new ExperimentCommand(),
    new CoverageCommand(),
    new SearchCommand(),
    new TrainCommand(),
    new ParseCommand(),
    new EvalCommand(),
    new ValidateCommand(),
    new ShowCommand(),
    new ConvertCommand(),
    new InfoCommand(),
    new CompareCommand(),
    new DecodeCommand(),
    new CommandGroup(
        "grammar", "Extract a lexicalised LCFRS from a treebank, binarise it, and parse with it.",
        new ExtractCommand(), new BinarizeCommand(), new GrammarParseCommand()),
    new DashboardCommand(),
    new SiloCommand(),
    new CommandGroup(
        "jobs", "List, follow, cancel, resume and delete the jobs of a cluster, from any client.",
        new ListJobsCommand(), new ShowJobCommand(), new CancelJobCommand(), new ResumeJobCommand(),
        new DeleteJobCommand()),
    new CertificatesCommand(),
];

static string PathOf(Symbol command) =>
    command.Parents.FirstOrDefault() is { } parent ? $"{PathOf(parent)} {command.Name}" : "espalier";
