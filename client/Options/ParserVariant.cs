using System.Globalization;
using Espalier.Client.Runtime;
using Espalier.Learning;
using Espalier.Training;

namespace Espalier.Client.Options;

/// <summary>A parser with options of its own, as <c>compare</c> takes it: <c>ternary:system-i:seed=2</c>.</summary>
internal sealed record ParserVariant(string Name)
{
    public string Parser => Name.Split(':')[0];

    /// <summary>Not every file system allows a colon, and a setting may hold a path.</summary>
    public string FileName => Name.Replace(':', '+').Replace('/', '_').Replace('\\', '_');

    /// <summary>The variant's options replace those that the command line gives to all parsers.</summary>
    public TrainingOptions ApplyTo(TrainingOptions options, ComponentKind kind)
    {
        foreach (string[] setting in Name.Split(':')[1..].Select(setting => setting.Split('=', 2)))
        {
            ComponentOption? own = kind.Options.FirstOrDefault(option => option.Name == setting[0]);
            options = setting switch
            {
                ["epochs", var value] => options with { Epochs = Number(value) },
                ["shards", var value] => options with { Shards = Number(value) },
                ["seed", var value] => options with { Seed = Number(value) },
                [var name] when own is { IsSwitch: true } =>
                    options with { Settings = new(options.Settings) { [name] = 1 } },
                [var name, var path] when own is { IsGrammar: true } =>
                    options with { Texts = new(options.Texts) { [name] = path } },
                [var name, var text] when own is { IsText: true } =>
                    options with { Texts = new(options.Texts) { [name] = text.Replace('+', ',') } },
                [var name, var value] when own is not null =>
                    options with { Settings = new(options.Settings) { [name] = Number(value) } },
                _ => throw new UsageException(
                    $"{Name}: '{string.Join('=', setting)}' is not a setting of {Parser}; it takes " + string.Join(
                        ", ", [.. kind.Options.Select(Usage), "epochs=N", "shards=N", "seed=N"])),
            };
        }

        return options;
    }

    private static string Usage(ComponentOption option) =>
        option.Name + (option.IsSwitch ? "" : option.IsGrammar ? "=FILE" : option.IsText ? "=A+B" : "=N");

    private int Number(string text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int number)
            ? number
            : throw new UsageException($"{Name}: '{text}' is not a whole number");
}
