using Espalier.Client.Options;
using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Grains.Contracts;
using Espalier.Grains.Map;
using Espalier.Pipelines;
using Espalier.Text.Tokenising;

namespace Espalier.Client.Display;

/// <summary>Prints a parse's warnings, such as the count of inexact searches, even under <c>--quiet</c>.</summary>
internal static class Notices
{
    public static void Show(MapReport report) => Show(new Tally(report.Inputs.SelectMany(input => input.Counts)));

    public static void ShowGuess(MapReport report)
    {
        foreach (InputReport legacy in report.Inputs.Where(input => input.Counts.ContainsKey(MapTask.GuessedCodePage)))
        {
            EncodingOption.Note(legacy.Name);
        }
    }

    public static void Show(FolderPlan plan, string folder)
    {
        if (plan.SettingsChanged)
        {
            Console.Error.WriteLine($"{folder} was written with another model or other options, so it is done again");
        }

        if (plan.Skipped > 0)
        {
            Console.Error.WriteLine(FormattableString.Invariant(
                $"skipped {plan.Skipped:N0} input(s) already done in {folder}; {plan.Inputs.Length:N0} left to do"));
        }

        if (plan.Others > 0)
        {
            Console.Error.WriteLine(FormattableString.Invariant(
                $"{folder} also keeps the parts of {plan.Others:N0} input(s) that this command does not name"));
        }
    }

    public static void Show(Tally tally)
    {
        foreach ((string notice, long count) in tally.Group(Notice.Group))
        {
            if (count > 0 && notice != ParseProcessor.Guessed)
            {
                Console.Error.WriteLine(FormattableString.Invariant($"{count:N0} sentence(s) {notice}"));
            }
        }

        string?[] warnings = [UnseenTags.Warning(tally), UnknownWords.Warning(tally), LineEnds.Warning(tally)];
        foreach (string warning in warnings.OfType<string>())
        {
            Console.Error.WriteLine($"warning: {warning}");
        }

        if (tally[CorpusReader.ZeroCharacters] is > 0 and long zeros)
        {
            Console.Error.WriteLine(FormattableString.Invariant($"{zeros:N0} zero character(s) were read as spaces"));
        }

        if (tally[CorpusReader.EmptyRecords] is > 0 and long empty)
        {
            Console.Error.WriteLine(FormattableString.Invariant($"{empty:N0} record(s) had no text, and no output"));
        }
    }
}
