using System.CommandLine;
using Espalier.Bench.Measuring;
using Espalier.Formats;
using Espalier.Formats.Records;
using Espalier.Formats.Treebanks;

namespace Espalier.Bench.Commands;

/// <summary>
/// What tokenising, tagging and lemmatising add to parsing. The tagged input is the pipeline's own output, so both
/// runs of a round parse the same sentences with the same tags.
/// </summary>
internal sealed class PipelineBenchmark : Benchmark
{
    private readonly Argument<FileInfo> _espalier;
    private readonly Argument<FileInfo> _model;
    private readonly Argument<FileInfo> _corpus;
    private readonly Option<int> _words;

    public PipelineBenchmark()
        : base("pipeline", "Raw text to trees, against parsing the same sentences tagged, on one thread.", runs: 3)
    {
        _espalier = EspalierArgument();
        _model = FileArgument("MODEL", "A model from espalier train --pipeline.");
        _corpus = FileArgument("CORPUS", "CoNLL-U, whose text comments are repeated to reach --words.");
        _words = CountOption("--words", "About how many words to parse.", 1_000_000);
    }

    protected override void Measure(ParseResult line, int runs, string scratch, ResultTable table)
    {
        FileInfo corpus = line.GetRequiredValue(_corpus);
        string text = Path.Combine(scratch, "text");
        string tagged = Path.Combine(scratch, "tagged");
        CorpusFiles.Repeat(corpus.FullName, tagged, line.GetValue(_words));
        CorpusFiles.WriteText(tagged, text, corpus.Name);

        (ProcessCost Cost, long Words) Parse(string row, string input, CorpusFormat format, string output)
        {
            ProcessCost cost = ProcessRunner.Run(
                line.GetRequiredValue(_espalier),
                ["parse", input, "--format", format.Name, "--model", line.GetRequiredValue(_model).FullName,
                    "--output", output, "--quiet", "--threads", "1"]).Cost;
            long words = CorpusFiles.CountParsedWords(output);
            table.Add(row, "words/s", words / cost.WallSeconds, decimals: 0);
            table.Add(row, cost);
            return (cost, words);
        }

        for (int run = 0; run < runs; run++)
        {
            var raw = Parse("raw text", text, RawTextFormat.Paragraphs, tagged);
            var given = Parse("tagged", tagged, ConllUFormat.Instance, Path.Combine(scratch, "parsed"));
            if (raw.Words != given.Words)
            {
                throw new EspalierException($"the outputs have {raw.Words} and {given.Words} words");
            }

            table.Title = $"Parsing {raw.Words:N0} words of {corpus.Name}, whole process";
            table.Add("raw text", "x tagged", given.Cost.WallSeconds / raw.Cost.WallSeconds);
            table.Add("raw text", "x tagged, CPU", given.Cost.CpuSeconds / raw.Cost.CpuSeconds);
        }
    }
}
