using Espalier.Classes;
using Espalier.Client.Files;
using Espalier.Client.Options;
using Espalier.Drawing;
using Espalier.Reports;
using Espalier.Scoring;

namespace Espalier.Client.Display;

/// <summary>What each command's report holds, and in which order.</summary>
internal static class ReportPages
{
    private const string Scores = "scores";

    public static string[] CoverageTables => [CoverageTable.TableName];

    public static string[] ExperimentTables =>
        [Scores, CoverageTable.TableName, LearningCurves.TableName, Mistakes.TableName];

    public static string[] CompareTables =>
        [.. ComparisonTables.TableNames, LearningCurves.TableName, Mistakes.TableName];

    public static void WriteCoverage(
        this ReportFiles files, CoverageTable coverage, CoverageOptions options,
        Action<OutsideClassExamples, Page> search) =>
        files.Write([coverage.ToTable()], () =>
        {
            var page = new Page($"Coverage of {coverage.Subject}");
            page.AddText(options.NoPunctuation ? "Punctuation is drawn, but not counted." : "Punctuation is counted.");
            AddCoverage(page, coverage);
            var examples = new OutsideClassExamples(options, coverage.Total);
            search(examples, page);
            examples.AddTo(page);
            return page;
        });

    public static void WriteExperiment(
        this ReportFiles files,
        (string Title, string Note) heading,
        CoverageTable coverage,
        LearningCurves curves,
        EvaluationReport report,
        Mistakes mistakes)
    {
        var scores = new Table(
            Scores,
            "Scores on the test set",
            ["metric", "precision", "recall", "F1"],
            [.. report.Metrics.Select(metric => (string[])
                [metric.Name, .. new[] { metric.Precision, metric.Recall, metric.F1 }.Select(Metric.Format)])]);
        files.Write([scores, coverage.ToTable(), curves.ToTable(), Mistakes.Confusions([mistakes])], () =>
        {
            var page = new Page(heading.Title);
            page.AddText(heading.Note);
            page.AddTable(scores);
            curves.AddTo(page);
            mistakes.AddTo(page, examples: 5);
            page.AddHeading("Coverage");
            AddCoverage(page, coverage);
            return page;
        });
    }

    public static void WriteComparison(
        this ReportFiles files, string title, ComparisonTables comparison, LearningCurves curves, Mistakes[] mistakes)
    {
        Table[] tables = comparison.ToTables();
        files.Write([.. tables, curves.ToTable(), Mistakes.Confusions(mistakes)], () =>
        {
            var page = new Page(title);
            page.AddTable(tables[0]);
            page.AddCharts(comparison.ToCharts().Where(chart => chart.Series.Count > 0));
            curves.AddTo(page);
            page.AddHeading("Analyses");
            Array.ForEach(tables[1..], page.AddTable);
            Array.ForEach(mistakes, parser => parser.AddTo(page, examples: 2));
            return page;
        });
    }

    private static void AddCoverage(Page page, CoverageTable coverage)
    {
        page.AddChart(new BarChart(
            "Sentences in each class",
            [.. coverage.Total.Classes.Select(count => (count.Name, 100.0 * count.Count / count.Total))]));
        page.AddTable(coverage.ToTable());
    }
}
