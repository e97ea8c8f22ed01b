using System.CommandLine;
using Espalier.Bench.Measuring;
using Espalier.Scoring;

namespace Espalier.Bench.Commands;

/// <summary>
/// What confidences and k-best trees are worth on a test set, and what they cost beside a plain parse.
/// </summary>
internal sealed class ConfidenceBenchmark : Benchmark
{
    /// <summary>Ten trees take many times as long as one, so they are timed on this share of the words.</summary>
    private const int OneInForTrees = 20;

    private static readonly string[] Confidence = ["--confidence"], TenTrees = ["--k-best", "10"];

    private readonly Argument<FileInfo> _espalier;
    private readonly Argument<FileInfo> _test;
    private readonly Argument<FileInfo[]> _models;
    private readonly Option<int> _words;
    private readonly Option<bool> _retag = new("--retag") { Description = "Predict the tags. It needs pipelines." };

    public ConfidenceBenchmark()
        : base("confidence", "The quality and the cost of --confidence and --k-best 10, on one thread.", runs: 3)
    {
        _espalier = EspalierArgument();
        _test = FileArgument("TEST", "A CoNLL-U test set.");
        _models = new Argument<FileInfo[]>("MODEL")
        {
            Description = "Calibrated models.",
            Arity = ArgumentArity.OneOrMore,
        }.AcceptExistingOnly();
        Add(_models);
        Add(_retag);
        _words = CountOption("--words", "For timing, repeat the test set to this many words.", 1_000_000);
    }

    protected override void Measure(ParseResult line, int runs, string scratch, ResultTable table)
    {
        string test = line.GetRequiredValue(_test).FullName, output = Path.Combine(scratch, "output.conllu");
        (string many, string few) = (Path.Combine(scratch, "many.conllu"), Path.Combine(scratch, "few.conllu"));
        long manyWords = CorpusFiles.Repeat(test, many, line.GetValue(_words));
        long fewWords = CorpusFiles.Repeat(test, few, Math.Max(1, manyWords / OneInForTrees));
        table.Title = $"{Path.GetFileName(test)}; times are of whole processes, for each word, against a plain parse";
        foreach (FileInfo model in line.GetRequiredValue(_models))
        {
            Parse(model, test, [.. Confidence, .. TenTrees]);
            EvaluationReport report = Evaluation.Score(test, output);
            table.Add(model.Name, "LAS", report["LAS"].F1);
            table.Add(model.Name, "AUC", report.Confidence?.AreaUnderCurve ?? double.NaN, decimals: 3);
            table.Add(model.Name, "ECE", report.Confidence?.CalibrationError ?? double.NaN, decimals: 3);
            table.Add(model.Name, "gain of ten trees", report["OracleLAS"].F1 - report["LAS"].F1);
            for (int run = 0; run < runs; run++)
            {
                double plain = Parse(model, many, []) / manyWords;
                table.Add(model.Name, "--confidence", Parse(model, many, Confidence) / manyWords / plain);
                table.Add(model.Name, "--k-best 10", Parse(model, few, TenTrees) / fewWords / plain, decimals: 0);
            }
        }

        double Parse(FileInfo model, string input, string[] options) => ProcessRunner.Run(
            line.GetRequiredValue(_espalier),
            [
                "parse", input, "--model", model.FullName, "--output", output, "--quiet", "--threads", "1",
                .. options,
                .. line.GetValue(_retag) ? ["--retag"] : (string[])[],
            ]).Cost.WallSeconds;
    }
}
