using System.CommandLine;
using Espalier.Bench.Measuring;

namespace Espalier.Bench.Commands;

/// <summary>
/// Several pipelines on one raw text. Their tokens differ a little, so ratios are those of the times for the text.
/// </summary>
internal sealed class NetworkBenchmark : Benchmark
{
    private readonly Argument<FileInfo> _espalier;
    private readonly Argument<FileInfo> _text;
    private readonly Argument<FileInfo[]> _models;
    private readonly Option<FileInfo> _spacy;

    public NetworkBenchmark()
        : base("network", "Raw text to trees with several models on one thread, beside spaCy.", runs: 3)
    {
        _espalier = EspalierArgument();
        _text = FileArgument("TEXT", "Plain text, with an empty line after each paragraph.");
        _models = new Argument<FileInfo[]>("MODEL")
        {
            Description = "Models from espalier train --pipeline. The others are compared with the first.",
            Arity = ArgumentArity.OneOrMore,
        }.AcceptExistingOnly();
        Add(_models);
        _spacy = FileOption("--spacy", Spacy.OptionText);
    }

    protected override void Measure(ParseResult line, int runs, string scratch, ResultTable table)
    {
        (FileInfo text, FileInfo[] models) = (line.GetRequiredValue(_text), line.GetRequiredValue(_models));
        string output = Path.Combine(scratch, "output");
        table.Title = $"Parsing {text.Name} on one thread; espalier as a whole process, spaCy without its start-up";

        double Seconds(FileInfo model)
        {
            ProcessCost cost = ProcessRunner.Run(
                line.GetRequiredValue(_espalier),
                ["parse", text.FullName, "--model", model.FullName, "--output", output, "--quiet", "--threads", "1"])
                .Cost;
            table.Add(model.Name, "words/s", CorpusFiles.CountParsedWords(output) / cost.WallSeconds, decimals: 0);
            table.Add(model.Name, cost);
            File.Delete(output);
            return cost.WallSeconds;
        }

        void AddRatios(string column, double reference, double[] seconds)
        {
            foreach ((FileInfo model, double own) in models.Zip(seconds))
            {
                table.Add(model.Name, column, reference / own);
            }
        }

        for (int run = 0; run < runs; run++)
        {
            double[] seconds = Array.ConvertAll(models, Seconds);
            AddRatios("x the first", seconds[0], seconds);
            if (line.GetValue(_spacy) is { } python)
            {
                (ProcessCost cost, double tokens, double ofPeer) = Spacy.Parse(python, text.FullName, scratch);
                table.Add(Spacy.Name, "words/s", tokens / ofPeer, decimals: 0);
                table.Add(Spacy.Name, cost);
                AddRatios($"x {Spacy.Name}", ofPeer, seconds);
            }
        }
    }
}
