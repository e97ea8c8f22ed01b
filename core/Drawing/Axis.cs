using System.Globalization;

namespace Espalier.Drawing;

/// <summary>An axis of a <see cref="Chart"/>. It ends on the round values next outside the data.</summary>
internal sealed record Axis(string Title)
{
    public bool IsLogarithmic { get; init; }

    /// <summary>Ticks stand on whole numbers only.</summary>
    public bool IsWhole { get; init; }

    public bool IncludesZero { get; init; }

    /// <summary>Names for the values 0, 1, 2..., in place of numbers.</summary>
    public IReadOnlyList<string>? Categories { get; init; }

    public bool CanShow(double value) => double.IsFinite(value) && (value > 0 || !IsLogarithmic);

    public Scale Fit(IReadOnlyList<double> values)
    {
        if (Categories is not null)
        {
            return new(-0.5, Categories.Count - 0.5, false, [.. Categories.Select((name, at) => ((double)at, name))]);
        }

        double least = values.DefaultIfEmpty(1).Min(), most = values.DefaultIfEmpty(1).Max();
        least = IncludesZero ? Math.Min(least, 0) : least;
        double[] ticks = IsLogarithmic ? LogarithmicTicks(least, most) : LinearTicks(least, most);
        return new(ticks[0], ticks[^1], IsLogarithmic, [.. ticks.Select(tick => (tick, Format(tick)))]);
    }

    private static string Format(double value) => value.ToString(
        value >= 1e6 ? "0,,.###M" : value >= 1e3 ? "0,.###k" : "0.######", CultureInfo.InvariantCulture);

    private static double[] LogarithmicTicks(double least, double most)
    {
        double[] factors = most / least > 100 ? [1] : [1, 2, 5];
        double[] round = [.. Enumerable.Range((int)Math.Floor(Math.Log10(least)) - 1, (int)Math.Log10(most / least) + 5)
            .SelectMany(power => factors.Select(factor => factor * Math.Pow(10, power)))];
        int first = Array.FindLastIndex(round, tick => tick < least);
        return round[first..(Array.FindIndex(round, tick => tick > most) + 1)];
    }

    private double[] LinearTicks(double least, double most)
    {
        double rough = Math.Max(most > least ? (most - least) / 6 : 1, IsWhole ? 1 : 1e-6);
        double power = Math.Pow(10, Math.Floor(Math.Log10(rough)));
        double step = power * (rough / power) switch { <= 1 => 1, <= 2 => 2, <= 5 => 5, _ => 10 };

        // A single value goes at the top, where 100% leaves no room above it.
        double last = Math.Ceiling(most / step) + (most == 0 && least == 0 ? 1 : 0);
        double first = Math.Min(last - 1, Math.Floor(least / step));
        return [.. Enumerable.Range(0, (int)(last - first) + 1).Select(index => (first + index) * step)];
    }
}

/// <summary>An axis fitted to data.</summary>
internal sealed record Scale(double Least, double Most, bool IsLogarithmic, (double Value, string Name)[] Ticks)
{
    /// <summary>From 0 at the start of the axis to 1 at its end.</summary>
    public double Share(double value) =>
        IsLogarithmic ? Math.Log(value / Least) / Math.Log(Most / Least) : (value - Least) / (Most - Least);
}
