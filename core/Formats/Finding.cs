using System.Text;

namespace Espalier.Formats;

/// <summary>An error, or a warning of something that readers forgive, at one line.</summary>
internal sealed record Finding(long Line, bool IsError, string Cause)
{
    public const string CarriageReturns = "lines end in CRLF, not LF";

    public const string ZeroByte = "the line holds a zero byte, which text never does";

    /// <summary>Ends the message about a fault that could have been skipped.</summary>
    public const string SkipHint = "; --on-error skip leaves such input out";

    /// <summary>
    /// The lines of a sentence or record that was skipped for this error, each with its line feed. A zero byte is
    /// spelt <c>\u0000</c>, as tools take a file that holds one for binary.
    /// </summary>
    public byte[] Text
    {
        get;
        init => field = !value.Contains((byte)0) ? value : Encoding.Latin1.GetBytes(
            Encoding.Latin1.GetString(value).Replace("\0", @"\u0000", StringComparison.Ordinal));
    } = [];

    public static Finding Warning(long line, string cause) => new(line, IsError: false, cause);
}

/// <summary>What a reader does about a bad sentence.</summary>
internal enum OnError
{
    Stop,

    /// <summary>Leaves it out, and reports its first error with its text.</summary>
    Skip,

    /// <summary>Leaves it out, and reports all its errors, and all that is forgiven in any sentence.</summary>
    List,
}
