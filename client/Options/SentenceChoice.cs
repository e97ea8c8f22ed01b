using System.Globalization;
using Espalier.Client.Runtime;
using static System.FormattableString;

namespace Espalier.Client.Options;

/// <summary>The sentences that <c>--sentence</c> and <c>--id</c> name, or all if neither is given.</summary>
internal sealed class SentenceChoice(string? numbers, IEnumerable<string> ids)
{
    private readonly (long First, long Last)[] _ranges = [.. (numbers?.Split(',') ?? []).Select(Range)];
    private readonly HashSet<string> _ids = [.. ids];
    private readonly HashSet<string> _found = [];
    private long _seen;

    /// <summary>Whether no later sentence is needed.</summary>
    public bool IsComplete => !TakesAll && _found.Count == _ids.Count && _seen >= Last;

    private bool TakesAll => _ranges.Length + _ids.Count == 0;

    private long Last => _ranges.Select(range => range.Last).DefaultIfEmpty().Max();

    public bool Takes(long number, string? id)
    {
        _seen = number;
        return (id is not null && _ids.Contains(id) && _found.Add(id))
            || TakesAll || _ranges.Any(range => range.First <= number && number <= range.Last);
    }

    public void CheckAllFound(string file)
    {
        if (_ids.Except(_found).FirstOrDefault() is { } id)
        {
            throw new EspalierException($"{file}: no sentence has the id '{id}'");
        }

        if (_seen < Math.Max(1, Last))
        {
            throw new EspalierException(Invariant($"{file}: there is no sentence {Math.Max(1, Last)}; it has {_seen}"));
        }
    }

    private static (long First, long Last) Range(string text)
    {
        long[] ends = [.. text.Split('-').Select(
            end => long.TryParse(end, CultureInfo.InvariantCulture, out long number) ? number : 0)];
        return ends is [> 0] or [> 0, _] && ends[0] <= ends[^1]
            ? (ends[0], ends[^1])
            : throw new UsageException($"--sentence takes numbers from 1 and ranges, such as 3,7-9, not '{text}'");
    }
}
