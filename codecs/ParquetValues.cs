using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text;
using Espalier.Formats;
using Parquet;
using Parquet.Schema;
using ColumnMetaData = Parquet.Meta.ColumnMetaData;

namespace Espalier.Codecs;

/// <summary>What a date or a timestamp counts, from the start of 1970.</summary>
internal enum TimeScale
{
    Days,
    Milliseconds,
    Microseconds,
    Nanoseconds,
}

/// <summary>Reads a column of any type, and gives its values as text.</summary>
internal static class ParquetValues
{
    public static ColumnValues Read(ParquetRowGroupReader group, DataField field, TimeScale? scale) =>
        (ColumnValues)typeof(ParquetValues).GetMethod(nameof(ReadAs), BindingFlags.NonPublic | BindingFlags.Static)!
            .MakeGenericMethod(field.ClrType)
            .Invoke(null, BindingFlags.DoNotWrapExceptions, null, [group, field, scale], null)!;

    private static ColumnValues ReadAs<T>(ParquetRowGroupReader group, DataField field, TimeScale? scale)
        where T : struct
    {
        (T[] values, int[] places) = (new T[group.RowCount], new int[group.RowCount]);
        Memory<int>? levels = field.MaxDefinitionLevel > 0 ? places.AsMemory() : (Memory<int>?)null;
        ColumnMetaData chunk = group.GetMetadata(field)!.MetaData!;
        if (chunk.NumValues != group.RowCount)
        {
            throw new InvalidDataException("A column does not have a value for each row.");
        }

        // Parquet.Net 6.1 would read them all as false.
        if (typeof(T) == typeof(bool) && values.Length > 0 && !chunk.Encodings.Contains(Parquet.Meta.Encoding.PLAIN))
        {
            throw new NotSupportedException($"the truth values of '{field.Name}' are run-length encoded");
        }

        if (values.Length > 0)
        {
            group.ReadRawAsync<T>(field, values, levels, null).AsTask().GetAwaiter().GetResult();
        }

        // The values leave out the nulls, which are the rows whose definition level is below the highest.
        for (int row = 0, next = 0; row < places.Length; row++)
        {
            places[row] = places[row] == field.MaxDefinitionLevel ? next++ : -1;
        }

        return values is ReadOnlyMemory<byte>[] strings
            ? new Strings(strings, places)
            : new Values<T>(values, places, scale);
    }

    private sealed class Strings(ReadOnlyMemory<byte>[] values, int[] places) : ColumnValues
    {
        public override bool IsNull(int row) => places[row] < 0;

        [MethodImpl(Hot.Path)]
        public override ReadOnlySpan<byte> TextOf(int row) => places[row] < 0 ? default : values[places[row]].Span;
    }

    /// <summary>A whole floating-point number has no decimals, as pandas makes those of integers with nulls.</summary>
    private sealed class Values<T>(T[] values, int[] places, TimeScale? scale) : ColumnValues
        where T : struct
    {
        private const string TimeFormat = "yyyy-MM-ddTHH:mm:ss.FFFFFFF";

        private readonly byte[] _digits = new byte[64];

        public override bool IsNull(int row) => places[row] < 0;

        public override ReadOnlySpan<byte> TextOf(int row) => IsNull(row) ? default : values[places[row]] switch
        {
            bool truth => truth ? "true"u8 : "false"u8,
            DateTime time => Format(time, TimeFormat),
            int number => FormatInteger(number),
            long number => FormatInteger(number),
            var other => Encoding.UTF8.GetBytes(Convert.ToString(other, CultureInfo.InvariantCulture) ?? ""),
        };

        /// <summary>A time outside the years 1 to 9999, such as "infinity", stays a number.</summary>
        private ReadOnlySpan<byte> FormatInteger(long number)
        {
            if (scale is null)
            {
                return Format(number, null);
            }

            Int128 ticks = DateTime.UnixEpoch.Ticks + scale switch
            {
                TimeScale.Days => (Int128)number * TimeSpan.TicksPerDay,
                TimeScale.Milliseconds => (Int128)number * TimeSpan.TicksPerMillisecond,
                TimeScale.Microseconds => (Int128)number * TimeSpan.TicksPerMicrosecond,
                _ => number / TimeSpan.NanosecondsPerTick,
            };
            return ticks < 0 || ticks > DateTime.MaxValue.Ticks
                ? Format(number, null)
                : Format(new DateTime((long)ticks), scale == TimeScale.Days ? "yyyy-MM-dd" : TimeFormat);
        }

        private ReadOnlySpan<byte> Format<TValue>(TValue value, string? format)
            where TValue : IUtf8SpanFormattable
        {
            value.TryFormat(_digits, out int length, format, CultureInfo.InvariantCulture);
            return _digits.AsSpan(0, length);
        }
    }
}
