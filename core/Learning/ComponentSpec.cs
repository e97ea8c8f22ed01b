using System.Globalization;
using System.Text.Json.Serialization;

namespace Espalier.Learning;

/// <summary>
/// All of a learned part but its weights: settings, labels, feature templates. Because a model carries its own
/// templates, tuning the defaults never changes what a stored model does.
/// </summary>
[method: JsonConstructor]
internal sealed record ComponentSpec(string Kind, Dictionary<string, string[]> Values)
{
    public ComponentSpec(string kind)
        : this(kind, [])
    {
    }

    /// <summary>Tables that training does not change, such as word classes, by name.</summary>
    public Dictionary<string, byte[]> Resources { get; set; } = [];

    public ComponentSpec Copy() => new(Kind, new(Values)) { Resources = new(Resources) };

    public bool Has(string key) => Values.ContainsKey(key);

    /// <exception cref="InvalidDataException">The value is missing, which means a damaged model.</exception>
    public string[] List(string key) =>
        Values.TryGetValue(key, out string[]? list) ? list : throw new InvalidDataException($"it lacks '{key}'");

    public string Text(string key) =>
        List(key) is [string only] ? only : throw new InvalidDataException($"its '{key}' is not one value");

    public int Number(string key, int least = 0, int most = int.MaxValue) =>
        int.TryParse(Text(key), CultureInfo.InvariantCulture, out int value) && value >= least && value <= most
            ? value
            : throw new InvalidDataException($"its '{key}' is out of range");

    public bool Flag(string key) => Number(key, 0, 1) == 1;

    public void Set(string key, IEnumerable<string> list) => Values[key] = [.. list];

    public void Set(string key, string text) => Values[key] = [text];

    public void Set(string key, long number) => Set(key, number.ToString(CultureInfo.InvariantCulture));

    public void Set(string key, bool flag) => Set(key, flag ? 1 : 0);
}
