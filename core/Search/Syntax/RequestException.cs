namespace Espalier;

/// <summary>
/// A fault in a search request or a clustering key. The message reads <c>request:line:column: cause</c>, and then
/// shows the line with a caret under the place.
/// </summary>
public sealed class RequestException : EspalierException
{
    internal RequestException(string source, int line, int column, string cause, string excerpt)
        : base(FormattableString.Invariant($"{source}:{line}:{column}: {cause}\n{excerpt}")) =>
        (Line, Column, Cause) = (line, column, cause);

    /// <summary>The line, counted from 1.</summary>
    public int Line { get; }

    /// <summary>The place in the line, counted from 1.</summary>
    public int Column { get; }

    /// <summary>What is wrong there.</summary>
    public string Cause { get; }
}
