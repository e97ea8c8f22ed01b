using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using Espalier.Drawing;
using Espalier.Search.Counting;
using Espalier.Search.Results;
using static System.FormattableString;

namespace Espalier.Client.Display;

/// <summary>
/// The result of a search as text and as JSON. The clusters may be millions, and are written as they come.
/// </summary>
internal sealed class SearchText(SearchReport report, IEnumerable<MatchCluster> clusters)
{
    /// <summary>The rows that decide the widths of the table's columns.</summary>
    private const int MeasuredRows = 1000;
    private const int MaxColumns = 60;
    private const int FlushBytes = 1 << 16;

    /// <summary>For a job that is looked at later, when no warning can be printed any more.</summary>
    public string ToText()
    {
        using var text = new StringWriter(CultureInfo.InvariantCulture);
        WriteText(text);
        text.Write(Warning());
        return text.ToString();
    }

    /// <summary>The lines that name the sentences past the budget, or an empty string.</summary>
    public string Warning() => report.BudgetWarning() is not { } warning
        ? ""
        : $"warning: {warning}; narrow the request, or raise --max-steps\n"
            + string.Concat(report.OverBudgetPlaces.Select(place => $"  {DisplayText.Text(place.ToString())}\n"));

    public void WriteText(TextWriter output)
    {
        output.Write($"{report.Summary()}\n");
        if (report.Shown.Count > 0)
        {
            output.Write(report.Selection() is { } selection ? $"\n{selection}:\n" : "\n");
            foreach (string line in Concordance.Lines(report.Shown))
            {
                output.Write($"{line}\n");
            }
        }

        if (report.ClusterCount > 0)
        {
            WriteTable(output);
        }
    }

    public void WriteJson(Stream output)
    {
        var options = new JsonWriterOptions
        {
            Indented = true,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };
        using (var json = new Utf8JsonWriter(output, options))
        {
            json.WriteStartObject();
            WriteFields(json);
            json.WriteEndObject();
        }

        output.Write("\n"u8);
    }

    public void WriteFields(Utf8JsonWriter json)
    {
        json.WriteNumber("matches", report.Matches);
        json.WriteNumber("sentences", report.Sentences);
        json.WriteNumber("words", report.Words);
        json.WriteNumber("per-million", Math.Round(report.PerMillion(report.Matches), 4));
        json.WriteBoolean("limited", report.IsLimited);
        if (report.Sampled is { } sampled)
        {
            json.WriteNumber("sampled", sampled);
        }

        json.WriteNumber("over-budget", report.OverBudget);
        json.WriteObjects("over-budget-sentences", report.OverBudgetPlaces, place => WritePlace(json, place));
        json.WriteObjects("examples", report.Shown, match => WriteMatch(json, match));
        if (report.Keys.Length > 0)
        {
            json.WriteStrings("keys", report.Keys);
            json.WriteNumber("cluster-count", report.ClusterCount);
            json.WriteObjects("clusters", clusters, cluster => WriteCluster(json, cluster));
        }
    }

    private static void WritePlace(Utf8JsonWriter json, SentencePlace place)
    {
        json.WriteString("file", place.File);
        json.WriteNumber("line", place.Line);
        json.WriteString("sent-id", place.SentenceId);
    }

    private static void WriteMatch(Utf8JsonWriter json, FoundMatch match)
    {
        WritePlace(json, match.Place);
        json.WriteString("text", match.Text);
        json.WriteObject("nodes", _ => Array.ForEach(match.Nodes, node => json.WriteObject(node.Name, _ =>
        {
            json.WriteString("id", node.Id);
            json.WriteString("form", node.Form);
            json.WriteString("lemma", node.Lemma);
            json.WriteString("upos", node.Upos);
        })));
    }

    private void WriteCluster(Utf8JsonWriter json, MatchCluster cluster)
    {
        json.WriteStrings("values", cluster.Values);
        json.WriteNumber("matches", cluster.Matches);
        json.WriteNumber("per-million", Math.Round(report.PerMillion(cluster.Matches), 4));
        if (cluster.LogDice is { } score)
        {
            json.WriteNumber("log-dice", Math.Round(score, 4));
        }

        if (json.BytesPending > FlushBytes)
        {
            json.Flush();
        }
    }

    private void WriteTable(TextWriter output)
    {
        using IEnumerator<string[]> rows = clusters.Select(CellsOf).GetEnumerator();
        string[] scores = ClusterKeys.AreScored(report.Keys.Length) ? ["logDice"] : [];
        List<string[]> first = [[.. report.Keys.Select(DisplayText.Text), "matches", "per million", .. scores]];
        while (first.Count <= MeasuredRows && rows.MoveNext())
        {
            first.Add(rows.Current);
        }

        int[] widths = [.. first[0].Select(
            (_, column) => Math.Min(MaxColumns, first.Max(row => DisplayText.Columns(row[column]))))];
        output.Write('\n');
        first.ForEach(WriteRow);
        long written = first.Count - 1;
        for (; rows.MoveNext(); written++)
        {
            WriteRow(rows.Current);
        }

        if (written < report.ClusterCount)
        {
            output.Write(Invariant($"and {report.ClusterCount - written:N0} more\n"));
        }

        void WriteRow(string[] cells)
        {
            for (int column = 0; column < cells.Length; column++)
            {
                string padding = Concordance.Padding(cells[column], widths[column]);
                output.Write(column < report.Keys.Length ? cells[column] : padding);
                output.Write(column < report.Keys.Length ? padding : cells[column]);
                output.Write(column < cells.Length - 1 ? "   " : "\n");
            }
        }
    }

    private string[] CellsOf(MatchCluster cluster) =>
    [
        .. cluster.Values.Select(DisplayText.Text),
        Invariant($"{cluster.Matches:N0}"),
        Invariant($"{report.PerMillion(cluster.Matches):N2}"),
        .. cluster.LogDice is { } score ? [Invariant($"{score:F2}")] : (string[])[],
    ];
}
