using System.CommandLine;
using System.Text;
using System.Text.Json;
using Espalier.Client.Files;
using Espalier.Client.Options;
using Espalier.Client.Runtime;
using Espalier.Client.Sessions;
using Espalier.Formats;
using Espalier.Grains.Contracts;
using Espalier.Grains.Map;
using static System.FormattableString;

namespace Espalier.Client.Commands;

internal sealed class ValidateCommand : Subcommand
{
    private readonly Argument<string[]> _inputs = CommonOptions.Inputs(ArgumentArity.OneOrMore);

    public ValidateCommand()
        : base("validate", "List every fault of format, with its file and line. Exit with 1 if any is an error.")
    {
        Add(_inputs);
        Add(CommonOptions.Json);
        this.AddFieldOptions();
        this.AddJobOptions(takesText: true);
    }

    public override IReadOnlyList<string> Examples { get; } =
    [
        "espalier validate train.conllu",
        "espalier validate 'crawl/*.conllu.gz' --json > faults.json",
    ];

    public override async Task Run(ParseResult line, CancellationToken cancellation)
    {
        if (line.Detaches())
        {
            throw new UsageException("the client lists the faults, so it cannot --detach");
        }

        IReadOnlyList<string> inputs = InputPaths.Expand(line.GetRequiredValue(_inputs), line.Format());
        using Destination nowhere = Destination.None(), output = Destination.Open(null, inputs, cancellation);
        var stream = new BufferedStream(output.Stream, 1 << 16);
        Utf8JsonWriter? json = line.GetValue(CommonOptions.Json)
            ? new(stream, new JsonWriterOptions { Indented = true, NewLine = "\n" })
            : null;
        (long errors, long warnings) = (0, 0);
        HashSet<string> withCarriageReturns = [];
        json?.WriteStartObject();
        json?.WriteStartArray("faults");

        await using Session session = await Session.Open(line, cancellation);
        (session.OnError, session.Report) = (OnError.List, Print);
        var operation = new ValidateOperation { Input = line.InputOptions() };
        MapReport report = (await session.Map(operation, inputs, nowhere))!;

        long sentences = report.Inputs.Sum(input => input.Sentences);
        long records = report.Inputs.Sum(input => input.Counts.GetValueOrDefault(CorpusReader.Records));
        json?.WriteEndArray();
        json?.WriteNumber("sentences", sentences);
        json?.WriteNumber("records", records);
        json?.WriteNumber("errors", errors);
        json?.WriteNumber("warnings", warnings);
        json?.WriteEndObject();
        json?.Dispose();
        stream.Write(json is null ? default : "\n"u8);
        stream.Flush();
        string summary = Invariant($"{errors:N0} error(s), {warnings:N0} warning(s), {sentences:N0} sound sentence(s)")
            + (records > 0 ? Invariant($", {records:N0} record(s) read") : "");
        Console.Error.WriteLine(errors == 0 ? summary : throw new EspalierException(summary));

        void Print(string input, Finding finding)
        {
            // The shards tell of it at every sentence, since none knows what the others have seen.
            if (finding.Cause == Finding.CarriageReturns && !withCarriageReturns.Add(input))
            {
                return;
            }

            (finding.IsError ? ref errors : ref warnings)++;
            string severity = finding.IsError ? "error" : "warning";
            if (json is null)
            {
                string text = $"{RejectFile.PlaceOf(input, finding)}: {severity}: {finding.Cause}\n";
                stream.Write(Encoding.UTF8.GetBytes(text));
                return;
            }

            json.WriteStartObject();
            json.WriteString("file", input);
            json.WriteNumber("line", finding.Line);
            json.WriteString("severity", severity);
            json.WriteString("cause", finding.Cause);
            json.WriteEndObject();
            if (json.BytesPending > 1 << 16)
            {
                json.Flush();
            }
        }
    }
}
