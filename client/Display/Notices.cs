using Espalier.Client.Options;
using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Grains.Contracts;
using Espalier.Pipelines;
using Espalier.Text.Tokenising;

namespace Espalier.Client.Display;

/// <summary>Prints a parse's warnings, such as the count of inexact searches, even under <c>--quiet</c>.</summary>
internal static class Notices
{
    public static void Show(MapReport report)
    {
        const string Guessed = $"{Notice.Group}/{ParseProcessor.Guessed}";
        if (report.Inputs.FirstOrDefault(input => input.Counts.ContainsKey(Guessed)) is { } legacy)
        {
            EncodingOption.Note(legacy.Name);
        }

        Show(new Tally(report.Inputs.SelectMany(input => input.Counts)));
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

        if (tally[CorpusReader.EmptyRecords] is > 0 and long empty)
        {
            Console.Error.WriteLine(FormattableString.Invariant($"{empty:N0} record(s) had no text, and no output"));
        }
    }
}
