using System.CommandLine;
using System.Globalization;
using Espalier.Bench.Measuring;

namespace Espalier.Bench.Commands;

/// <summary>
/// Several pipelines on one raw text. Their tokens differ a little, so ratios are those of the times for the text.
/// </summary>
internal sealed class NetworkBenchmark : Benchmark
{
    /// <summary>Prints the tokens and the seconds. It does the same work: sentences, tags, lemmas and trees.</summary>
    private const string SpacyScript = """
        import os, sys, time
        os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
        import spacy
        nlp = spacy.load("en_core_web_sm", exclude=["ner"])
        paragraphs = open(sys.argv[1], encoding="utf-8").read().split("\n\n")
        start = time.perf_counter()
        tokens = sum(len(document) for document in nlp.pipe(paragraphs, batch_size=64))
        print(tokens, time.perf_counter() - start)
        """;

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
        _spacy = FileOption("--spacy", "A Python executable that has spaCy and en_core_web_sm.");
    }

    protected override void Measure(ParseResult line, int runs, string scratch, ResultTable table)
    {
        (FileInfo text, FileInfo[] models) = (line.GetRequiredValue(_text), line.GetRequiredValue(_models));
        (string output, string script) = (Path.Combine(scratch, "output"), Path.Combine(scratch, "peer.py"));
        File.WriteAllText(script, SpacyScript);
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
                (ProcessCost cost, string printed) = ProcessRunner.Run(python, [script, text.FullName]);
                double[] peer =
                    Array.ConvertAll(printed.Split(' '), n => double.Parse(n, CultureInfo.InvariantCulture));
                table.Add("spaCy", "words/s", peer[0] / peer[1], decimals: 0);
                table.Add("spaCy", cost);
                AddRatios("x spaCy", peer[1], seconds);
            }
        }
    }
}
