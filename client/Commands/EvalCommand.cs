using System.CommandLine;
using System.Text.Json;
using Espalier.Client.Display;
using Espalier.Client.Files;
using Espalier.Client.Options;
using Espalier.Scoring;

namespace Espalier.Client.Commands;

internal sealed class EvalCommand : Subcommand
{
    private readonly Argument<string> _gold =
        CommonOptions.Checked(new Argument<string>("GOLD") { Description = "The right annotation." });

    private readonly Argument<string> _system = CommonOptions.Checked(
        new Argument<string>("SYSTEM") { Description = "The annotation to score, or - for standard input." });

    public EvalCommand()
        : base("eval", "Score a parser's output by the official metrics of the gold file's format.")
    {
        Array.ForEach<Argument>([_gold, _system], Add);
        Array.ForEach<Option>([NoPunctuation, CommonOptions.Json], Add);
        this.AddFormatOption();
    }

    public static Option<bool> NoPunctuation { get; } =
        new("--no-punct") { Description = "Leave punctuation out of the scores." };

    public override IReadOnlyList<string> Examples { get; } =
    [
        "espalier eval test.conllu parsed.conllu",
        "espalier parse test.conllx --model da.model | espalier eval test.conllx - --no-punct --json",
    ];

    public static EvaluationReport Score(
        string gold, string system, ParseResult line, CancellationToken cancellation) =>
        Evaluation.Run(
            annotation => InputPaths.Read(gold, annotation, line.Format(), cancellation),
            annotation => InputPaths.Read(system, annotation, line.Format(), cancellation),
            new EvaluationOptions { NoPunctuation = line.GetValue(NoPunctuation) });

    public override Task Run(ParseResult line, CancellationToken cancellation)
    {
        string gold = InputPaths.Single(line.GetRequiredValue(_gold));
        string system = InputPaths.Single(line.GetRequiredValue(_system));
        InputPaths.CheckStandardInput([gold, system]);
        EvaluationReport report;
        try
        {
            report = Score(gold, system, line, cancellation);
        }
        finally
        {
            EncodingOption.WarnIfOneDiffers(InputPaths.NameOf(gold), InputPaths.NameOf(system));
        }

        Console.Out.Write(line.GetValue(CommonOptions.Json)
            ? JsonText.Of(json => WriteJson(json, report))
            : report.ToTable());
        return Task.CompletedTask;
    }

    private static void WriteJson(Utf8JsonWriter json, EvaluationReport report)
    {
        json.WriteNumbers(report.Percentages);
        if (report.Confidence is { } confidence)
        {
            json.WriteNumber("ConfidenceWords", confidence.Words);
            json.WritePropertyName("ConfidenceAUC");
            if (confidence.AreaUnderCurve is { } area)
            {
                json.WriteNumberValue(Math.Round(area, 4));
            }
            else
            {
                json.WriteNullValue();
            }

            json.WriteNumber("ConfidenceECE", Math.Round(confidence.CalibrationError, 4));
        }
    }
}
