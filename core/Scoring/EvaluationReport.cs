using System.Globalization;
using System.Text;
using Espalier.Formats;

namespace Espalier.Scoring;

/// <summary>The scores of one system file.</summary>
public sealed class EvaluationReport
{
    /// <summary>Ends the name of an SDP metric that leaves out the arcs to tops.</summary>
    internal const string WithoutTops = "-no-tops";

    internal EvaluationReport(CorpusFormat format, IReadOnlyList<Metric> metrics) =>
        (Format, Metrics) = (format, metrics);

    /// <summary>The scores of the system's confidences, or null if it has none.</summary>
    public ConfidenceScores? Confidence { get; internal init; }

    /// <summary>The counts, in the table's order.</summary>
    public IReadOnlyList<Metric> Metrics { get; }

    /// <summary>The gold file's format, which chose the metrics.</summary>
    internal CorpusFormat Format { get; }

    /// <summary>
    /// Each metric's F1 as the table shows it, in order. SDP's LF and UF bring LP, LR, UP and UR along.
    /// </summary>
    public IReadOnlyDictionary<string, double> Percentages => new OrderedDictionary<string, double>(
        Figures().Select(figure => KeyValuePair.Create(
            figure.Name, double.Parse(Metric.Format(figure.Value), CultureInfo.InvariantCulture))));

    /// <summary>The metric of this name, such as <c>LAS</c>.</summary>
    /// <exception cref="InvalidOperationException">The gold file's format has no such metric.</exception>
    public Metric this[string name] => Metrics.Single(metric => metric.Name == name);

    /// <summary>Lines ended by LF. For CoNLL-U it opens with the UD scorer's <c>-v</c> table.</summary>
    public string ToTable() => Format.IsSdp ? GraphTable() : TreeTable() + ConfidenceTable();

    private static string Cell(double? percentage) => percentage is { } value ? Metric.Format(value).PadLeft(10) : "";

    private IEnumerable<(string Name, double Value)> Figures()
    {
        foreach (Metric metric in Metrics)
        {
            if (Format.IsSdp && metric.Name is [var kind, 'F', .. var suffix])
            {
                yield return ($"{kind}P{suffix}", metric.Precision);
                yield return ($"{kind}R{suffix}", metric.Recall);
            }

            yield return (metric.Name, metric.F1);
        }
    }

    private string TreeTable()
    {
        var table = new StringBuilder()
            .Append("Metric     | Precision |    Recall |  F1 Score | AligndAcc\n")
            .Append("-----------+-----------+-----------+-----------+-----------\n");
        foreach (Metric metric in Metrics)
        {
            table.Append(metric.Name.PadRight(11)).Append('|')
                .AppendJoin(
                    " |", Cell(metric.Precision), Cell(metric.Recall), Cell(metric.F1), Cell(metric.AlignedAccuracy))
                .Append('\n');
        }

        return table.ToString();
    }

    private string ConfidenceTable()
    {
        if (Confidence is not { } scores)
        {
            return "";
        }

        CultureInfo invariant = CultureInfo.InvariantCulture;
        var table = new StringBuilder()
            .Append("\nConfidence |     Words |      Mean |  Accuracy\n")
            .Append("-----------+-----------+-----------+-----------\n");
        foreach (ConfidenceBin bin in scores.Bins.Where(bin => bin.Words > 0))
        {
            table.Append(invariant, $"{bin.From:F1} to {bin.From + 0.1:F1} |{bin.Words,10} |")
                .Append(invariant, $"{bin.MeanConfidence,10:F4} |{bin.Accuracy,10:F4}\n");
        }

        string area = scores.AreaUnderCurve?.ToString("F4", invariant) ?? "none, as all arcs are right or all wrong";
        return table.Append(invariant, $"Area under the ROC curve (AUC): {area}\n")
            .Append(invariant, $"Calibration error (ECE): {scores.CalibrationError:F4}\n").ToString();
    }

    private string GraphTable()
    {
        var table = new StringBuilder()
            .Append("Metric     | With tops |   No tops\n")
            .Append("-----------+-----------+-----------\n");
        IReadOnlyDictionary<string, double> figures = Percentages;
        foreach (string name in figures.Keys.Where(name => figures.ContainsKey(name + WithoutTops)))
        {
            table.Append(name.PadRight(11)).Append('|')
                .AppendJoin(" |", Cell(figures[name]), Cell(figures[name + WithoutTops]))
                .Append('\n');
        }

        return table.ToString();
    }
}
