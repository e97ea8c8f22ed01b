using System.Buffers;
using System.CommandLine;
using System.Diagnostics;
using System.Text;
using Espalier.Bench.Measuring;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Formats.Records;
using Espalier.Formats.Treebanks;
using Espalier.Pipelines;
using Espalier.Scoring;
using Espalier.Text.Tokenising;

namespace Espalier.Bench.Commands;

/// <summary>
/// How a pipeline's scores move when a test set is typed differently. The column "same" is the share of sentences whose
/// tags, lemmas and tree equal those that the treebank's own spelling gets.
/// </summary>
internal sealed class TypographyBenchmark : Benchmark
{
    private static readonly string[] Metrics = ["Sentences", "Words", "UPOS", "Lemmas", "LAS"];

    private readonly Argument<FileInfo> _model;
    private readonly Argument<FileInfo> _test;
    private readonly Option<FileInfo> _against;

    public TypographyBenchmark()
        : base("typography", "A pipeline's scores on a test set that is typed in other ways.", runs: 15)
    {
        _model = FileArgument("MODEL", "A model from espalier train --pipeline.");
        _test = FileArgument("TEST", "CoNLL-U in the model's language.");
        _against = FileOption("--against", "Another pipeline, to score too and to time --runs times beside the first.");
    }

    protected override void Measure(ParseResult line, int runs, string scratch, ResultTable table)
    {
        FileInfo test = line.GetRequiredValue(_test);
        string conllu = File.ReadAllText(test.FullName).ReplaceLineEndings("\n");
        table.Title = $"F1 from the raw text of {test.Name}";
        TextPipeline pipeline = Load(line.GetRequiredValue(_model));
        AddScores(table, "", pipeline, conllu);
        if (line.GetValue(_against) is not { } against)
        {
            return;
        }

        TextPipeline other = Load(against);
        AddScores(table, $"{against.Name}: ", other, conllu);
        string text = TextOf(conllu);
        foreach ((string row, string timed) in (ReadOnlySpan<(string, string)>)
            [("its own text", text), ("its text in ASCII", string.Concat(text.Where(char.IsAscii)))])
        {
            for (int run = 0; run < runs; run++)
            {
                table.Add(row, $"speed, x {against.Name}", Seconds(other, timed) / Seconds(pipeline, timed), 3);
            }
        }
    }

    private static TextPipeline Load(FileInfo file) => new(Model.Load(File.ReadAllBytes(file.FullName), file.Name));

    private static void AddScores(ResultTable table, string prefix, TextPipeline pipeline, string conllu)
    {
        HashSet<string>? usual = null;
        foreach (Retyping retyping in Retyping.All)
        {
            string gold = retyping.Gold(conllu);
            string parsed = Encoding.UTF8.GetString(Parse(pipeline, retyping.Layout(TextOf(gold))).Span);
            string[] analyses = [.. parsed.Split("\n\n", StringSplitOptions.RemoveEmptyEntries).Select(AnalysisOf)];
            usual ??= [.. analyses];
            try
            {
                EvaluationReport scores = Evaluation.Run(
                    annotation => Read(gold, annotation), annotation => Read(parsed, annotation), new());
                Array.ForEach(Metrics, name => table.Add(prefix + retyping.Name, name, scores.Percentages[name]));
            }
            catch (InputException error)
            {
                // A model that makes words of invisible characters has another text than the gold file.
                Console.Error.WriteLine($"{prefix}{retyping.Name}: not scored: {error.Message}");
            }

            table.Add(prefix + retyping.Name, "same", 100.0 * analyses.Count(usual.Contains) / analyses.Length);
        }
    }

    private static string AnalysisOf(string sentence) => string.Join('\n', sentence.Split('\n')
        .Select(row => row.Split('\t')).Where(cells => cells.Length == 10)
        .Select(cells => string.Join(' ', cells[2..8])));

    private static SentenceReader Read(string conllu, Annotation annotation) => CorpusFormats.OpenTreebank(
        new MemoryStream(Encoding.UTF8.GetBytes(conllu)), "sentences", annotation, ConllUFormat.Instance);

    private static string TextOf(string conllu)
    {
        using var text = new MemoryStream();
        using SentenceReader reader = Read(conllu, Annotation.None);
        PlainText.Write(reader, text);
        return Encoding.UTF8.GetString(text.ToArray());
    }

    private static ReadOnlyMemory<byte> Parse(TextPipeline pipeline, string text)
    {
        var output = new ArrayBufferWriter<byte>();
        var input = new InputOptions { Format = RawTextFormat.Paragraphs };
        foreach (Sentence sentence in pipeline.Run(Encoding.UTF8.GetBytes(text), "text", input, new()))
        {
            SentenceWriter.Write(sentence, output);
        }

        return output.WrittenMemory;
    }

    private static double Seconds(TextPipeline pipeline, string text)
    {
        long start = Stopwatch.GetTimestamp();
        Parse(pipeline, text);
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }
}
