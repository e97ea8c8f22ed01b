using System.CommandLine;
using System.Globalization;
using System.Text.Json;
using Espalier.Client.Display;
using Espalier.Client.Files;
using Espalier.Client.Options;
using Espalier.Pipelines;

namespace Espalier.Client.Commands;

internal sealed class InfoCommand : Subcommand
{
    private readonly Argument<string> _model =
        CommonOptions.Checked(new Argument<string>("MODEL") { Description = "A model that 'espalier train' wrote." });

    public InfoCommand()
        : base("info", "Say what a model holds and how it was trained.")
    {
        Add(_model);
        Add(CommonOptions.Json);
    }

    public override IReadOnlyList<string> Examples { get; } = ["espalier info en.model"];

    public override Task Run(ParseResult line, CancellationToken cancellation)
    {
        Model model = InputPaths.LoadModel(InputPaths.Model(line.GetRequiredValue(_model)), cancellation);
        var summary = ModelSummary.Of(model);
        string input = model.HasTokeniser ? "raw text" : model.HasTagger ? "words" : "tagged words";
        Console.Out.Write(line.GetValue(CommonOptions.Json) ? ToJson(summary, input) : ToText(summary, input));
        return Task.CompletedTask;
    }

    private static string ToText(ModelSummary summary, string input)
    {
        var table = new TextTable { HoldsFigures = false };
        void AddAll(IEnumerable<(string Name, string Value)> pairs) =>
            pairs.ToList().ForEach(pair => table.Add($"  {pair.Name}", [pair.Value]));

        table.Add("input", [input]);
        table.AddGap();
        table.Add("training", []);
        AddAll(summary.Training);
        foreach (PartSummary part in summary.Parts)
        {
            table.AddGap();
            table.Add(part.Kind, [part.Method]);
            string weights = string.Create(CultureInfo.InvariantCulture, $"{part.UsedWeights:N0} of {part.Weights:N0}");
            AddAll([("epochs", part.Epochs ?? "unknown"), ("weights in use", weights), .. part.Options]);
            AddAll(part.Relations.Chunk(8)
                .Select((names, row) => (row == 0 ? "relations" : "", string.Join(' ', names))));
        }

        return table.ToString();
    }

    private static string ToJson(ModelSummary summary, string input) => JsonText.Of(json =>
    {
        json.WriteString("input", input);
        json.WriteObject("training", _ => WriteValues(json, summary.Training));
        json.WriteStartArray("parts");
        foreach (PartSummary part in summary.Parts)
        {
            json.WriteStartObject();
            json.WriteString("kind", part.Kind);
            WriteValues(json, part.Epochs is { } epochs ? [("epochs", epochs)] : []);
            json.WriteNumber("weights", part.Weights);
            json.WriteNumber("used-weights", part.UsedWeights);
            json.WriteObject("options", _ => WriteValues(json, part.Options));
            json.WriteStartArray("relations");
            part.Relations.ToList().ForEach(json.WriteStringValue);
            json.WriteEndArray();
            json.WriteEndObject();
        }

        json.WriteEndArray();
    });

    private static void WriteValues(Utf8JsonWriter json, IEnumerable<(string Name, string Value)> values)
    {
        foreach ((string name, string value) in values)
        {
            if (long.TryParse(value, CultureInfo.InvariantCulture, out long number))
            {
                json.WriteNumber(name, number);
            }
            else
            {
                json.WriteString(name, value);
            }
        }
    }
}
