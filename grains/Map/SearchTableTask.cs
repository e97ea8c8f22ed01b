using System.Buffers;
using Espalier.Formats.Output;
using Espalier.Formats.Tables;
using Espalier.Grains.Contracts;
using Espalier.Search;
using Espalier.Search.Counting;
using Espalier.Search.Results;
using Request = Espalier.Search.Requests.Request;

namespace Espalier.Grains.Map;

/// <summary>The task that writes the ranked clusters as the job's output, a part at a time.</summary>
/// <param name="RankedRuns">The number of runs that hold them.</param>
/// <param name="Words">The words that were searched.</param>
internal sealed record SearchTableTask(int RankedRuns, long Words)
{
    public const string Step = "table";

    private const int PartBytes = 4 << 20;
    private const int Decimals = 4;

    public static TableColumn[] Columns(Request request) =>
    [
        .. request.Keys.Select(key => new TableColumn(key.Text, ColumnType.Text)),
        new("matches", ColumnType.Int64),
        new("per_million", ColumnType.Double),
        .. ClusterKeys.AreScored(request.Keys.Length) ? [new("log_dice", ColumnType.Double)] : (TableColumn[])[],
    ];

    /// <summary>Gives a result for each part that it has staged.</summary>
    public ShardResult Run(SearchSettings settings, PartMerger merger, OutputEncoding encoding, IRunStore runs)
    {
        var clusters = new ClusterReader(runs, MergeStage.RankedRuns(RankedRuns), settings.Keys.Length);
        var (row, rows) = (new DelimitedRow(settings.Rows()!.Value), new ArrayBufferWriter<byte>());
        var parts = new List<ShardResult>();
        while (clusters.Read())
        {
            foreach (Range value in clusters.Values.Split(ClusterKeys.Separator))
            {
                row.Add(clusters.Values[value], rows);
            }

            row.Add(clusters.Matches, 0, rows);
            row.Add(clusters.Matches * 1e6 / Words, Decimals, rows);
            if (clusters.LogDice is { } score)
            {
                row.Add(score, Decimals, rows);
            }

            row.End(rows);
            if (rows.WrittenCount >= PartBytes)
            {
                Stage();
            }
        }

        Stage();
        return new ShardResult { Pieces = [.. parts] };

        void Stage()
        {
            if (rows.WrittenCount > 0)
            {
                EncodedPart part = encoding.Encode(rows.WrittenMemory);
                merger.Stage(parts.Count, part.Bytes);
                parts.Add(new ShardResult { PartBytes = part.Bytes.Length, PartIndex = part.Index });
                rows.ResetWrittenCount();
            }
        }
    }
}
