using System.CommandLine;
using System.CommandLine.Parsing;
using Espalier.Client.Files;
using Espalier.Grains.Storage;
using Espalier.Silo.Embedded;

namespace Espalier.Client.Sessions;

/// <summary>Recognises a command that is run again.</summary>
internal static class Resumption
{
    /// <summary>Every other option counts, with the file that it names, so a new one cannot be forgotten.</summary>
    private static readonly string[] WithoutEffect = ["--threads", "--quiet", "--dashboard", "--rejects"];

    /// <summary>
    /// Null where an input or the output is a stream, which a second run would not find as it was. An output folder
    /// has no key either, because it records for itself which inputs are done.
    /// </summary>
    public static JobKey? KeyOf(ParseResult line, IEnumerable<string> inputs, Destination output)
    {
        OptionResult[] given = [.. line.CommandResult.Children.OfType<OptionResult>()
            .Where(option => !option.Implicit && !WithoutEffect.Contains(option.Option.Name))
            .OrderBy(option => option.Option.Name, StringComparer.Ordinal)];
        IEnumerable<string> named = given.Where(option => option.Option.HelpName == "FILE").SelectMany(ValuesOf)
            .Where(path => path != output.Location && (path == "-" || InputPaths.Store.Stat(path) is not null));
        StoredFile?[] files = [.. inputs.Concat(named).Select(InputPaths.Stored)];
        if (output.Location is null || output.IsFolder || files.Contains(null))
        {
            return null;
        }

        IEnumerable<string> options = given.SelectMany(option => ValuesOf(option).Prepend(option.Option.Name));
        string[] command = [Environment.CurrentDirectory, line.CommandResult.Command.Name, .. options];
        return new JobKey(command, [.. files.OfType<StoredFile>()])
        {
            PinnedLater = [.. files.OfType<StoredFile>().Where(file => !InputPaths.IsListed(file.Location))],
        };
    }

    private static IEnumerable<string> ValuesOf(OptionResult option) => option.Tokens.Select(token => token.Value);
}
