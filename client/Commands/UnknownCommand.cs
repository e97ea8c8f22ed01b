using System.CommandLine;

namespace Espalier.Client.Commands;

internal static class UnknownCommand
{
    /// <summary>Names a word that stands where a command should, with the nearest command; or gives null.</summary>
    public static string? Describe(ParseResult line)
    {
        Command parent = line.CommandResult.Command;
        if (parent.Subcommands.Count == 0 || line.UnmatchedTokens is not [[not '-', ..] word, ..])
        {
            return null;
        }

        string[] names = [.. parent.Subcommands.Where(command => !command.Hidden).Select(command => command.Name)];
        return NearestName.Among(names, word) is { } nearest
            ? $"there is no command '{word}'; did you mean '{nearest}'?"
            : $"there is no command '{word}'; the commands are {string.Join(", ", names)}";
    }
}
