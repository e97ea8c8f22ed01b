namespace Espalier;

/// <summary>Bounds that turn a runaway input into a quick refusal. Each is set above what real corpora hold.</summary>
internal static class Limits
{
    public const int LineBytes = 1 << 20;
    public const int SentenceBytes = 64 << 20;
    public const int SentenceWords = 5000;
    public const int Labels = 2000;
    public const int Tags = 50_000;

    /// <summary>The content of one archive.</summary>
    public const long UnpackedBytes = 1L << 40;

    /// <summary>Corpora pack about tenfold. This ratio holds for content past <see cref="AnyRatioBytes"/>.</summary>
    public const int PackingRatio = 500;
    public const int AnyRatioBytes = 256 << 20;

    /// <summary>The memory that a Zstandard frame may ask for. It is what <c>zstd --long=31</c> takes.</summary>
    public const long WindowBytes = 2L << 30;

    /// <summary>The columns that are read of one Parquet row group, uncompressed.</summary>
    public const long RowGroupBytes = 2L << 30;
    public const int ModelBytes = 1 << 30;

    /// <summary>In one set. With <see cref="EnsembleMembers"/>, it keeps unchecked indexes from overflowing.</summary>
    public const int Templates = 1024;
    public const int EnsembleMembers = 16;
}
