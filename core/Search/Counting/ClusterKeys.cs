using System.Buffers;
using System.Buffers.Binary;
using System.IO.Hashing;
using System.Runtime.CompilerServices;
using System.Text;

namespace Espalier.Search.Counting;

/// <summary>
/// Spells clusters as the keys of runs. A zero byte, which no corpus text holds, parts the values.
/// <code>
/// stage     key                                            counts
/// counted   bucket(x) x 0 y ...                            the cluster
///           bucket(x) x                                    f(x), with exactly two keys
/// turned    bucket(y) y 0 x 0 f(x)                         the cluster
///           bucket(y) y                                    f(y)
/// ranked    0 ~count x 0 y ... 0 [f(x) f(y)]               the cluster
/// </code>
/// A total sorts just before the clusters that it sums, and lies in their bucket, so one pass can attach it to them.
/// Numbers are eight bytes, high first, so that ranked keys sort by falling count and then by their values.
/// </summary>
/// <param name="counter">Where the keys go.</param>
/// <param name="width">The number of values in a cluster.</param>
internal sealed class ClusterKeys(KeyCounter counter, int width)
{
    public const byte Separator = 0;

    private readonly ArrayBufferWriter<byte> _key = new();

    /// <summary>Whether clusters of this many values get an association score.</summary>
    public static bool AreScored(int width) => width == 2;

    /// <summary>Counts one match, given its values with separators between them.</summary>
    [MethodImpl(Hot.Path)]
    public void Count(ReadOnlySpan<byte> values)
    {
        ReadOnlySpan<byte> first = AreScored(width) ? values[..values.IndexOf(Separator)] : values;
        BeginInBucketOf(first);
        _key.Write(values);
        AddWithTotal(first.Length, 1);
    }

    /// <summary>The largest clusters that have been counted, by their values with separators between them.</summary>
    public Dictionary<string, long> Largest(int count) => counter
        .Largest(count, key => key[1..].Count(Separator) == width - 1)
        .AggregateBy(each => Encoding.UTF8.GetString(each.Key.AsSpan(1)), 0L, (sum, each) => sum + each.Count)
        .ToDictionary();

    /// <summary>
    /// Reads counted keys, and adds them turned if they are scored, or else ranked. Returns how many.
    /// </summary>
    [MethodImpl(Hot.Path)]
    public long AddCounted(RunMerger counted)
    {
        (long clusters, long firstTotal) = (0, 0);
        while (counted.Read())
        {
            ReadOnlySpan<byte> values = counted.Key[1..];
            int separator = values.IndexOf(Separator);
            if (!AreScored(width))
            {
                BeginRanked(counted.Count);
                WriteValue(values);
                counter.Add(_key.WrittenSpan, counted.Count);
            }
            else if (separator < 0)
            {
                firstTotal = counted.Count;
                continue;
            }
            else
            {
                ReadOnlySpan<byte> second = values[(separator + 1)..];
                BeginInBucketOf(second);
                WriteValue(second);
                WriteValue(values[..separator]);
                WriteNumber(firstTotal);
                AddWithTotal(second.Length, counted.Count);
            }

            clusters++;
        }

        return clusters;
    }

    /// <summary>Reads turned keys, and adds them ranked.</summary>
    [MethodImpl(Hot.Path)]
    public void AddTurned(RunMerger turned)
    {
        for (long secondTotal = 0; turned.Read();)
        {
            ReadOnlySpan<byte> values = turned.Key[1..];
            int separator = values.IndexOf(Separator);
            if (separator < 0)
            {
                secondTotal = turned.Count;
                continue;
            }

            BeginRanked(turned.Count);
            _key.Write(values[(separator + 1)..^sizeof(long)]);
            WriteValue(values[..separator]);
            _key.Write(values[^sizeof(long)..]);
            WriteNumber(secondTotal);
            counter.Add(_key.WrittenSpan, turned.Count);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Begin(byte bucket)
    {
        _key.ResetWrittenCount();
        _key.GetSpan(1)[0] = bucket;
        _key.Advance(1);
    }

    private void BeginInBucketOf(ReadOnlySpan<byte> value) =>
        Begin((byte)((XxHash3.HashToUInt64(value) >> 32) % RunWriter.Buckets));

    private void BeginRanked(long count)
    {
        Begin(0);
        WriteNumber(~count);
    }

    private void WriteValue(ReadOnlySpan<byte> value)
    {
        _key.Write(value);
        _key.Write([Separator]);
    }

    private void WriteNumber(long number)
    {
        BinaryPrimitives.WriteInt64BigEndian(_key.GetSpan(sizeof(long)), number);
        _key.Advance(sizeof(long));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddWithTotal(int firstLength, long count)
    {
        counter.Add(_key.WrittenSpan, count);
        if (AreScored(width))
        {
            counter.Add(_key.WrittenSpan[..(1 + firstLength)], count);
        }
    }
}

/// <summary>Reads the finished clusters by falling count, and equal counts in the byte order of their values.</summary>
internal sealed class ClusterReader(IRunStore store, IEnumerable<string> rankedRuns, int width)
{
    private const int ValuesStart = 1 + sizeof(long);

    private readonly RunMerger _ranked = new(store, rankedRuns, ..);

    public long Matches => _ranked.Count;

    /// <summary>The values in UTF-8, with <see cref="ClusterKeys.Separator"/> between them.</summary>
    public ReadOnlySpan<byte> Values =>
        _ranked.Key[ValuesStart..^(ClusterKeys.AreScored(width) ? 1 + (2 * sizeof(long)) : 1)];

    /// <summary>
    /// With two keys, 14 + log2(2 f(x,y) / (f(x) + f(y))) (Rychlý 2008), where f counts the request's matches.
    /// </summary>
    public double? LogDice => !ClusterKeys.AreScored(width) ? null : 14 + Math.Log2(2.0 * Matches
        / (BinaryPrimitives.ReadInt64BigEndian(_ranked.Key[^(2 * sizeof(long))..])
            + BinaryPrimitives.ReadInt64BigEndian(_ranked.Key[^sizeof(long)..])));

    public bool Read() => _ranked.Read();

    public string[] ValueStrings() => Encoding.UTF8.GetString(Values).Split((char)ClusterKeys.Separator, width);
}
