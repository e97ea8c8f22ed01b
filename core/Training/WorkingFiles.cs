namespace Espalier.Training;

/// <summary>The names of a train job's files. A name that ends in a slash is the prefix of several.</summary>
internal static class WorkingFiles
{
    public const string Surveys = "surveys/";
    public const string Plan = "plan";

    public static string Survey(int index) => $"{Surveys}{index}";

    /// <summary>
    /// All seek points of one survey, each as two 64-bit integers: sentences after the first point, and the offset. The
    /// plan, which every machine loads, lists only the first point.
    /// </summary>
    public static string SeekIndex(int survey) => $"seek-index/{survey}";

    public static string Deltas(int stage, int round) => $"deltas-{stage}-{round}/";

    public static string Delta(int stage, int round, int shard) => $"{Deltas(stage, round)}{shard}";

    public static string Checkpoint(int stage, int round) => $"checkpoint-{stage}-{round}/";
}
