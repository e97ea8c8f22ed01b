using System.Collections.Concurrent;
using System.CommandLine;
using Espalier.Client.Runtime;
using Espalier.Formats;

namespace Espalier.Client.Options;

/// <summary>The code page of this process's inputs, and the one warning that it gives if it has to guess.</summary>
internal static class EncodingOption
{
    private static readonly ConcurrentDictionary<string, bool> Guessed = [];
    private static bool _textMatters;
    private static int _warnings;

    public static Option<string> Option { get; } = new("--encoding")
    {
        Description = "The code page of inputs that are not Unicode, such as latin2, windows-1251 or shift_jis. "
            + $"[default: {CodePage.GuessName}, with a warning]",
        HelpName = "NAME",
    };

    public static CodePage? Named { get; private set; }

    /// <exception cref="UsageException">There is no such code page.</exception>
    public static void Read(ParseResult line)
    {
        _textMatters = line.CommandResult.Command.Name is not ("coverage" or "validate" or "eval");
        if (line.GetValue(Option) is { } name)
        {
            Named = CodePage.Find(name) ?? throw new UsageException(
                $"--encoding: '{name}' is not a code page that can be read; examples are latin2 and windows-1251");
        }
    }

    /// <summary>Hears that an input's code page was guessed.</summary>
    public static void Note(string input)
    {
        if (Guessed.TryAdd(input, true) && _textMatters)
        {
            Warn(input);
        }
    }

    /// <summary>Between two files, a wrong guess matters only if it was made for one of them.</summary>
    public static void WarnIfOneDiffers(string first, string second)
    {
        if (Guessed.ContainsKey(first) != Guessed.ContainsKey(second))
        {
            Warn(Guessed.ContainsKey(first) ? first : second);
        }
    }

    private static void Warn(string input)
    {
        if (Interlocked.Increment(ref _warnings) == 1)
        {
            Console.Error.WriteLine(
                $"{input}: warning: text that is not UTF-8 is read as {CodePage.GuessName}, which is a guess; "
                + "name the code page with --encoding");
        }
    }
}
