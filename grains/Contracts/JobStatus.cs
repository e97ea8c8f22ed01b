namespace Espalier.Grains.Contracts;

/// <summary>A job as its client sees it.</summary>
/// <param name="Revision">Grows whenever there is news that should not wait for the next poll.</param>
/// <param name="Phase">Whether the job still runs, or how it ended.</param>
/// <param name="Error">Why it failed, as a message for the user.</param>
/// <param name="Progress">How far the batch of tasks now running has come.</param>
/// <param name="StreamedParts">How many parts of a streamed output, from the first on, can be read.</param>
/// <param name="Training">The epochs of a train job, once it has a plan.</param>
/// <param name="ShardsBySilo">How many tasks each silo has finished.</param>
/// <param name="Retries">How often a task failed or lost its silo.</param>
/// <param name="Started">When the job first started.</param>
/// <param name="Ended">When it ended, unless it has been resumed since.</param>
/// <param name="Fraction">How much of the whole job is done, from 0 to 1.</param>
[GenerateSerializer, Immutable, Alias("JobStatus")]
internal sealed record JobStatus(
    long Revision,
    JobPhase Phase,
    string? Error,
    JobProgress Progress,
    int StreamedParts,
    TrainingStatus? Training,
    Dictionary<string, int> ShardsBySilo,
    int Retries,
    DateTimeOffset? Started,
    DateTimeOffset? Ended,
    double Fraction = 0)
{
    public bool HasEnded => Phase is not (JobPhase.New or JobPhase.Running);
}

/// <summary>A map job measures its work in bytes, a train job in words. A total of 0 is work not measured.</summary>
[GenerateSerializer, Immutable, Alias("JobProgress")]
internal sealed record JobProgress(string Stage, long Done, long Total, long Words, long Rejected = 0);
