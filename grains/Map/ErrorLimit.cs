using System.Globalization;

namespace Espalier.Grains.Map;

/// <summary>How many rejects a job may have: a number, or a percentage of its records and of its files.</summary>
internal sealed record ErrorLimit(double Value, bool IsPercentage)
{
    public const string Syntax = "a whole number or a percentage, such as 1000 or 0.5%";

    public static ErrorLimit? TryParse(string text)
    {
        bool isPercentage = text.EndsWith('%');
        NumberStyles style = isPercentage ? NumberStyles.AllowDecimalPoint : NumberStyles.None;
        return double.TryParse(isPercentage ? text[..^1] : text, style, CultureInfo.InvariantCulture, out double value)
            && value >= 0 && value <= (isPercentage ? 100 : long.MaxValue)
            ? new(value, isPercentage)
            : null;
    }

    public override string ToString() => Value.ToString(CultureInfo.InvariantCulture) + (IsPercentage ? "%" : "");
}
