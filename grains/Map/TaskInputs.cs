using System.Text.Json;
using Espalier.Grains.Contracts;
using Espalier.Grains.Inputs;
using static System.FormattableString;

namespace Espalier.Grains.Map;

/// <summary>Says which input a task of a map job reads, and which part of it, for the job's history.</summary>
internal static class TaskInputs
{
    /// <summary>Gives nulls for a task that reads no input, such as one that merges counts.</summary>
    public static (string? Input, string? Range) Describe(ShardTask task)
    {
        if (task.Step == MapTask.Step)
        {
            ShardPiece[] pieces = JsonSerializer.Deserialize(task.Argument!, InputJson.Default.Shard)!.Pieces;
            return (pieces[0].File.Name, pieces is [var only] ? RangeOf(only) : AndMore(pieces.Length));
        }

        if (task.Step.StartsWith(ReadingTask.Step + "-", StringComparison.Ordinal))
        {
            ReadingRequest request = JsonSerializer.Deserialize(task.Argument!, InputJson.Default.ReadingRequest)!;
            return request.Inputs is [var first, ..]
                ? (first.Name, request.Inputs.Length > 1 ? AndMore(request.Inputs.Length) : null)
                : (request.Again?.FirstOrDefault()?.Pieces[0].File.Name, null);
        }

        return default;
    }

    private static string AndMore(int files) => Invariant($"and {files - 1:N0} more file{(files == 2 ? "" : "s")}");

    /// <summary>A file that is packed, or cannot be read by range, is cut into numbered stretches.</summary>
    private static string RangeOf(ShardPiece piece) => piece switch
    {
        _ when piece.IsWholeInput() => "whole file",
        { Stretch: { FirstSegment: > 0 } place } =>
            Invariant($"stretch {place.Number + 1:N0} from row group {place.FirstSegment + 1:N0}"),
        { Stretch: { } place } => Invariant($"stretch {place.Number + 1:N0}"),
        _ => Invariant($"bytes {piece.Start:N0} to {piece.Start + piece.Length:N0}"),
    };
}
